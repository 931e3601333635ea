"""The package, as apt installs it into a clean Debian root."""
import json
import subprocess
import urllib.request

from kernel.debian import call
from package.conftest import make_deb
from support.paths import ROOT
from support.station import PANELS, PATIENCE

AS_SERVICE = ["runuser", "-u", "lcmstation", "--", "lcmstation"]
STORE = "/var/lib/lcmstation/results.db"
UNIT = "/usr/lib/systemd/system/lcmstation.service"


def run_a_unit(system, serial):
    return json.loads(system.run(*AS_SERVICE, "run", "--sim", "--fast", "--json",
                                 "--panel", PANELS[0], "--serial", serial))


def stored_serials(system):
    lines = system.run(*AS_SERVICE, "export", "--format", "jsonl", "--db", STORE)
    return sorted(json.loads(line)["serial"] for line in lines.splitlines())


def is_enabled(system):
    return any(path.is_symlink()
               for path in system.path.glob("etc/systemd/system/*.wants/lcmstation.*"))


def test_lintian_has_no_errors_or_warnings(deb):
    call("lintian", "--fail-on", "error,warning", deb)


def test_it_holds_the_recipes_and_examples_and_credits_what_it_embeds(deb, tmp_path):
    call("dpkg-deb", "-x", deb, tmp_path)
    for sources, folder in [(ROOT.glob("sequences/panels/*.yaml"), "panels"),
                            (ROOT.glob("daemon/*.example.yaml"), ".")]:
        packed = (tmp_path / "usr/share/lcmstation" / folder).glob("*.yaml")
        assert {path.name: path.read_bytes() for path in packed} == \
               {path.name: path.read_bytes() for path in sources} != {}
    assert "Chart.js" in (tmp_path / "usr/share/doc/lcmstation/copyright").read_text()
    assert "chart.js (= " in call("dpkg-deb", "-f", deb, "Built-Using")


def test_installing_enables_nothing_and_names_no_hardware(installed):
    assert not is_enabled(installed)
    assert not list((installed.path / "etc/lcmstation").iterdir())
    assert set(installed.run("id", "-nG", "lcmstation").split()) == {
        "lcmstation", "gpio", "i2c", "iio", "dialout", "video", "plugdev"}


def test_systemd_accepts_the_unit(installed):
    # It only warns of a key that it does not know, so it must also be silent.
    assert installed.run("sh", "-c", f"systemd-analyze verify --man=no {UNIT} 2>&1") == ""
    # Tenths, of an exposure from 0 to 10.
    installed.run("systemd-analyze", "security", "--offline=true", "--threshold=25", UNIT)


def test_it_runs_a_unit_and_serves_the_dashboard_without_the_checkout(system):
    assert not (system.path / ROOT.relative_to("/")).exists()
    record = run_a_unit(system, "SN1")
    assert record["verdict"] == "pass"

    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    serve = system.command(*AS_SERVICE, "serve", "--sim", "--json", "--listen", "127.0.0.1:0",
                           "--db", STORE)
    with subprocess.Popen(serve, stdout=subprocess.PIPE) as daemon:
        try:
            url = json.loads(daemon.stdout.readline())["url"]

            def get(path):
                with direct.open(url + path, timeout=PATIENCE) as answer:
                    return answer.read()

            assert get("") == (ROOT / "web/ui/index.html").read_bytes()
            assert b"Chart.js" in get("ui/chart.min.js")
            assert json.loads(get(f"api/v1/runs/{record['id']}"))["serial"] == "SN1"
        finally:
            daemon.kill()


def test_upgrade_removal_and_purge_keep_results_and_the_station_file(system, deb, tmp_path):
    run_a_unit(system, "BEFORE")
    station = system.path / "etc/lcmstation/station.yaml"
    settings = system.path / "etc/default/lcmstation"
    station.write_text("name: ours\n")
    settings.write_text('STATION="--sim"\n')
    system.run("systemctl", "enable", "lcmstation")

    system.install(make_deb(tmp_path, DEB_VERSION="99.0"))
    assert system.run("dpkg-query", "-W", "-f", "${Version}", "lcmstation") == "99.0"
    run_a_unit(system, "UPGRADED")

    system.run("apt-get", "remove", "-y", "lcmstation")
    assert not (system.path / "usr/bin/lcmstation").exists()
    assert settings.read_text() == 'STATION="--sim"\n'
    assert is_enabled(system)

    assert "are kept" in system.run("apt-get", "purge", "-y", "lcmstation")
    assert not settings.exists()
    assert not is_enabled(system)
    system.install(deb)
    assert station.read_text() == "name: ours\n"
    assert stored_serials(system) == ["BEFORE", "UPGRADED"]
