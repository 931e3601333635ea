"""The recipes in docs/recipes.md."""
import re

from support import trace
from support.paths import ROOT
from support.station import lcmstation, measurements, simulate


def example(beginning):
    blocks = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs" / "recipes.md").read_text("utf-8"),
                        re.S)
    return "".join(block for block in blocks if block.startswith(beginning))


def test_the_manuals_sixth_panel_needs_only_its_recipe(tmp_path, database, vcd):
    recipe = tmp_path / "EX101.yaml"
    recipe.write_text(example("# EX101.yaml"), "utf-8")
    assert "EX101 is valid" in lcmstation("check", recipe).stdout
    status, record = simulate(database, recipe, "--trace", vcd)
    assert (status, record["simulation"]["breaches"]) == (0, []), record["reason"]
    assert measurements(record, "timing.Tvl")[0]["min"] == 0.2
    cycle = trace.cycles(trace.read(vcd)[1])[1]
    assert cycle["+bl_on"] - cycle["+video"] >= 0.2 and cycle["-video"] - cycle["-bl_on"] >= 0.2
    assert simulate(database, recipe, "--inject", "dim")[0] == 1
    assert simulate(database, recipe, "--plan", "full")[0] == 0


def test_the_manuals_own_limits_are_accepted(tmp_path, database):
    (tmp_path / "own.yaml").write_text(example("format: 1\nextends:"), "utf-8")
    status, record = simulate(database, tmp_path / "own.yaml", "--plan", "audit")
    assert (status, measurements(record, "optical.luminance")[0]["min"]) == (0, 430)
