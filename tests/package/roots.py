"""Debian roots in the cache: a clean one to install into, and ARM ones to compile against."""
import hashlib
import os
import platform
import re
from pathlib import Path

from kernel.debian import KEYRING, RELEASE, Archive, cached, call, mirrors
from support.paths import ROOT

TRIPLETS = {"arm64": "aarch64-linux-gnu", "armhf": "arm-linux-gnueabihf"}


def obstacle(needs_root=False):
    """Why this machine cannot make these roots, or None."""
    release = Path("/etc/os-release")
    if not release.exists() or f"VERSION_CODENAME={RELEASE}" not in release.read_text():
        return f"the roots are made from the packages of Debian {RELEASE}, which this is not"
    if platform.machine() != "x86_64":
        return "these tests are written for an x86-64 machine"
    if needs_root and os.geteuid() != 0:
        return "installing into a clean root needs root: run tests/package with sudo"
    return None


def clean_root():
    """A minimal system with systemd, and none of the libraries that only the product needs."""
    def fill(folder, scratch):
        source = f"deb [signed-by={KEYRING}] {mirrors()[RELEASE]} {RELEASE} main"
        # Its mounts stay in a namespace of their own, whatever becomes of it.
        call("unshare", "--mount", "mmdebstrap", "--variant=apt", "--include=systemd,udev",
             "--skip=cleanup/apt/lists", RELEASE, folder / "root", source,
             '--aptopt=Acquire::Retries "3"', '--aptopt=Acquire::Languages "none"',
             "--dpkgopt=force-unsafe-io")

    return cached(f"root-{RELEASE}", fill) / "root"


def sysroot(architecture):
    """The libraries that `run` installs for a build, and cmocka, for another architecture."""
    listed = re.search(r"BUILD_PACKAGES=\((.*?)\)", (ROOT / "run").read_text(), re.S)[1].split()
    packages = [name for name in listed if name.endswith("-dev")] + ["libcmocka-dev"]

    def fill(folder, scratch):
        archive = Archive(scratch, {RELEASE: mirrors()[RELEASE]}, architecture)
        archive.unpack(archive.with_all_dependencies(packages), folder)
        for link in folder.rglob("*"):
            if link.is_symlink() and (target := os.readlink(link)).startswith("/"):
                link.unlink()
                link.symlink_to(os.path.relpath(f"{folder}{target}", link.parent))

    digest = hashlib.sha256(" ".join(packages).encode()).hexdigest()[:8]
    return cached(f"sysroot-{RELEASE}-{architecture}-{digest}", fill)
