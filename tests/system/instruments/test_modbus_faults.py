"""
A Modbus supply that answers late, in halves, wrongly or not at all. "Late" is by order, not by the
clock: a held reply goes out only when a later request has come.
"""
import os
import struct

import pytest
from pymodbus.utilities import computeCRC

from support.instruments import Refused, SerialPeer, TcpPeer, refused
from support.station import until

VOLTAGE, CURRENT, OUTPUT = 10, 11, 18
LAST_WORD = 999  # a register that no driver reads


class Supply:
    """An RD6006. Each entry of `faults` decides the fate of one reply."""

    def __init__(self, model=60062):
        self.held = {0: model, VOLTAGE: 1200, CURRENT: 300}
        self.faults = []
        self.requests = []
        self.owed = b""

    def execute(self, request):
        function, first, count = struct.unpack(">BHH", request[:5])
        self.requests.append((function, first))
        if function == 3:
            values = [self.held.get(first + i, 0) for i in range(count)]
            return struct.pack(f">BB{count}H", 3, 2 * count, *values)
        if function == 6:
            self.held[first] = count
        else:
            self.held.update(enumerate(struct.unpack(f">{count}H", request[6:]), first))
        return request[:5]

    def deliver(self, frame):
        fault = self.faults.pop(0) if self.faults else None
        earlier, self.owed = self.owed, b""
        if fault == "late":
            self.owed = earlier + frame
            return b""
        if fault == "one-behind":
            self.owed = frame
            return earlier
        if fault == "halved":
            self.owed = frame[len(frame) // 2:]
            return earlier + frame[:len(frame) // 2]
        if fault == "corrupt":
            return earlier + frame[:3] + bytes([frame[3] ^ 0x10]) + frame[4:]
        return earlier if fault == "lost" else earlier + frame

    def rtu(self, data):
        output = b""
        while data:
            size = 9 + data[6] if data[1] == 16 else 8
            reply = data[:1] + self.execute(data[1:size - 2])
            output += self.deliver(reply + struct.pack(">H", computeCRC(reply)))
            data = data[size:]
        return output

    def tcp(self, data):
        """Like a gateway, which passes a late reply to whoever is connected by then."""
        reply = data[6:7] + self.execute(data[7:])
        return [self.deliver(data[:4] + struct.pack(">H", len(reply)) + reply)]

    def writes(self):
        return [request for request in self.requests if request[0] != 3]


def plug(rig, supply):
    return rig.keep(SerialPeer(rig.folder / "ttyUSB", supply.rtu))


def start(rig, link, entry=None, **settings):
    return rig.shell(bus={**link, "timeout": "250 ms", **settings},
                     psu={"driver": "rd60xx", "bus": "bus", **(entry or {})})


def serial_link(rig):
    return {"driver": "modbus-rtu", "device": str(rig.folder / "ttyUSB")}


def eventually(shell, command):
    """For a link with one attempt: a failure is allowed, but not for ever."""
    for _ in range(6):
        try:
            return shell(command)
        except Refused:
            continue
    pytest.fail("the link does not recover")


@pytest.fixture
def supply():
    return Supply()


@pytest.fixture(params=["rtu", "tcp"])
def link(request, rig, supply):
    if request.param == "rtu":
        plug(rig, supply)
        return serial_link(rig)
    return {"driver": "modbus-tcp", **rig.keep(TcpPeer(lambda: supply.tcp)).address}


@pytest.mark.parametrize("fault", ["late", "halved", "lost"])
def test_a_missed_reply_is_never_the_next_answer(rig, link, supply, fault):
    shell = start(rig, link, attempts=1)
    eventually(shell, "connect psu")
    supply.faults = [fault]
    with refused("cannot read register 10 at address 1 on bus: no answer within 250 ms"):
        shell("read psu")
    supply.held[VOLTAGE] = 500
    assert eventually(shell, "read psu")["voltage"] == 5


@pytest.mark.parametrize("faults", [["late"], ["halved"], ["lost"], ["corrupt"], ["late", "late"]])
def test_retries_hide_a_passing_fault(rig, supply, faults):
    plug(rig, supply)
    shell = start(rig, serial_link(rig), attempts=6)
    shell("connect psu")
    supply.faults = list(faults)
    assert shell("read psu")["voltage"] == 12
    assert supply.faults == []
    supply.held[VOLTAGE] = 500
    assert shell("read psu")["voltage"] == 5


@pytest.mark.parametrize("faults, counts", [
    *((["one-behind"] * times, 1200) for times in (1, 2, 3, 4)),
    (["lost", "lost"], 60062),  # a reading that equals the identity
])
def test_replies_of_the_same_shape_are_not_mixed_up(rig, supply, faults, counts):
    """With this map every read is of one register."""
    names = ("identity", "set_voltage", "set_current", "over_voltage", "over_current")
    entry = {"driver": "modbus-supply", "identity": 60062, "max_voltage": "60 V",
             "max_current": "6 A", "voltage_step": "10 mV", "current_step": "1 mA",
             "registers": {**dict(zip(names, range(5))), "voltage": 10, "current": 12,
                           "output": 14}}
    supply.held.update({VOLTAGE: counts, 12: 300})
    plug(rig, supply)
    shell = start(rig, serial_link(rig), entry, attempts=8)
    shell("connect psu")
    supply.faults = list(faults)
    status = shell("read psu")
    assert (status["voltage"], status["current"], status["on"]) == (counts / 100, 0.3, False)


@pytest.mark.parametrize("settings, expected", [({}, 3), ({"attempts": 2}, 2)])
def test_a_silent_supply_costs_a_bounded_number_of_requests(rig, supply, settings, expected):
    adapter = plug(rig, supply)
    supply.faults = ["lost"] * 50
    shell = start(rig, serial_link(rig), timeout="20 ms", **settings)
    with refused("^psu: cannot read register 0 at address 1 on bus: no answer within 20 ms"):
        shell("connect psu")
    # The line keeps its order, so whatever the driver has sent comes before this.
    os.write(adapter.slave, struct.pack(">BBHH2x", 1, 3, LAST_WORD, 1))
    until(lambda: (3, LAST_WORD) in supply.requests)
    assert supply.requests == [(3, 0)] * expected + [(3, LAST_WORD)]


def test_off_reaches_a_supply_that_hears_but_does_not_answer(rig, supply):
    plug(rig, supply)
    shell = start(rig, serial_link(rig), attempts=1)
    eventually(shell, "output psu 1")
    supply.faults = ["lost"] * 50
    for command in ("read psu", "output psu 0"):
        with refused("no answer"):
            shell(command)
    until(lambda: supply.held[OUTPUT] == 0)


def test_an_unplugged_adapter_is_found_again(rig, supply):
    adapter = plug(rig, supply)
    shell = start(rig, serial_link(rig), timeout="10 s")
    shell("output psu 1")
    adapter.close()
    with refused(r"cannot open .*ttyUSB \(is it plugged in\?\)"):
        shell("read psu")
    plug(rig, supply)
    shell("output psu 0")
    assert supply.held[OUTPUT] == 0


def test_another_supply_on_the_same_path_is_not_written_to(rig, supply):
    plug(rig, supply)
    shell = start(rig, serial_link(rig), attempts=1)
    eventually(shell, "connect psu")
    other = Supply(model=60241)
    plug(rig, other)
    with refused("another instrument answers: its identity is 60241, not 60062"):
        shell("apply psu 12 0.2 13 0.5")
    assert other.writes() == [] and supply.writes() == []
    assert "RD6024" in eventually(shell, "connect psu")
    eventually(shell, "apply psu 12 0.2 13 0.5")
    assert other.held[9] == 20


def test_a_dropped_connection_is_made_again(rig, supply):
    hang_up = []
    peer = rig.keep(TcpPeer(lambda: lambda data: supply.tcp(data) + hang_up))
    shell = start(rig, {"driver": "modbus-tcp", **peer.address}, timeout="10 s")
    shell("connect psu")
    hang_up.append(None)
    shell("read psu")
    hang_up.clear()
    assert shell("read psu")["voltage"] == 12
    assert peer.connections == 2


@pytest.mark.parametrize("driver, settings, gap", [
    ("rd60xx", {}, 1.75e-3), ("rd60xx", {"baud": 9600}, 3.5 * 10 / 9600),
    ("rd60xx", {"frame_gap": "20 ms"}, 20e-3), ("hanmatek", {"baud": 9600}, 6e-3),
])
def test_the_line_is_idle_before_each_request(rig, supply, driver, settings, gap):
    supply.held.update({3: 3010, 4: 0x4B50, 5: 0x0233})
    plug(rig, supply)
    shell = start(rig, serial_link(rig), {"driver": driver}, timeout="10 s", **settings)
    shell("connect psu")
    supply.requests.clear()
    before = shell("now bus")
    shell("read psu")
    assert (shell("now bus") - before) / 1e9 == pytest.approx(gap * len(supply.requests), rel=1e-3)


def test_a_port_has_one_owner(rig, supply):
    plug(rig, supply)
    start(rig, serial_link(rig), parity="even")("connect bus")
    with refused("ttyUSB is in use by another program"):
        start(rig, serial_link(rig))("connect bus")


def test_a_file_is_not_a_port(rig):
    (rig.folder / "ttyUSB").write_text("")
    with refused("ttyUSB is not a serial port"):
        start(rig, serial_link(rig))("connect psu")


def test_a_silent_unit_lets_its_neighbour_work_between_its_attempts(rig, supply):
    """Taking strict turns, the neighbour would get only one request through for each time-out."""
    heard = []

    def line(data):
        frames = [data[at:at + 8] for at in range(0, len(data), 8)]
        heard.extend(frame[0] for frame in frames)
        return b"".join(supply.rtu(frame) for frame in frames if frame[0] == 1)

    rig.keep(SerialPeer(rig.folder / "ttyUSB", line))
    shell = rig.shell(bus={**serial_link(rig), "timeout": "250 ms", "attempts": 1},
                      silent={"driver": "rd60xx", "bus": "bus", "address": 2},
                      psu={"driver": "rd60xx", "bus": "bus"})
    failures, readings = shell("read_pair silent 5")
    assert readings == [12] * 5 and all("no answer" in each for each in failures)
    assert heard[-2:] == [2, 2]
