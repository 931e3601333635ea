"""Who may use the server, its limits, and its event stream."""
import html
import json
from contextlib import ExitStack, contextmanager
from http.client import HTTPResponse
from urllib.parse import urlencode, urlsplit

import pytest

from support.http import assert_problem, connect, fetch, receive
from support.station import PANELS, Daemon, lcmstation, until

UNIT = json.dumps({"panel": "P320HVN04.0", "serial": "A"}).encode()
POST = b"POST /api/v1/runs HTTP/1.1\r\nHost: localhost\r\n"


@pytest.fixture
def daemon(database):
    with Daemon(database, "--sim", "--fast") as served:
        yield served


@contextmanager
def event_stream(daemon):
    with connect(daemon) as connection, HTTPResponse(connection) as response:
        connection.sendall(b"GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
        response.begin()
        yield response


def next_event(stream):
    name, data, end = (stream.readline().decode() for _ in range(3))
    assert name.startswith("event: ") and data.startswith("data: ") and end == "\n"
    return name[7:-1], json.loads(data[6:])


def test_the_station_describes_itself(daemon):
    assert fetch(daemon, "GET", "/healthz").status == 200
    station = daemon.api("/station")[1]
    assert (station["simulated"], station["time"]) == (True, "virtual")
    assert {panel["model"] for panel in daemon.api("/panels")[1]["panels"]} == set(PANELS)


def test_the_dashboard_comes_with_a_strict_policy(daemon):
    page = fetch(daemon, "GET", "/")
    policy = page.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy
    head = fetch(daemon, "HEAD", "/")
    assert (head.status, int(head.headers["Content-Length"])) == (200, len(page.body))
    assert_problem(fetch(daemon, "GET", "/ui/../server.c"), 404)


def test_another_sites_page_starts_and_reads_nothing(daemon):
    for headers in ({"Origin": "http://other.example"},
                    {"Origin": "null"},
                    {"Origin": "http://127.0.0.1:1"},
                    {"Origin": daemon.url[:-1] + ".other.example"},
                    {"Host": "other.example"},
                    {"Host": "other.example", "Origin": "http://other.example"}):
        assert_problem(fetch(daemon, "POST", "/api/v1/runs", UNIT, headers), 403)
        assert_problem(fetch(daemon, "GET", "/api/v1/runs", None, headers), 403)
    assert daemon.api("/runs")[1]["runs"] == []


def test_its_own_page_and_plain_clients_start_runs(daemon):
    for headers in ({}, {"Origin": daemon.url[:-1]},
                    {"Content-Type": "application/x-www-form-urlencoded"}):
        answer = fetch(daemon, "POST", "/api/v1/runs", UNIT, headers)
        assert answer.status == 202
        daemon.result(json.loads(answer.body)["id"])


def test_a_port_in_use_is_named(daemon, tmp_path):
    address = urlsplit(daemon.url).netloc
    done = lcmstation("serve", "--sim", "--db", tmp_path / "other.db", "--listen", address)
    assert done.returncode == 3
    assert address in done.stderr and "in use" in done.stderr


def test_a_body_in_pieces_is_read_whole_and_holds_up_nothing(daemon):
    with connect(daemon) as connection:
        connection.sendall(POST + b"Content-Length: %d\r\n\r\n" % len(UNIT))
        for start in range(0, len(UNIT), 7):
            assert daemon.api("/runs")[1]["runs"] == []
            connection.sendall(UNIT[start:start + 7])
        assert receive(connection).status == 202


def test_a_body_that_breaks_off_starts_nothing(daemon):
    with connect(daemon) as connection:
        connection.sendall(POST + b"Content-Length: %d\r\n\r\n" % (len(UNIT) + 1) + UNIT)
        connection.shutdown(1)
        assert connection.recv(1) == b""
    assert daemon.api("/runs")[1]["runs"] == []


def test_bodies_are_limited_to_16_kib(daemon):
    assert_problem(fetch(daemon, "POST", "/api/v1/runs", UNIT.ljust(16385)), 413, "16 KiB")
    assert_problem(fetch(daemon, "POST", "/api/v1/session", b" " * 1025), 413, "1 KiB")
    assert_problem(fetch(daemon, "POST", "/api/v1/runs", iter([UNIT, b" " * 2**21])), 413)
    with connect(daemon) as connection:
        connection.sendall(POST + b"Content-Length: 99999999999\r\n\r\n")
        assert_problem(receive(connection), 413)
    assert fetch(daemon, "POST", "/api/v1/runs", iter([b" " * (16384 - len(UNIT)), UNIT])
                 ).status == 202


def test_events_follow_a_run_and_keep_alive(daemon):
    with event_stream(daemon) as stream:
        assert stream.headers["Content-Type"] == "text/event-stream"
        assert next_event(stream) == ("station", daemon.api("/station")[1])
        assert next_event(stream) == ("alive", {})
        run = daemon.start(panel="P320HVN04.0", serial="A")

        def verdict():
            name, station = next_event(stream)
            return name == "station" and (station["slots"][0]["run"] or {}).get("verdict")
        assert until(verdict) == "pass"
        assert daemon.api(f"/runs/{run}")[1]["verdict"] == "pass"


def test_stalled_clients_block_neither_a_run_nor_the_shutdown(daemon):
    with ExitStack() as held:
        for _ in range(64):
            assert held.enter_context(event_stream(daemon)).status == 200
            held.enter_context(connect(daemon)).sendall(POST)
        assert_problem(fetch(daemon, "GET", "/api/v1/events"), 503, "64")
        assert daemon.result(daemon.start(panel="P320HVN04.0", serial="A"))["verdict"] == "pass"
        assert daemon.stop() == 0


def test_a_closed_stream_frees_its_place(daemon):
    def opens():
        with event_stream(daemon) as stream:
            return stream.status == 200
    for _ in range(65):
        until(opens, "a free place")


def test_idle_connections_make_room_and_leave_streams_alone(daemon):
    with event_stream(daemon) as stream, ExitStack() as held:
        idle = [held.enter_context(connect(daemon)) for _ in range(300)]
        for connection in idle[256::2]:
            connection.sendall(POST)
        run = daemon.start(panel="P320HVN04.0", serial="A")
        assert idle[0].recv(1) == b""
        metrics = fetch(daemon, "GET", "/metrics").body
        assert int(metrics.split(b"\nlcmstation_http_connections ")[1].split()[0]) <= 256
        assert until(lambda: next_event(stream)[1].get("slots", [{}])[0].get("run"))["id"] == run


def test_long_addresses_and_headers_are_refused(daemon):
    assert fetch(daemon, "GET", "/healthz", None, {"X-Padding": "x" * 8000}).status == 200
    for start, status in (b"GET /", b"414"), (POST + b"X-Padding: ", b"431"):
        with connect(daemon) as connection:
            connection.sendall(start + b"x" * 40000)
            assert connection.recv(12)[9:] == status


def test_a_hostile_serial_stays_text_in_every_answer(daemon):
    serial = "=<img src=x>]]>&\"';--%s\\面"
    run = daemon.result(daemon.start(panel="P320HVN04.0", serial=serial, lot=serial))["id"]
    query = urlencode({"simulated": "true", "lot": serial, "measurement": "vdd.inrush"})
    point, = daemon.api(f"/stats?{query}")[1]["measurement"]["chart"]["points"]
    assert point["serial"] == daemon.api("/audit")[1]["entries"][0]["detail"]["serial"] == serial
    assert daemon.api("/stats?" + urlencode({"measurement": serial}))[1]["measurement"][
        "name"] == serial
    for name in "html", "junit":
        answer = fetch(daemon, "GET", f"/api/v1/runs/{run}/report?format={name}")
        assert b"<img" not in answer.body and serial in html.unescape(answer.body.decode())
        assert "img src" not in str(answer.headers)
