"""pymodbus as the supply: a Modbus implementation that owes nothing to ours or to libmodbus."""
import asyncio
import subprocess
import threading

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusRtuFramer

from support.station import PATIENCE, until


class Registers(ModbusSlaveContext):
    """Holding registers 0 to 255. Writes to those in `stuck` are acknowledged and lost."""

    def __init__(self, values):
        super().__init__(hr=ModbusSequentialDataBlock(0, [0] * 256), zero_mode=True)
        self.held = self.store["h"].values
        self.reads = []
        self.writes = []
        self.stuck = set()
        self.update(values)

    def update(self, values):
        for address, value in values.items():
            self.held[address] = value

    def getValues(self, fc_as_hex, address, count=1):
        if fc_as_hex == 3:
            self.reads.append((address, count))
        return super().getValues(fc_as_hex, address, count)

    def setValues(self, fc_as_hex, address, values):
        for at, value in enumerate(values, address):
            self.writes.append((fc_as_hex, at))
            if at not in self.stuck:
                self.held[at] = value


class PymodbusPeer:
    """Serves `units` by address. `link` is the station file's entry that reaches it."""

    def __init__(self, transport, folder, units):
        self.socat = None
        self.loop = asyncio.new_event_loop()
        self.thread = threading.Thread(target=self.loop.run_forever, daemon=True)
        self.thread.start()
        context = ModbusServerContext(slaves=units, single=False)
        start = self.start_rtu(context, folder) if transport == "rtu" else self.start_tcp(context)
        self.link = {**self.run(start), "timeout": "10 s"}

    def run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self.loop).result(PATIENCE)

    async def start_rtu(self, context, folder):
        ends = [folder / "supply-end", folder / "station-end"]
        self.socat = subprocess.Popen(["socat", *(f"pty,raw,echo=0,link={end}" for end in ends)])
        until(lambda: all(end.exists() for end in ends))
        self.server = ModbusSerialServer(context, ModbusRtuFramer, port=str(ends[0]),
                                         baudrate=115200, parity="N")
        await self.server.start()
        return {"driver": "modbus-rtu", "device": str(ends[1])}

    async def start_tcp(self, context):
        self.server = ModbusTcpServer(context, address=("127.0.0.1", 0), loop=self.loop)
        self.serving = asyncio.create_task(self.server.serve_forever())
        await self.server.serving
        port = self.server.server.sockets[0].getsockname()[1]
        return {"driver": "modbus-tcp", "host": "127.0.0.1", "port": port}

    async def stop(self):
        await self.server.shutdown()
        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    def close(self):
        try:
            self.run(self.stop())
        finally:
            self.loop.call_soon_threadsafe(self.loop.stop)
            self.thread.join()
            self.loop.close()
            if self.socat:
                self.socat.terminate()
                self.socat.wait()
