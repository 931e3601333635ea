"""Steers tests/shims/host_faults.c: the clocks and the disk as one process sees them."""
import ctypes
import mmap
import os

from support.paths import TOOLS


class Controls(ctypes.Structure):
    _fields_ = [("clock_step", ctypes.c_int64), ("write_error", ctypes.c_int64),
                ("slept", ctypes.c_int64), ("suspended", ctypes.c_int64)]


def host_faults(folder):
    """Returns the controls, and the environment for the process that they are to reach."""
    path = folder / "host-faults"
    path.write_bytes(bytes(ctypes.sizeof(Controls)))
    with path.open("r+b") as file:
        controls = Controls.from_buffer(mmap.mmap(file.fileno(), 0))
    return controls, {
        **os.environ, "LD_PRELOAD": str(TOOLS / "libhost_faults.so"), "LCM_HOST_FAULTS": str(path),
        "ASAN_OPTIONS": "verify_asan_link_order=0"}
