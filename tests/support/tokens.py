"""Gives a store its tokens."""
from support.station import lcmstation


def add_token(database, name, role):
    done = lcmstation("token", "add", name, "--role", role, "--db", database)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def revoke(database, name):
    assert lcmstation("token", "revoke", name, "--db", database).returncode == 0


def bearer(token):
    return {"Authorization": f"Bearer {token}"}
