"""The example station with nothing behind it, so that a test reaches no device of this machine."""
import contextlib

import yaml

from support.network import closed_port
from support.paths import ROOT

EXAMPLE = ROOT / "daemon/station.example.yaml"


class Station:
    def __init__(self, folder, port):
        self.path = folder / "station.yaml"
        self.content = yaml.safe_load(EXAMPLE.read_text().replace("GPIO", "ABSENT"))
        self.content["slots"]["A"]["pwm"]["chip"] = str(folder / "pwm")
        for name, device in self.content["devices"].items():
            device.pop("calibration_due", None)
            for key in device.keys() & {"adapter", "device"}:
                device[key] = str(folder / name)
            if "host" in device:
                device.update(host="127.0.0.1", port=port)

    def save(self):
        self.path.write_text(yaml.safe_dump(self.content, sort_keys=False))
        return self.path


@contextlib.contextmanager
def unwired(folder):
    with closed_port() as port:
        yield Station(folder, port)
