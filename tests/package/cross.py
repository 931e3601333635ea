"""Builds for ARM with warnings as errors, in build-arm64 and build-armhf.

    PYTHONPATH=tests python3 -m package.cross ARCHITECTURE [TARGET]
"""
import os
import sys

from kernel.debian import call
from package.roots import TRIPLETS, sysroot
from support.paths import ROOT

EMULATORS = {"arm64": "qemu-aarch64", "armhf": "qemu-arm"}


def emulator(architecture):
    return [EMULATORS[architecture], "-L", str(sysroot(architecture))]


def build(architecture, target="lcmstation"):
    """Unoptimised, which takes a third of the time. Returns the build's folder."""
    triplet, root = TRIPLETS[architecture], sysroot(architecture)
    folder = ROOT / f"build-{architecture}"
    libraries = [f"{root}/usr/lib/{triplet}", f"{root}/lib/{triplet}"]
    settings = {
        "CMAKE_SYSTEM_NAME": "Linux",
        "CMAKE_C_COMPILER": f"{triplet}-gcc",
        "CMAKE_SYSROOT": root,
        "CMAKE_CROSSCOMPILING_EMULATOR": ";".join(emulator(architecture)),
        "CMAKE_EXE_LINKER_FLAGS": f"-Wl,-rpath-link,{':'.join(libraries)}",
        "CMAKE_BUILD_TYPE": "Debug",
        "CMAKE_C_FLAGS_DEBUG": "-O0",
        "LCM_WERROR": "ON",
        "LCM_TESTS": "ON",
    }
    env = {"PKG_CONFIG_SYSROOT_DIR": str(root), "PKG_CONFIG_PATH": "",
           "PKG_CONFIG_LIBDIR": f"{libraries[0]}/pkgconfig:{root}/usr/share/pkgconfig"}
    # CMake would keep the paths that it found in another sysroot.
    if not (folder / root.name).exists():
        call("rm", "-rf", folder)
    call("cmake", "-S", ROOT, "-B", folder,
         *(f"-D{name}={value}" for name, value in settings.items()), env=env)
    (folder / root.name).touch()
    call("cmake", "--build", folder, "-j", os.cpu_count(), "--target", target, env=env)
    return folder


if __name__ == "__main__":
    print(build(*sys.argv[1:]))
