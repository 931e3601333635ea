"""A station's store, read and changed behind its back."""
import sqlite3
from contextlib import closing

from support.station import PATIENCE


def rows(database, statement, *values):
    with closing(sqlite3.connect(database, PATIENCE, isolation_level=None)) as connection:
        return connection.execute(statement, values).fetchall()


def sql(database, statement, *values):
    """Returns the first column."""
    return [row[0] for row in rows(database, statement, *values)]


def one(database, query):
    value, = sql(database, query)
    return value
