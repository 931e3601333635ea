"""The daemon with a benchmark's probe inside it. See tests/unit/support/probed_daemon.h."""
from __future__ import annotations

import json
import subprocess
from pathlib import Path
from typing import Any

from support.paths import TOOLS
from support.station import Daemon


class ProbedDaemon(Daemon):
    def __init__(self, benchmark: str, database: Path, *arguments: object) -> None:
        super().__init__(database, *arguments, program=TOOLS / f"bench_{benchmark}",
                         stdin=subprocess.PIPE)

    def ask(self, number: int = 0) -> Any:
        print(number, file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())
