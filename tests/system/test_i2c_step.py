"""The `i2c` step."""
import pytest

from support.recipes import with_plan
from support.station import NOTEBOOK, TV, measured, simulate


@pytest.mark.parametrize("reading, value, status", [
    ({"read": 2, "expect": "0xFF38"}, 0xFF38, 0),
    ({"read": 2, "little_endian": True, "expect": "0x38FF"}, 0x38FF, 0),
    ({"read": 2, "mask": "0x00F0", "expect": "0x30"}, 0x30, 0),
    ({"read": 1, "expect": "0xFE"}, 0xFF, 1),
    ({"read": 2, "signed": True, "limits": {"min": -250, "max": -150}}, -200, 0),
    ({"read": 2, "signed": True, "limits": {"min": -150, "max": -50}}, -200, 1),
])
def test_i2c_writes_reads_and_compares(tmp_path, database, reading, value, status):
    chip = {"address": "0x2C", "register": 7}
    plan = ["power-on", {"i2c": {**chip, "write": ["0xFF", "0x38"]}},
            {"i2c": {"name": "trim", **chip, **reading}}]
    found, record = simulate(database, *with_plan(tmp_path, TV, plan))
    assert (found, measured(record, "trim.value")) == (status, value)


def test_i2c_finds_a_wrong_value(tmp_path, database):
    def result(address, *arguments):
        step = {"i2c": {"address": address, "register": 0, "read": 1, "expect": "0x5A"}}
        status, record = simulate(database, *with_plan(tmp_path, NOTEBOOK, ["power-on", step]),
                                  *arguments)
        return status, record["reason"]

    assert result("0x2C")[0] == 0
    assert result("0x2C", "--inject", "i2c-wrong") == (
        1, "i2c.value is 165, above the maximum of 90")
    assert result("0x50") == (1, "i2c.value is 0, below the minimum of 90")
