"""In virtual time, which is the same on any machine."""
import pytest

from bench.plans import measure_panel
from support.station import PANELS


@pytest.mark.parametrize("panel", PANELS)
def test_line_skips_no_wait_and_adds_little(tmp_path, panel):
    assert 1 <= measure_panel(tmp_path, panel, fast=True).ratio <= 1.025
