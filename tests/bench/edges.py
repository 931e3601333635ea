"""How late the sequencer's edges come, beside a bare sleep on the same threads."""
from __future__ import annotations

import math
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bench.figure import Figure
from bench.probed import ProbedDaemon
from support.load import Load


def gather(slots: list[dict[str, Any]], field: str) -> list[Any]:
    return [each for slot in slots for each in slot[field]]


def p99(nanoseconds: list[int]) -> float:
    """In microseconds."""
    return sorted(nanoseconds)[math.ceil(0.99 * len(nanoseconds)) - 1] / 1000


def lateness(slots: list[dict[str, Any]], condition: str) -> Figure:
    edges, bare = gather(slots, "edges"), gather(slots, "bare")
    medians = [statistics.median(each) / 1000 for each in (edges, bare)]
    notes = ["median {:.1f} us against {:.1f}".format(*medians), *set(gather(slots, "lacks")),
             *(f"a slot ended early: {slot['reason']}" for slot in slots if slot["reason"])]
    return Figure(f"Lateness of {len(edges):,} edges, p99, {condition}", p99(edges), "us",
                  p99(bare), "clock_nanosleep", most_ratio=1, note="; ".join(notes))


def measure(folder: Path, quick: bool) -> Iterator[Figure]:
    count = 1 if quick else 2000
    with ProbedDaemon("edges", folder / "load.db", "--sim", "--fast", "--slots", 3) as daemon:
        idle = daemon.ask(count)
        with Load(daemon, 1) as load:
            loaded = daemon.ask(count)
    yield lateness(idle, "idle")
    yield lateness(loaded, f"under HTTP load and the commits of {len(load.accepted):,} runs")

    slots = idle + loaded
    after_hpd = gather(slots, "after_hpd")
    yield Figure(f"Lateness of {len(after_hpd)} more edges, which wait for HPD, p99",
                 p99(after_hpd), "us", note="the line is read once a millisecond")
    breaches = gather(slots, "breaches")
    yield Figure("Datasheet minimums broken, or any other breach that the referee saw",
                 len(breaches), "", at_most=0, note="; ".join(breaches[:3]))
