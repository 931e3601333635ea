"""/metrics, as Prometheus's own tool reads it."""
import subprocess

import pytest

from kernel import debian
from support.history import measurement, step, unit, write_history
from support.http import fetch
from support.station import NOTEBOOK, PATIENCE, Daemon


@pytest.fixture(scope="module")
def promtool():
    """Unpacked, since installing its package would start a server."""
    def fill(folder, scratch):
        try:
            debian.call("apt-get", "download", "prometheus", cwd=scratch)
            debian.call("dpkg-deb", "-x", *scratch.glob("*.deb"), scratch / "root")
        except RuntimeError:  # the machine's own lists are stale or absent
            archive = debian.Archive(scratch, {debian.RELEASE: debian.mirrors()[debian.RELEASE]})
            archive.unpack(["prometheus"], scratch / "root")
        (scratch / "root/usr/bin/promtool").rename(folder / "promtool")

    return debian.cached(f"promtool-{debian.RELEASE}", fill) / "promtool"


def scrape(daemon, promtool):
    text = fetch(daemon, "GET", "/metrics").body.decode()
    done = subprocess.run([promtool, "check", "metrics"], input=text, capture_output=True,
                          encoding="utf-8", timeout=PATIENCE)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")
    return dict(line.removeprefix("lcmstation_").rsplit(" ", 1) for line in text.splitlines()
                if not line.startswith("#"))


def test_metrics_follow_the_station_and_outlast_its_store(database, tmp_path, promtool):
    bad = step("s", measurement(9, high=5))
    write_history(database, [unit("A", bad, panel='面"\\\n'), unit("A", bad, panel='面"\\\n')])
    labels = r'{panel="面\"\\\n",plan="line",slot="1",verdict="fail",simulated="false"}'
    with Daemon(database, "--sim", "--slots", 2, ends_with=3) as daemon:
        daemon.start(panel=NOTEBOOK, serial="B", plan="aging", slot=2)
        assert scrape(daemon, promtool).items() >= {
            "runs_total" + labels: "2", "units_total" + labels: "1", "store_up": "1",
            'slot_state{slot="1",state="idle"}': "1", 'slot_state{slot="2",state="idle"}': "0",
            'slot_state{slot="2",state="running"}': "1", 'slot_powered{slot="1"}': "0"}.items()
        database.rename(tmp_path / "moved")
        assert scrape(daemon, promtool)["store_up"] == "0"
