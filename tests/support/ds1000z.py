"""A scripted DS1000Z, which notes each command that is beyond its documented limits."""
RISE = 470e-6


def ramp(time):
    """From 0 to 12 V, through 6 V at time 0, with RISE between 10 % and 90 %."""
    return min(12, max(0, 6 + 9.6 * time / RISE))


class Scope:
    def __init__(self):
        self.identity = "RIGOL TECHNOLOGIES,DS1104Z,DS1ZA000000001,00.04.04.SP4"
        self.knobs = {f":CHAN{n}:DISP": "ON" for n in (1, 2, 3, 4)}
        self.signals = {1: ramp, 3: lambda time: 0.25}
        self.state = "STOP"
        self.after_single = ["STOP", "STOP", "RUN", "WAIT"]  # what the next polls say
        self.coming = []
        self.triggered = False
        self.log = []
        self.breaches = []
        self.shift = 0
        self.longest_block = 250000
        self.mangle = lambda block: [block[:1], block[1:6], block[6:500], block[500:-1], block[-1:]]

    def number(self, name):
        return float(self.knobs[name])

    def within(self, line, low, high):
        if not low * (1 - 1e-9) <= abs(float(line.split()[1])) <= high * (1 + 1e-9):
            self.breaches.append(line)

    def check(self, line, name, value):
        channel = name[:6]
        if name == channel + ":SCAL":
            ratio = self.number(channel + ":PROB")
            self.within(line, 0.001 * ratio, 10 * ratio)
        elif name == channel + ":OFFS":
            ratio = self.number(channel + ":PROB")
            wide = self.number(channel + ":SCAL") >= ratio / 2
            self.within(line, 0, ratio * (100 if wide else 2))
        elif name == ":TRIG:EDGE:LEV":
            source = ":" + self.knobs[":TRIG:EDGE:SOUR"]
            divisions = (float(value) + self.number(source + ":OFFS")) / self.number(
                source + ":SCAL")
            if abs(divisions) > 5:
                self.breaches.append(line)
        elif name == ":TIM:SCAL" and f"{float(value):e}"[:4] not in ("1.00", "2.00", "5.00"):
            self.breaches.append(line)
        elif name == ":ACQ:MDEP":
            shown = sum(self.knobs[f":CHAN{n}:DISP"] == "ON" for n in (1, 2, 3, 4))
            total = int(value) * (4 if shown > 2 else shown)
            if self.state == "STOP" or total not in (12e3, 12e4, 12e5, 12e6, 24e6):
                self.breaches.append(line)

    def axes(self):
        channel = ":" + self.knobs[":WAV:SOUR"]
        width = 12 * self.number(":TIM:SCAL")
        step = self.number(channel + ":SCAL") / 25
        return (width / self.number(":ACQ:MDEP"), self.number(":TIM:OFFS") - width / 2 + self.shift,
                step, round(self.number(channel + ":OFFS") / step))

    def block(self):
        interval, start, step, origin = self.axes()
        signal = self.signals[int(self.knobs[":WAV:SOUR"][-1])]
        first, last = int(self.knobs[":WAV:STAR"]), int(self.knobs[":WAV:STOP"])
        if first < 1 or last > self.number(":ACQ:MDEP") or last - first >= 250000:
            self.breaches.append(f"read {first}..{last}")
        codes = (round(signal(start + i * interval) / step) + origin + 127
                 for i in range(first - 1, last)[:self.longest_block])
        self.data = bytes(min(255, max(0, code)) for code in codes)
        return self.mangle(b"#9%09d%s\n" % (len(self.data), self.data))

    def handle(self, line):
        self.log.append(line)
        name, _, value = line.partition(" ")
        if name == ":TRIG:STAT?":
            self.state = self.coming.pop(0) if self.coming else self.state
            return self.state
        if name == ":TRIG:POS?":
            return "2000" if self.triggered else "-2"
        if name.startswith(":CHAN") and name.endswith("?"):
            held = self.knobs[name[:-1]]
            return {"ON": "1", "OFF": "0"}.get(held, held)
        if name == ":WAV:PRE?":
            interval, start, step, origin = self.axes()
            kind = 2 if self.knobs[":WAV:MODE"] == "RAW" else 0
            return (f"0,{kind},{self.knobs[':ACQ:MDEP']},1,{interval:e},{start:e},0,{step:e},"
                    f"{origin},127")
        if name == ":WAV:DATA?":
            return self.block()
        if name == ":SING":
            self.coming = list(self.after_single)
            self.triggered = False
        elif name == ":TFOR" and self.state == "WAIT":
            self.trigger()
        elif name in (":RUN", ":STOP"):
            self.state = {":RUN": "WAIT", ":STOP": "STOP"}[name]
        elif value:
            self.check(line, name, value)
            self.knobs[name] = value
        return {"*IDN?": self.identity, "*OPC?": "1"}.get(name)

    def trigger(self):
        self.coming = ["TD", "STOP"]
        self.triggered = True
