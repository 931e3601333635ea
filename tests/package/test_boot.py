"""The installed root, booted under its own systemd and udev in the kernel tests' guest.

The service drives that guest's fixture as its own user, under all of the unit's hardening.
"""
import json
import re

import pytest
import yaml

from kernel import hardware, image
from kernel.fixture import HERE, PROBE, TO_PANEL, Fixture
from kernel.guest import Guest, quote
from support.machine import require
from support.paths import ROOT

RECIPE = (HERE / "panel.yaml").read_text()
ENDLESS = (RECIPE.replace("model: GUEST", "model: ENDLESS")
           .replace("settle: {set: 20 ms}", "settle: {set: 10 min}"))
COMMAND_PLANS = """
  label: [command: {run: [install, /dev/null, /srv/labels/printed], timeout: 100 s}]
  hog: [command: {run: [choom, -n, "1000", sleep, "100"], timeout: 100 s}]
"""
RUN = "lcmstation run --server http://127.0.0.1:8080"
BOOT = """root=/run/root; mkdir $root; mount --bind "$1" $root; cd $root
mount --rbind /dev dev; mount -t proc proc proc; mount -t sysfs sys sys
mount -t cgroup2 cgroup sys/fs/cgroup
for folder in etc run srv tmp var/log var/tmp var/lib/systemd var/lib/lcmstation; do
    mount -t tmpfs -o mode=755 tmpfs $folder
done
cp -a "$1/etc/." etc; cp -a "$2/." etc/lcmstation
exec chroot . env -i container=test /lib/systemd/systemd --unit=basic.target
"""


class Machine:
    def __init__(self, guest, root):
        self.guest = guest
        self.stub = hardware.I2cStub(guest, [0x40, 0x41, 0x48, 0x61, 0x74])
        self.fixture = Fixture(guest, self.stub, guest.folder)
        self.fixture.reset()
        self.stub.bind("ti-ads1015", "ads1015", 0x48)
        hardware.iio_timer(guest, "pace")

        station = {**self.fixture.station(), "recipes": "recipes"}
        # The probe's terminal stands for a USB one, which udev gives to dialout.
        probe = station["devices"]["probe"]["device"] = guest.run(f"readlink {PROBE}")
        self.files = guest.folder / "etc"
        (self.files / "recipes").mkdir(parents=True)
        (self.files / "station.yaml").write_text(yaml.safe_dump(station, sort_keys=False))
        (self.files / "recipes/guest.yaml").write_text(RECIPE + COMMAND_PLANS)
        (self.files / "endless.yaml").write_text(ENDLESS)

        outer = guest.start("unshare", "--mount", "--pid", "--fork", "sh", "-ec", BOOT, "sh", root,
                            self.files)
        self.init = ""
        guest.wait_until(lambda: self.find_init(outer), "systemd's start")
        self.wait_for("systemctl is-active basic.target")
        self.run(f"udevadm settle; chgrp dialout {probe}; chmod 660 {probe}")

    def find_init(self, outer):
        assert not outer.has_ended(), outer.wait()
        self.init = self.guest.attempt(f"pgrep -x systemd -P $(<{outer.files}.pid)")[1]
        return self.init

    def inside(self, script):
        return quote("nsenter", "-t", self.init, "-m", "-p", "-r", "-w", "env", "-u", "TMPDIR",
                     "sh", "-ec", script)

    def run(self, script):
        return self.guest.run(self.inside(script))

    def wait_for(self, script):
        self.guest.wait_for(self.inside(script))

    def show(self, name):
        return self.run(f"systemctl show --value -p {name} lcmstation")

    def journal(self):
        return self.run("journalctl --sync; journalctl -o cat -u lcmstation")

    def record_of(self, plan):
        """Whatever the verdict."""
        return json.loads(self.run(f"{RUN} --panel GUEST --plan {plan} --serial SN1 --json "
                                   "2>/tmp/errors | grep . || { cat /tmp/errors; false; }"))

    def light_a_panel(self):
        self.guest.start("sh", "-c", self.inside(f"{RUN} --panel ENDLESS --serial LIT"))
        self.guest.wait_until(lambda: self.fixture.high(["bl_on"]), "the backlight")
        assert self.fixture.outputs() == [1, 1]

    def is_dark(self):
        return (self.fixture.high(TO_PANEL), self.fixture.pwm_count(),
                self.fixture.outputs()) == ([], 0, [0, 0])


@pytest.fixture(scope="module")
def booted(installed, tmp_path_factory):
    require(image.obstacle())
    guest = Guest(image.image(), tmp_path_factory.mktemp("guest"))
    try:
        guest.boot()
        machine = Machine(guest, installed.path)
        yield machine
        machine.fixture.peer.close()
    finally:
        guest.close()


@pytest.fixture
def machine(booted):
    booted.run("systemctl start lcmstation || { journalctl -u lcmstation; false; }")
    yield booted
    print(booted.journal())


def test_the_first_start_waits_for_udev_to_grant_the_pwm_channel(booted):
    booted.run("udevadm control --stop-exec-queue; systemctl start --no-block lcmstation")
    booted.wait_for("test -e /sys/class/pwm/pwmchip0/pwm0")
    assert booted.run("stat -c %G /sys/class/pwm/pwmchip0/pwm0/enable") == "root"
    booted.run("udevadm control --start-exec-queue")
    booted.wait_for("systemctl is-active lcmstation")
    assert booted.show("NRestarts") == "0"


