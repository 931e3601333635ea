"""Debian packages, unpacked into a cache instead of installed.

Run as a program, it prints the folder that holds libgpiod 2's headers.
"""
import fcntl
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

RELEASE = "bookworm"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "lcmstation"
KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"
# kmod and i2c-tools live in sbin, which an ordinary user's PATH lacks.
PATH = os.environ.get("PATH", "/usr/bin:/bin") + ":/usr/sbin:/sbin"


def call(*command, env=None, **options):
    """Returns the output; a failure shows all that the command said."""
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          env={**os.environ, "PATH": PATH, "LC_ALL": "C", **(env or {})},
                          timeout=900, **options)
    if done.returncode:
        raise RuntimeError(f"{command} ended with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def cached(name, fill):
    """The cache's folder of that name, which `fill(folder, scratch)` makes the first time."""
    folder = CACHE / name
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(CACHE / f"{name}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "complete").exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
                fill(folder, Path(scratch))
            (folder / "complete").touch()
    return folder


def mirrors():
    """Suite to address, from this machine's own apt sources."""
    query = ["apt-get", "indextargets", "--format", "$(RELEASE) $(REPO_URI)",
             "Identifier: Packages", "Component: main"]
    # Origins are known only once the machine has fetched its lists.
    lines = call(*query, "Origin: Debian") or call(*query, "--no-release-info")
    found = dict(line.split() for line in reversed(lines.splitlines()))
    if RELEASE not in found:
        raise RuntimeError(f"apt's sources name no mirror for {RELEASE}")
    return found


class Archive:
    """apt with lists of its own: the machine's stay untouched, and may be stale."""

    def __init__(self, folder, suites, architecture=None):
        self.folder = folder
        for part in ["lists/partial", "cache/archives/partial", "parts"]:
            (folder / part).mkdir(parents=True)
        (folder / "status").touch()
        (folder / "sources.list").write_text("".join(
            f"deb [signed-by={KEYRING}] {address} {suite} main\n"
            for suite, address in suites.items()))
        places = {"Etc::sourcelist": "sources.list", "Etc::sourceparts": "parts", "Cache": "cache",
                  "State::lists": "lists", "State::status": "status"}
        self.options = [f"-oDir::{key}={folder / name}" for key, name in places.items()]
        self.options += ["-oAcquire::Languages=none", "-oAcquire::Retries=3"]
        if architecture:
            self.options += [f"-oAPT::Architecture={architecture}",
                             f"-oAPT::Architectures={architecture}"]
        call("apt-get", *self.options, "update")

    def dependencies(self, package):
        lines = call("apt-cache", *self.options, "depends", package).splitlines()
        return [line.split()[1] for line in lines if line.split()[0] == "Depends:"]

    def with_all_dependencies(self, packages):
        plan = call("apt-get", *self.options, "install", "--simulate", "--no-install-recommends",
                    *packages)
        return [line.split()[1] for line in plan.splitlines() if line.startswith("Inst ")]

    def unpack(self, packages, target):
        call("apt-get", *self.options, "download", *packages, cwd=self.folder)
        for package in self.folder.glob("*.deb"):
            call("dpkg-deb", "-x", package, target)
            package.unlink()


def libgpiod2():
    """A root folder with libgpiod 2, and a pkg-config file for it in `pkgconfig`."""
    def fill(folder, scratch):
        archive = Archive(scratch, {f"{RELEASE}-backports": mirrors()[RELEASE]})
        archive.unpack(["libgpiod-dev", "libgpiod3"], folder)
        original = next(folder.glob("usr/lib/*/pkgconfig/libgpiod.pc")).read_text()
        (folder / "pkgconfig").mkdir()
        (folder / "pkgconfig/libgpiod.pc").write_text(original.replace("=/usr", f"={folder}/usr"))

    return cached(f"libgpiod2-{RELEASE}", fill)


if __name__ == "__main__":
    print(libgpiod2() / "usr/include")
