"""Flicker readings that tuning a unit's VCOM takes, beside two usual methods on the same units."""
from __future__ import annotations

import json
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from bench.figure import Figure
from support.paths import TOOLS

BUDGET = 7  # readings
BASELINES = {"golden": "golden section", "sweep": "full sweep"}


@dataclass(frozen=True)
class Tally:
    within_one: int
    by_readings: list[int]  # the units that took 0, 1, 2... readings

    @property
    def units(self) -> int:
        return sum(self.by_readings)

    @property
    def mean(self) -> float:
        return sum(readings * units for readings, units in enumerate(self.by_readings)) / self.units

    @property
    def worst(self) -> int:
        return max(readings for readings, units in enumerate(self.by_readings) if units)

    def percent(self, units: int) -> float:
        return 100 * units / self.units


def measure(folder: Path, quick: bool) -> Iterator[Figure]:
    printed = subprocess.check_output([TOOLS / "bench_vcom", "20" if quick else "30000"])
    tallies = {method: Tally(**tally) for method, tally in json.loads(printed).items()}
    search, golden = tallies["search"], tallies["golden"]
    over_budget = search.percent(sum(search.by_readings[BUDGET + 1:]))

    for method, name in BASELINES.items():
        yield Figure("VCOM readings a unit, mean", search.mean, "", tallies[method].mean, name,
                     at_most=BUDGET)
    yield Figure("VCOM readings a unit, worst", search.worst, "", golden.worst, BASELINES["golden"],
                 note=f"{over_budget:.1f} % of units take more than {BUDGET}")
    for method, name in BASELINES.items():
        other = tallies[method]
        yield Figure("VCOM within one code", search.percent(search.within_one), "%",
                     other.percent(other.within_one), name, at_least=99.9,
                     note=f"{search.within_one:,} of {search.units:,} units")