def test_a_unit_passes_and_the_services_user_reads_the_store(machine):
    record = machine.record_of("line")
    assert (record["verdict"], record["simulated"]) == ("pass", False)
    assert machine.show("StatusText").startswith("Serving at http://127.0.0.1:8080/")
    assert "SN1" in machine.run(f"runuser -u lcmstation lcmstation report {record['id']}")
    assert machine.run("find /var/lib/lcmstation ! -user lcmstation") == ""


def test_the_service_may_write_the_attributes_of_adc_and_connector(machine):
    adc = "/sys/bus/iio/devices/iio:device0"
    script = (f"echo pace >{adc}/trigger/current_trigger; echo 64 >{adc}/buffer/length; "
              f"echo 1 >{adc}/scan_elements/in_voltage0_en; : </dev/iio:device0; "
              "echo 200 >$(echo /sys/bus/iio/devices/trigger*/sampling_frequency); "
              "echo detect >$(echo /sys/class/drm/card0-*/status)")
    machine.run(quote("nsenter", "-m", "-r", "-t", machine.show("MainPID"),
                      "runuser", "-u", "lcmstation", "--", "sh", "-ec", script))


def test_a_command_that_runs_out_of_memory_ends_only_its_own_run(machine):
    daemon = machine.show("MainPID")
    # The guest's kernel is told to kill once. A real shortage might go on to take the daemon too.
    killer = machine.guest.start("sh", "-c", "until grep -qsx 1000 /proc/[0-9]*/oom_score_adj; "
                                 "do sleep 0.2; done; echo f >/proc/sysrq-trigger")
    record = machine.record_of("hog")
    assert killer.wait()[0] == 0
    assert (record["verdict"], record["reason"]) == ("error", "choom died of signal 9")
    machine.wait_for("journalctl -u lcmstation | grep -q 'OOM killer'")
    assert (machine.show("ActiveState"), machine.show("MainPID")) == ("active", daemon)


def test_a_lit_panel_outlasts_an_upgrade_and_goes_dark_after_a_kill_or_a_freeze(machine):
    machine.run("cd /etc/lcmstation; cp endless.yaml recipes; systemctl reload lcmstation")
    machine.wait_for("journalctl -u lcmstation | grep -q 'read again'")
    machine.light_a_panel()
    daemon = machine.show("MainPID")
    # Each thread's name, real-time priority and policy; 1 is SCHED_FIFO. A request's may just end.
    threads = machine.run(f"cut -d ' ' -f 2,40,41 /proc/{daemon}/task/*/stat || true")
    assert {"(engine) 39 1", "(ticker) 40 1"} <= set(threads.splitlines())
    assert "unlimited" in machine.run(f"grep 'locked memory' /proc/{daemon}/limits")

    assert "keeps running" in machine.run("cd /var/lib/dpkg/info; ./lcmstation.prerm upgrade 99; "
                                          "./lcmstation.postinst configure 0.1")
    assert (machine.show("MainPID"), machine.fixture.high(["bl_on"])) == (daemon, ["bl_on"])

    for count, (signal, result) in enumerate([("KILL", "signal"), ("STOP", "watchdog")], 1):
        machine.run(f"kill -{signal} {machine.show('MainPID')}")
        machine.wait_for(f"systemctl show -p NRestarts -p ActiveState --value lcmstation | "
                         f"xargs | grep -qx '{count} active'")
        assert f"Failed with result '{result}'" in machine.journal()
        assert machine.journal().count("slot A: outputs safe, supplies off") == count
        assert machine.is_dark()
        machine.light_a_panel()

    machine.run("/var/lib/dpkg/info/lcmstation.prerm remove")
    assert (machine.show("ActiveState"), machine.show("Result")) == ("inactive", "success")
    assert machine.is_dark()


def test_the_manuals_drop_in_opens_a_folder_to_commands_and_a_low_port(machine):
    machine.run("install -d -o lcmstation /srv/labels")
    assert "Read-only file system" in machine.record_of("label")["reason"]

    drop_in = re.search(r"```ini\n(.*?)```", (ROOT / "docs/install.md").read_text(), re.S)[1]
    machine.run(f"""cd /etc/systemd/system; mkdir lcmstation.service.d
        echo {quote(drop_in)} >lcmstation.service.d/override.conf; systemctl daemon-reload
        echo 'OPTIONS="--listen 127.0.0.1:80"' >/etc/default/lcmstation
        systemctl restart lcmstation
        lcmstation run --server http://127.0.0.1:80 --panel GUEST --plan label --serial SN1
        rm /srv/labels/printed /etc/default/lcmstation""")

    # The folder's loss must not keep `safe` from running.
    machine.run("rmdir /srv/labels; systemctl stop lcmstation")
    assert machine.show("Result") == "success"


def test_without_a_station_file_it_says_so_and_does_not_loop(booted):
    booted.run("systemctl stop lcmstation; cd /etc/lcmstation; mv station.yaml away; "
               "! systemctl start lcmstation")
    assert booted.show("ActiveState") == "failed"
    assert "/etc/lcmstation/station.yaml: No such file" in booted.journal()
    booted.run("cd /etc/lcmstation; mv away station.yaml")
