"""One row of the benchmark's table."""
from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """A measured value, in `unit`, beside its baseline from the same run.

    `at_most`, `at_least` and `under` bound the value, and `most_ratio` the value over the baseline.
    A figure without any of them is for information.
    """

    what: str
    value: float
    unit: str
    baseline: float | None = None
    baseline_is: str = ""
    at_most: float | None = None
    at_least: float | None = None
    under: float | None = None
    most_ratio: float | None = None
    note: str = ""

    @property
    def ratio(self) -> float | None:
        return self.value / self.baseline if self.baseline else None

    def targets(self) -> dict[str, bool]:
        """Each target in words, and whether it holds."""
        found = {}
        if self.most_ratio is not None:
            found[f"at most {self.most_ratio:g} x"] = (
                self.ratio is not None and self.ratio <= self.most_ratio)
        if self.at_most is not None:
            found[f"at most {self.at_most:g} {self.unit}".strip()] = self.value <= self.at_most
        if self.at_least is not None:
            found[f"at least {self.at_least:g} {self.unit}".strip()] = self.value >= self.at_least
        if self.under is not None:
            found[f"under {self.under:g} {self.unit}".strip()] = self.value < self.under
        return found

    @property
    def holds(self) -> bool | None:
        return all(self.targets().values()) if self.targets() else None
