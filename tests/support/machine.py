"""What some tests need of the machine that runs them."""
import os

import pytest


def require(obstacle):
    """Skips the test if something stands in its way, except in CI, where all must run."""
    if obstacle:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(obstacle)
