"""One guest serves every test here. A test that uses `build` runs once for each libgpiod."""
import json
import os

import pytest

from kernel import debian, hardware, image
from kernel.guest import Guest
from support.machine import require
from support.paths import BUILD, ROOT

# What the guest runs; each is also built against libgpiod 2.
TARGETS = ["wires_shell", "lcmstation"]
STUB_ADDRESSES = [0x40, 0x41, 0x48, 0x49, 0x4A, 0x50, 0x60, 0x61, 0x74]


@pytest.fixture(scope="session")
def guest(tmp_path_factory):
    require(image.obstacle())
    machine = Guest(image.image(), tmp_path_factory.mktemp("guest"))
    try:
        machine.boot()
        yield machine
    finally:
        machine.close()


@pytest.fixture(scope="session")
def build_with_libgpiod2(guest):
    folder = BUILD / "libgpiod2"
    debian.call("cmake", "-S", ROOT, "-B", folder, "-DLCM_TESTS=ON", "-DCMAKE_BUILD_TYPE=Debug",
                f"-DLCM_WERROR={'ON' if os.environ.get('CI') else 'OFF'}",
                env={"PKG_CONFIG_PATH": str(debian.libgpiod2() / "pkgconfig")})
    debian.call("cmake", "--build", folder, "-j", os.cpu_count(), "--target", *TARGETS)
    return folder


@pytest.fixture(params=["libgpiod1", "libgpiod2"])
def build(request, guest):
    second = request.param == "libgpiod2"
    folder = request.getfixturevalue("build_with_libgpiod2") if second else BUILD
    soname = "libgpiod.so.3" if second else "libgpiod.so.2"
    for program in ["tests/wires_shell", "lcmstation"]:
        assert soname in debian.call("ldd", folder / program)
    return folder


@pytest.fixture(scope="session")
def stub(guest):
    return hardware.I2cStub(guest, STUB_ADDRESSES)


class Refused(Exception):
    pass


class Shell:
    """tests/tools/wires_shell.c in the guest."""

    def __init__(self, guest, build):
        self.process = guest.start(build / "tests/wires_shell")

    def __call__(self, command, **arguments):
        self.process.send(json.dumps({"do": command, **arguments}))
        word, _, rest = self.process.receive().partition(" ")
        if word != "ok":
            raise Refused(rest)
        return rest

    def refusal(self, command, **arguments):
        with pytest.raises(Refused) as caught:
            self(command, **arguments)
        return str(caught.value)

    def device(self, name, driver, **settings):
        self("device", name=name, driver=driver, settings=settings)
        return self("connect", name=name)

    def close(self):
        self.process.send("quit")
        assert self.process.wait() == (0, "")


@pytest.fixture
def open_shell(guest):
    shells = []

    def start(build=BUILD):
        shells.append(Shell(guest, build))
        return shells[-1]

    yield start
    for each in shells:
        each.close()


@pytest.fixture
def shell(open_shell):
    return open_shell()
