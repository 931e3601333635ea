"""What each reader is fuzzed from: the project's own files, and inputs that once broke it."""
import struct

from support.captures import LAYOUTS, SAVINGS
from support.edids import AWKWARD, SHEET, WRITERS
from support.paths import ROOT
from support.tables import table

RECIPES = [path.read_text() for path in sorted(ROOT.glob("sequences/panels/*.yaml"))]
STATION = (ROOT / "daemon/station.example.yaml").read_text()
LABELS = """labels:
  - {pattern: '([A-Z0-9.]+)-(L[0-9]{2})-([0-9]{4,8})', panel_group: 1, lot_group: 2,
     serial_group: 3, example: A1.0-L01-0001}
  - {pattern: 'ZZ[[:alnum:]]+', panel: MODEL, plan: line}
"""
MORE_DEVICES = """devices:
  gateway: {driver: modbus-tcp, host: unused.invalid, port: 502, timeout: 1 s, attempts: 2}
  small: {driver: dps50xx, bus: gateway, address: 2}
  large: {driver: dp800, host: unused.invalid, channel: 1}
  other: {driver: modbus-supply, bus: gateway, address: 3, identity: 7, max_voltage: 100 V,
    max_current: 2 A, voltage_step: 10 mV, current_step: 1 mA, registers: {identity: 0,
    set_voltage: 8, set_current: 9, voltage: 10, current: 11, output: 18, over_voltage: 82,
    over_current: 83}}
  meter: {driver: spotread, program: /nonexistent, arguments: [-y, l]}
"""

# An instrument's seed has lines "START OF A COMMAND=ANSWER"; see instruments.c.
SCOPE = f"""*IDN?=RIGOL TECHNOLOGIES,DS1104Z,DS1ZA1,00.04.04
*OPC?=1
:TRIG:STAT?=WAIT
*OPC?=1
:TRIG:STAT?=STOP
:TRIG:POS?=10
:CHAN1:PROB?=1.000000e+01
:CHAN1:COUP?=DC
:CHAN1:INV?=0
:WAV:PRE?=0,2,100,1,2.5e-4,-2.1e-3,0,0.08,0,127
:WAV:DATA?=#9000000022{"A" * 22}
"""
SCPI_SUPPLY = """*IDN?=RIGOL TECHNOLOGIES,DP832,DP8A1,00.01.14
*OPC?=1
:OUTP:OVP:VAL?=13.000
:OUTP:OCP:VAL?=1.250
:SOUR1:VOLT?=12.000
:SOUR1:CURR?=1.500
:OUTP:OVP?=ON
:OUTP:OCP?=ON
*OPC?=1
:OUTP?=ON
:MEAS:VOLT?=12.001
:MEAS:CURR?=0.4
:OUTP?=ON
:OUTP:MODE?=CV
*OPC?=1
:OUTP?=OFF
:OUTP:OCP:QUES?=NO
:OUTP:OVP:QUES?=YES
"""
CA410 = "".join(f"{command}=OK00\n" for command in "COM FSC SCS MMS MDS FMS FCS JCS".split()) + """\
IDO=OK00,CA-410,00810,CA-P427,1.00,00000001,
STR,6=OK00,1
STR,23=OK00,0
ZRC=OK00
LUS=ER10
MES=OK00,P1,0,0.3127,0.3290,400.0,0.00,2.5
JDR=OK00,P1,0,-41.2
"""
SPOTREAD = """usage: spotread [-options]
    1 = 'usb1/3 (Colorimeter)'
 Result is XYZ: 380.2 400.0 435.6, Yxy: 400.000000 0.312700 0.329000
"""


def modbus(*replies):
    """Each reply is its registers, and three bytes that leave its head alone."""
    return b"".join(struct.pack(f">{len(values)}H3x", *values) for values in replies)


def start_of(capture):
    return "".join(capture.splitlines(keepends=True)[:24])


SEEDS = {
    "recipe": [*RECIPES, RECIPES[0].replace("\n", "\r\n").encode("utf-16")],
    "station": [STATION, STATION + LABELS, STATION.replace("devices:\n", MORE_DEVICES)],
    "label": [f"{label}\n{LABELS}" for label in ["A1.0-L07-000123", " ZZ12ab ", "a1.0/l07"]],
    "quantity": ["470 us", "470\u00b5s", "1.28\u3000A", "12V", "25 \u2103", "-30 dB", "1,5 V",
                 "1e3 Hz", "20 mohm", "75 %", "400 cd/m2", "61 min", "0x4F", "10 uF"],
    "batch": [table(), table("\t").encode("utf-16"), table(";").encode("cp1252"),
              "sep=;\nTitle\n" + table(";"), '007\r\n="008"\r\n1.23E+11\r\n',
              table(units=[("A1", "M", "L", "\u9673")]).encode("big5")],
    "capture": [*map(start_of, LAYOUTS.values()),
                *(save(start_of(LAYOUTS["DS1000Z"])) for save in SAVINGS.values())],
    "edid": [SHEET, AWKWARD],
    "edid-hex": [write(edid) for write in WRITERS.values() for edid in (SHEET, AWKWARD)],
    "scope": [SCOPE],
    "scpi-supply": [SCPI_SUPPLY],
    "ca410": [CA410],
    "spotread": [SPOTREAD, SPOTREAD + "Spot read failed\n"],
    "modbus": [modbus([60062]), modbus([60125]), modbus([5005]), modbus([3010], [0x4B50, 0x233])],
    "query": ["runs?serial=SN1&lot=L&panel=m&plan=line&slot=1&verdict=pass&limit=2&cursor=3",
              "runs?search=%25_%5C&from=2025-03-01&to=2125-03-01T08:00:00.5%2B08:00&simulated=true",
              "runs/1?series=true", "runs/2/report?format=csv", "export?format=jsonl&verdict=fail",
              "stats?simulated=true&measurement=vdd.inrush&step=inrush&limit=9&subgroup=2",
              "audit?limit=5&cursor=9", "runs?limit=1&limit=%00&to=2025-02-30"],
    "rfc3339": ["2024-02-29", "2025-03-01T08:00:00.5+08:00", "1999-12-31 23:59:60z"],
}

FINDINGS = {
    "batch": ['007\n=""\n'],
    "label": [f"A\nlabels: [{{pattern: '{pattern}', panel: M}}]"
              for pattern in ["A" + "+" * 40, "(" * 40 + "A" + ")+" * 40, "((A{,99}){,99}){,999}"]],
    "scope": [SCOPE.replace("0.08,0,", scale) for scale in ["1e39,0,", "0.08,1e308,"]],
}
