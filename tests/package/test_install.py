"""`cmake --install`, and the man page and completion that it installs."""
import re
import shlex

import pytest

from kernel.debian import call
from support.paths import BUILD, ROOT
from support.station import lcmstation

AWKWARD = "opt/lcm 100%"


@pytest.fixture(scope="module")
def stage(tmp_path_factory):
    """Stands for the top of the file system."""
    top = tmp_path_factory.mktemp("stage")
    call("cmake", "--build", BUILD, "--target", "man_page")
    # By component, like make-deb, to spare the manifest of a real installation.
    call("cmake", "--install", BUILD, "--prefix", f"/{AWKWARD}", "--component", "Unspecified",
         env={"DESTDIR": str(top)})
    (BUILD / "install_manifest_Unspecified.txt").unlink()
    return top


@pytest.fixture(scope="module")
def options():
    """Command to options. Their numbers are checked against the source's tables."""
    found = {command: re.findall(r"^  (--\S+)", lcmstation(command, "--help").stdout, re.M)
             for command in re.findall(r"^  (\S+)", lcmstation("--help").stdout, re.M)}
    assert len(found) == len(re.findall(r"&\w+_command", (ROOT / "daemon/main.c").read_text()))
    assert len(set(sum(found.values(), []))) == \
        len(re.findall(r"^    OPTION_(?!COUNT)", (ROOT / "daemon/options.h").read_text(), re.M))
    return found


def test_all_is_under_the_prefix_and_the_unit_follows_it(stage):
    prefix = stage / AWKWARD
    assert all(prefix in path.parents or path in [prefix, prefix.parent]
               for path in stage.rglob("*"))
    assert call(prefix / "bin/lcmstation", "--version").startswith("lcmstation ")
    unit = (prefix / "lib/systemd/system/lcmstation.service").read_text()
    assert re.findall(r'^Exec(?:Start|StopPost)="(.*)" (\w+)', unit, re.M) == [
        ("/opt/lcm 100%%/bin/lcmstation", command) for command in ["serve", "safe"]]


def test_the_man_page_has_every_command_with_its_options(stage, options):
    page = (stage / AWKWARD / "share/man/man1/lcmstation.1").read_text().replace("\\-", "-")
    sections = re.findall(r"^\.SS (\S+)\n(.*?)(?=^\.S[SH] )", page, re.M | re.S)
    assert {command: re.findall(r"^\.TP\n\\fB(--[^\\]+)", text, re.M)
            for command, text in sections} == options


def test_completion_offers_every_command_action_and_option(stage, options):
    prefix = stage / AWKWARD

    def offers(*words):
        words = [str(prefix / "bin/lcmstation"), *words]
        return call("bash", "-c", f"""source "$0"
            COMP_WORDS=({shlex.join(words)}) COMP_CWORD={len(words) - 1}
            _lcmstation {shlex.join([words[0], words[-1], words[-2]])}
            echo "${{COMPREPLY[@]}}"
            """, prefix / "share/bash-completion/completions/lcmstation").split()

    assert offers("") == [*options, "--help", "--version"]
    assert {command: offers(command, "--") for command in options} == options
    assert offers("db", "") == ["check", "backup", "prune"]
    assert offers("token", "re") == ["revoke"]
    assert offers("analyze", "") == ["inrush", "flicker"]
    assert offers("run", "--serial", "--") == []
