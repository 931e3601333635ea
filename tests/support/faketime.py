"""libfaketime, for the product's long time-outs and pauses in real time."""
import os
from pathlib import Path


def hurried(factor):
    """The environment for a process whose clocks and waits run so many times faster."""
    library, = Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1")
    return {**os.environ, "LD_PRELOAD": str(library), "FAKETIME": f"+0 x{factor}",
            "ASAN_OPTIONS": "verify_asan_link_order=0"}
