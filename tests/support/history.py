"""Stores with a made-up history, written through the product's own store code."""
import json
import subprocess
from datetime import datetime

from support.paths import TOOLS
from support.station import PATIENCE, lcmstation


def micros(text):
    return round(datetime.fromisoformat(text + "+00:00").timestamp() * 1e6)


def measurement(value, name="x", low=None, high=None):
    inside = (low is None or value >= low) and (high is None or value <= high)
    return {"name": name, "value": value, "min": low, "max": high,
            "verdict": "pass" if inside else "fail"}


def step(name, *measurements, verdict=None, samples=0):
    failed = any(found["verdict"] == "fail" for found in measurements)
    return {"name": name, "verdict": verdict or ("fail" if failed else "pass"),
            "measurements": list(measurements), "samples": samples}


def unit(serial, *steps, **fields):
    """A run, whose verdict is that of its first step that did not pass."""
    steps = steps or [step("only", measurement(1))]
    verdict = next((one["verdict"] for one in steps if one["verdict"] != "pass"), "pass")
    return {"serial": str(serial), "panel": "P", "plan": "line", "slot": "1", "verdict": verdict,
            "started_at": micros("2025-03-01T08:00:00"), "duration": 10, "steps": list(steps),
            **fields}


def write_history(database, runs):
    subprocess.run([TOOLS / "store_filler", database], check=True, timeout=PATIENCE,
                   input="".join(json.dumps(run) + "\n" for run in runs).encode())


def stats(database, *arguments):
    done = lcmstation("stats", "--db", database, "--json", *arguments)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)
