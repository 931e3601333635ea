"""Reads the shipped recipes, and writes a line's own."""
import yaml

from support.paths import ROOT


def shipped(panel):
    return (ROOT / f"sequences/panels/{panel}.yaml").read_text("utf-8")


def changed(folder, panel, *changes):
    """Writes the shipped recipe with each (old, new) replaced."""
    text = shipped(panel)
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    path = folder / "own.yaml"
    path.write_text(text, "utf-8")
    return path


def overlay(folder, panel, **sections):
    folder.mkdir(exist_ok=True)
    path = folder / "own.yaml"
    path.write_text(yaml.safe_dump({"format": 1, "extends": panel, **sections}, sort_keys=False),
                    "utf-8")
    return path


def with_plan(folder, panel, plan, **sections):
    """Returns what `simulate` takes to run that plan."""
    return overlay(folder, panel, plans={"own": plan}, **sections), "--plan", "own"


def verdicts(record):
    """Of the steps between the engine's own two."""
    return [step["verdict"] for step in record["steps"][1:-1]]
