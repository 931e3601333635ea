import pytest

from support.postgres import Plant, Server


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture
def plant(server, tmp_path):
    return Plant(server, tmp_path).set_up()
