"""A scripted CA-410 on a pseudo-terminal."""
from support.instruments import SerialPeer, by_lines

NO_VALUE = "-99999999"
FOOT_LAMBERT = 3.426259


class Probe:
    def __init__(self, luminance=400):
        self.held = {"LUS": "1"}
        self.zero = "2"
        self.luminance = luminance
        self.status, self.x, self.fma = "OK00", "0.3127000", "4.2500000"
        self.canned = {}  # replies that are given once, in place of the usual
        self.before = {}  # what to call when a command comes
        self.owed = []
        self.log = []

    def measure(self):
        if self.zero == "0":
            return "ER10"
        luminance = self.luminance if self.held["LUS"] == "1" else self.luminance / FOOT_LAMBERT
        fma = self.fma if self.held["MMS"] == "2" and self.held["FMS"] == "0" else NO_VALUE
        return f"{self.status},P1,{self.held['MDS']},{self.x},0.3290000,{luminance},-0.01,{fma}"

    def execute(self, line):
        name, _, value = line.partition(",")
        if name == "IDO":
            return "OK00,CA-410,00840,CA-VP427A       ,Ver.1.80.0002,80000001,"
        if name == "STR":
            return "OK00," + {"6": self.held["LUS"], "23": self.zero}[value]
        if name == "MES":
            return self.measure()
        if name == "JDR":
            return "OK00,P1,30.0," + ("-39.4" if self.held["FMS"] == "1" else NO_VALUE)
        if name == "ZRC":
            self.zero = "2"
        self.held[name] = value
        return "OK00"

    def handle(self, line):
        self.log.append(line)
        if line in self.before:
            self.before[line]()
        reply = self.canned.pop(line) if line in self.canned else self.execute(line)
        if reply is None:
            self.owed = [self.execute(line)]
            return None
        replies, self.owed = self.owed + [reply], []
        return "\r".join(replies)


def plug(rig, probe, port="ttyACM"):
    receive = by_lines(probe.handle, "\r")
    return rig.keep(SerialPeer(rig.folder / port, lambda data: b"".join(receive(data))))
