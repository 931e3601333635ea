"""A pass may carry a warning, which its reports must not drop."""
import json
from xml.etree import ElementTree

from support.recipes import with_plan
from support.station import lcmstation, simulate

PANEL = "T320HVN01.2"


def test_reports_say_that_a_unit_must_not_be_shipped(database, tmp_path):
    chamber = {"temperature": "-5 degC", "soak": "1 s", "overstress": "on purpose"}
    simulate(database, *with_plan(tmp_path, PANEL, [{"chamber": chamber}, "power-on"]))
    status, record = simulate(database, PANEL)
    warning, = record["warnings"]
    assert status == 0 and "must not be shipped" in warning

    def report(name):
        return lcmstation("report", record["id"], "--format", name, "--db", database).stdout

    assert warning in report("html")
    assert json.loads(report("openhtf"))["metadata"]["warnings"] == [warning]
    properties = ElementTree.fromstring(report("junit")).findall(".//property[@name='warning']")
    assert [each.get("value") for each in properties] == [warning]
