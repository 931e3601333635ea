import shutil
from pathlib import Path

import pytest

from kernel.debian import call
from package import roots
from support.machine import require
from support.paths import BUILD, ROOT

ENTER = """root=$1; shift
mount --bind "$root" "$root"
mount -t proc proc "$root/proc"
mount -t devpts -o newinstance,ptmxmode=0666 devpts "$root/dev/pts"
exec chroot "$root" env -u XDG_DATA_HOME -u TMPDIR "$@"
"""


def make_deb(folder, **env):
    def manifests():
        return {path: path.stat().st_mtime_ns for path in BUILD.glob("install_manifest*")}

    before = manifests()
    deb = Path(call(ROOT / "daemon/package/make-deb", BUILD, folder, env=env).strip())
    assert manifests() == before, "packing must leave the record of a real installation alone"
    return deb


class System:
    """A copy of the clean root. Nothing of the checkout can be seen from inside."""

    def __init__(self, path):
        self.path = path

    def command(self, *words):
        """Its mounts and processes end with it."""
        return ["unshare", "--mount", "--pid", "--kill-child", "sh", "-ec", ENTER, "sh", self.path,
                *words]

    def run(self, *words):
        return call(*self.command(*words), env={"DEBIAN_FRONTEND": "noninteractive"})

    def install(self, deb):
        shutil.copy(deb, self.path / "tmp")
        return self.run("apt-get", "install", "-y", "--no-install-recommends", f"/tmp/{deb.name}")

    def copy(self, path):
        call("cp", "-a", self.path, path)
        return System(path)


@pytest.fixture(scope="session")
def debian():
    require(roots.obstacle())


@pytest.fixture(scope="session")
def deb(debian, tmp_path_factory):
    call("cmake", "--build", BUILD, "--target", "man_page")
    return make_deb(tmp_path_factory.mktemp("deb"))


@pytest.fixture(scope="session")
def installed(deb, tmp_path_factory):
    """Just after the package's installation. A test that changes it takes `system` instead."""
    require(roots.obstacle(needs_root=True))
    fresh = System(roots.clean_root()).copy(tmp_path_factory.mktemp("installed") / "root")
    for name in ["etc/resolv.conf", "etc/hosts"]:
        shutil.copy(f"/{name}", fresh.path / name)
    fresh.run("apt-get", "update")
    fresh.install(deb)
    yield fresh
    shutil.rmtree(fresh.path)


@pytest.fixture
def system(installed, tmp_path):
    own = installed.copy(tmp_path / "root")
    yield own
    shutil.rmtree(own.path)
