"""A whole fixture in the guest, with its station file, and the kernel's trace of its use.

The supplies are pymodbus on the host, at the far end of one of the guest's serial ports.
"""
import json
import re
from collections import namedtuple
from pathlib import Path

import yaml

from kernel.guest import quote
from kernel.hardware import GpioChip, graphics_card
from support.pymodbus_peer import PymodbusPeer, Registers

HERE = Path(__file__).resolve().parent
TRACING = "/sys/kernel/debug/tracing"
PROBE, HOLD = "/run/probe", "/run/hold"

TO_PANEL = ["vdd_switch", "bl_switch", "bl_on", "video_gate", "lvds_sel", "wp"]
LAMPS = ["lamp_pass", "lamp_fail", "lamp_busy"]
INPUTS = ["hpd", "det", "interlock", "start_button"]
LINES = [*TO_PANEL, "heartbeat", "slew", *LAMPS, *INPUTS]
RAILS = {"vdd": dict(address=0x40, ohms=0.02, volts=12, amperes=0.5),
         "bl": dict(address=0x41, ohms=0.01, volts=24, amperes=1.5)}
PWM_ADDRESS, VCOM_ADDRESS = 0x61, 0x74
STORED_CODE, BEST_CODE = 64, 41

Event = namedtuple("Event", "time name value")


class Rd6006(Registers):
    SET_VOLTAGE, VOLTAGE, OUTPUT, OVER_VOLTAGE, OVER_CURRENT = 8, 10, 18, 82, 83

    def __init__(self):
        super().__init__({0: 60062})
        self.requests = 0

    def validate(self, *request):
        self.requests += 1
        return super().validate(*request)

    def setValues(self, *request):
        super().setValues(*request)
        self.held[self.VOLTAGE] = self.held[self.SET_VOLTAGE] * self.held[self.OUTPUT]


