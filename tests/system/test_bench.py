"""The benchmarks work. Their figures are not judged here, since a busy machine would move them."""
import json
import os
import subprocess
import sys

import pytest

from bench.__main__ import BENCHMARKS
from bench.figure import Figure
from support.paths import ROOT
from support.station import PATIENCE


@pytest.mark.long
@pytest.mark.parametrize("name", BENCHMARKS)
def test_each_gives_figures(name):
    done = subprocess.run([sys.executable, "-m", "bench", "--quick", "--json", name],
                          env={**os.environ, "PYTHONPATH": str(ROOT / "tests")},
                          capture_output=True, encoding="utf-8", timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    figures = json.loads(done.stdout)["figures"]
    assert figures and all(isinstance(figure["value"], (int, float)) for figure in figures)


@pytest.mark.parametrize("targets, holds", [
    ({}, None), ({"at_most": 6}, True), ({"under": 6}, False), ({"at_least": 6.1}, False),
    ({"baseline": 4, "most_ratio": 1.5}, True), ({"baseline": 4, "most_ratio": 1.4}, False),
    ({"most_ratio": 9}, False), ({"baseline": 4, "most_ratio": 2, "under": 5}, False)])
def test_a_figure_holds_only_within_every_target(targets, holds):
    assert Figure("six", 6, "ms", **targets).holds is holds
