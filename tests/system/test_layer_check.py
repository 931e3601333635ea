"""The linter that keeps includes pointing down."""
import subprocess
import sys

from support.paths import ROOT


def test_the_layer_check_objects_to_an_include_that_points_up(tmp_path):
    (tmp_path / "drivers").mkdir()
    (tmp_path / "drivers" / "x.c").write_text('#include "base/log.h"\n#include "db/store.h"\n')
    done = subprocess.run([sys.executable, ROOT / ".ci" / "check_layers.py", tmp_path],
                          capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr == 'drivers/x.c:2: #include "db/store.h" points up from drivers to db\n'
