"""In virtual time, which is the same on any machine."""
import pytest

from bench.plans import judge
from support.station import PANELS, simulate


@pytest.mark.parametrize("panel", PANELS)
def test_line_skips_no_wait_and_adds_little(database, panel):
    assert 1 <= judge(simulate(database, panel)[1], is_first=True).ratio <= 1.03