class Fixture:
    def __init__(self, guest, stub, folder):
        self.guest, self.stub = guest, stub
        self.chip = GpioChip(guest, "station", LINES)
        self.pwm = stub.bind("pwm-pca9685", "pca9685", PWM_ADDRESS)
        self.card, (self.connector,) = graphics_card(guest, "bochs", "0x1234")
        self.supplies = [Rd6006(), Rd6006()]
        self.peer = PymodbusPeer("rtu", folder, dict(enumerate(self.supplies, 1)))
        self.port = guest.plug_serial(self.peer.link["device"])
        for rail in RAILS.values():
            # An INA226's identity, and its ready flag.
            for register, value in {0xFE: 0x5449, 0xFF: 0x2260, 0x06: 0x0008}.items():
                stub.set_word(rail["address"], register, value)
        self.start_trace()
        self.panel = guest.start("/usr/bin/python3", "-ISB", HERE / "panel.py", json.dumps(dict(
            lines={name: self.chip.line_folder(name) for name in LINES}, bus=stub.number,
            rails=RAILS, vcom_address=VCOM_ADDRESS, best_code=BEST_CODE, probe=PROBE,
            hold=HOLD, marker=f"{TRACING}/trace_marker")))
        assert self.panel.receive() == "ready"

    def close(self):
        self.panel.signal("KILL")
        self.panel.wait()
        self.guest.run(f"echo 0 >{TRACING}/events/enable; rm {PROBE}")
        self.stub.unbind(PWM_ADDRESS)
        self.chip.unplug()
        self.peer.close()

    def start_trace(self):
        self.first_line = int(re.search(rf"{self.chip.device}: GPIOs (\d+)",
                                        self.guest.read("/sys/kernel/debug/gpio"))[1])
        self.guest.run(f"""cd {TRACING}; echo mono >trace_clock; cd events
            echo 'get == 0' >gpio/gpio_value/filter
            echo 'addr == {VCOM_ADDRESS}' >smbus/smbus_write/filter
            for event in gpio/gpio_value pwm/pwm_apply smbus/smbus_write; do
                echo 1 >$event/enable
            done""")

    def reset(self):
        """The lid closed over an untuned panel, and an empty trace."""
        self.pull({name: name == "interlock" for name in LINES})
        self.guest.run(f"rm -f {HOLD}*")
        self.stub.set_byte(VCOM_ADDRESS, 0x01, STORED_CODE << 1)
        for supply in self.supplies:
            supply.update({Rd6006.OUTPUT: 0})
            supply.writes.clear()
        self.clear_trace()

    def station(self, button=False):
        """The station file's content."""
        devices = {"i2c": dict(driver="i2c", adapter=self.stub.NAME),
                   "rs485": dict(driver="modbus-rtu", device=self.port, timeout="30 s"),
                   "probe": dict(driver="ca410", device=PROBE, timeout="100 s"),
                   "video": dict(driver="kms", device=self.card, connector=self.connector)}
        rails = {}
        for number, (name, rail) in enumerate(RAILS.items(), 1):
            devices[f"{name}-supply"] = dict(driver="rd60xx", bus="rs485", address=number)
            devices[f"{name}-monitor"] = dict(driver="ina226", bus="i2c", address=rail["address"],
                                              shunt=f"{rail['ohms']} ohm")
            rails[name] = dict(supply=f"{name}-supply", monitor=f"{name}-monitor",
                               switch=f"{name}_switch", rises=["2 ms"], fall="5 ms",
                               delay="250 ms")
        rails["vdd"].update(slew_lines=["slew"], rises=["100 ms", "2 ms"])
        lines = {name: name for name in LINES
                 if name not in ("vdd_switch", "bl_switch", "slew", "start_button")}
        if button:
            lines["start_button"] = "start_button"
        # The guest stands still whenever its host is busy, and has no relay.
        slot = dict(logic_level="3.3 V", heartbeat_hold="10 s", video="video", probe="probe",
                    panel_bus="i2c", pwm=dict(chip=self.pwm, channel=0), lines=lines, rails=rails)
        return dict(format=1, name="guest", devices=devices, slots={"A": slot})

    def save(self, text):
        path = self.guest.folder / f"file{next(self.guest.numbers)}.yaml"
        path.write_text(text if isinstance(text, str) else yaml.safe_dump(text, sort_keys=False))
        return path

    def pull(self, levels):
        self.guest.run("; ".join(
            f"echo pull-{'up' if level else 'down'} >{self.chip.line_folder(name)}/pull"
            for name, level in levels.items()))

    def high(self, names):
        """Those of the lines that are high."""
        levels = self.guest.run(quote("cat", *(f"{self.chip.line_folder(name)}/value"
                                               for name in names))).split()
        return [name for name, level in zip(names, levels, strict=True) if level == "1"]

    def pwm_count(self):
        """Of 4096 in a period, from the PCA9685's registers."""
        high = self.stub.byte(PWM_ADDRESS, 9)
        return 0 if high & 0x10 else high << 8 | self.stub.byte(PWM_ADDRESS, 8)

    def outputs(self):
        return [supply.held[Rd6006.OUTPUT] for supply in self.supplies]

    def await_reads(self, name, level, seconds):
        """Until the station has been reading the line at that level for so long."""
        number = self.first_line + LINES.index(name)
        gpio_filter = f"{TRACING}/events/gpio/gpio_value/filter"

        def span():
            times = re.findall(rf" (\d+\.\d+): gpio_value: {number} get {level}",
                               self.guest.run(f"cat {TRACING}/trace"))
            return float(times[-1]) - float(times[0]) if times else 0

        self.guest.write(gpio_filter, f"get == 0 || gpio == {number}")
        self.guest.wait_until(lambda: span() >= seconds, f"{name} to be read")
        self.guest.write(gpio_filter, "get == 0")

    def hold_probe(self):
        self.guest.write(HOLD, "")

    def await_probe(self, run):
        self.guest.wait_for(f"test -e {HOLD}.reached -o -s {run.files}.status")
        assert not run.has_ended(), run.wait()

    def release_probe(self):
        self.guest.run(f"rm {HOLD}")

    def clear_trace(self):
        self.guest.write(f"{TRACING}/trace", "")

    def trace(self):
        """Every write to a line, to the PWM and to the VCOM chip, and each edge of HPD."""
        path = self.guest.folder / "trace"
        self.guest.run(f"cat {TRACING}/trace >{path}")
        events = []
        for time, text in re.findall(r" (\d+\.\d+): (.*)", path.read_text()):
            if found := re.match(r"gpio_value: (\d+) set (\d)", text):
                name, value = LINES[int(found[1]) - self.first_line], int(found[2])
            elif found := re.match(r"pwm_apply: .* duty_cycle=(\d+) .* enabled=(\d)", text):
                name, value = "pwm", int(int(found[1]) > 0 and found[2] == "1")
            elif found := re.match(r"smbus_write: .* c=(\w+) BYTE_DATA l=1 \[(\w+)\]", text):
                name, value = "vcom", (int(found[1], 16), int(found[2], 16))
            elif re.match(r"gpio_value: \d+ get", text):
                continue
            else:
                name, value = "hpd", int(re.fullmatch(r"tracing_mark_write: hpd (\d)", text)[1])
            events.append(Event(float(time), name, value))
        return events

    def edges(self, names):
        """The trace's changes of level on those lines, which all begin low."""
        levels = dict.fromkeys(names, 0)
        edges = []
        for event in self.trace():
            if levels.get(event.name, event.value) != event.value:
                levels[event.name] = event.value
                edges.append(event)
        return edges
