"""Tokens, roles, sessions, TLS and the audit trail. Every connection is to 127.0.0.1."""
import json
import os
import socket
import ssl
from contextlib import closing
from http.client import HTTPResponse, HTTPSConnection
from urllib.parse import urlsplit

import pytest

from support.http import assert_problem, connect, fetch
from support.network import free_port
from support.station import NOTEBOOK, PATIENCE, Daemon, lcmstation, until
from support.tls import make_certificate
from support.tokens import add_token, bearer, revoke

UNIT = {"panel": NOTEBOOK, "serial": "A", "plan": "aging"}
NOBODY = {"required": True, "name": None, "role": None}


def call(daemon, method, path, headers=None, body=None):
    return fetch(daemon, method, "/api/v1" + path, body and json.dumps(body), headers)


def read(daemon, path, headers=None):
    answer = call(daemon, "GET", path, headers)
    assert answer.status == 200, answer.body
    return json.loads(answer.body)


def sign_in(daemon, token):
    answer = call(daemon, "POST", "/session", body={"token": token})
    assert answer.status == 200
    return {"Cookie": answer.headers["Set-Cookie"].split(";")[0]}


def on_every_address(database, *arguments):
    daemon = Daemon(database, "--sim", *arguments, listen="0.0.0.0:0")
    daemon.url = daemon.url.replace("0.0.0.0", "127.0.0.1")
    return daemon


def test_loopback_is_open_until_a_token_exists(database):
    with Daemon(database, "--sim") as daemon:
        assert read(daemon, "/session") == {"required": False, "name": None, "role": "engineer"}
        assert read(daemon, "/audit")["entries"] == []
        token = add_token(database, "Mei", "viewer")
        assert read(daemon, "/session") == NOBODY
        for headers in ({}, bearer(""), bearer(token[:-1]), bearer(token + "0")):
            answer = call(daemon, "GET", "/runs", headers)
            assert_problem(answer, 401)
            assert answer.headers["WWW-Authenticate"].startswith("Bearer")
        assert read(daemon, "/runs", bearer(token))["runs"] == []


@pytest.mark.parametrize("arguments", [["--listen", "0.0.0.0:0"], ["--listen", "[::]:0"],
                                       ["--listen", "127.0.0.1:0", "--host-names", "a.example"]])
def test_other_addresses_are_refused_without_tokens(database, arguments):
    for _ in "no store", "no token left":
        done = lcmstation("serve", "--sim", "--db", database, *arguments)
        assert done.returncode == 2 and "lcmstation token add" in done.stderr
        add_token(database, "Mei", "viewer")
        revoke(database, "Mei")


def test_beyond_loopback_the_last_revocation_opens_nothing(database):
    token = add_token(database, "Mei", "engineer")
    with on_every_address(database) as daemon:
        assert read(daemon, "/session", bearer(token))["role"] == "engineer"
        revoke(database, "mei")
        assert_problem(call(daemon, "GET", "/runs", bearer(token)), 401, "revoked")
        assert_problem(call(daemon, "POST", "/runs", body=UNIT), 401)


def test_host_and_origin_beyond_loopback(database):
    token = bearer(add_token(database, "Mei", "viewer"))
    with on_every_address(database, "--host-names", "line3.example,line3") as daemon:
        for host in ("192.0.2.7:8080", "[2001:db8::7]", "Line3.example:8080", "line3",
                     socket.gethostname()):
            read(daemon, "/runs", {**token, "Host": host, "Origin": f"http://{host}"})
            assert_problem(call(daemon, "GET", "/runs",
                                {**token, "Host": host, "Origin": "http://other.example"}), 403)
        for host in ("other.example", "line3.example.other.example", "192.0.2.7.other.example"):
            assert_problem(call(daemon, "GET", "/runs",
                                {**token, "Host": host, "Origin": f"http://{host}"}), 403, host)


def test_roles_and_the_audit_trail(database):
    name = "美 <b>'\""
    viewer, operator, engineer = (bearer(add_token(database, *pair)) for pair in [
        ("Vi", "viewer"), (name, "operator"), ("En", "engineer")])
    with Daemon(database, "--sim") as daemon:
        assert_problem(call(daemon, "POST", "/runs", viewer, UNIT), 403, "operator")
        assert json.loads(call(daemon, "POST", "/runs", operator, UNIT).body)["operator"] == name
        assert_problem(call(daemon, "POST", "/runs/1/abort", viewer), 403)
        assert read(daemon, "/runs/1", viewer)["verdict"] is None
        assert call(daemon, "POST", "/runs/1/abort", engineer).status == 202
        assert_problem(call(daemon, "GET", "/audit", operator), 403, "engineer")

        page = read(daemon, "/audit?limit=4", engineer)
        assert [(one["actor"], one["action"], one["refused"], one["run"], one["address"])
                for one in page["entries"]] == [
            ("En", "run.abort", False, 1, "127.0.0.1"),
            ("Vi", "run.abort", True, None, "127.0.0.1"),
            (name, "run.start", False, 1, "127.0.0.1"),
            ("Vi", "run.start", True, None, "127.0.0.1")]
        assert page["entries"][2]["detail"] == {"path": "/api/v1/runs", **UNIT}
        rest = read(daemon, f"/audit?cursor={page['next']}", engineer)
        assert [(one["action"], one["detail"]["name"]) for one in rest["entries"]] == [
            ("token.add", "En"), ("token.add", name), ("token.add", "Vi")]


def test_without_its_store_the_daemon_stays_closed_and_can_stop_a_run(database, tmp_path):
    token = bearer(add_token(database, "Mei", "operator"))
    with Daemon(database, "--sim", ends_with=3) as daemon:
        assert call(daemon, "POST", "/runs", token, UNIT).status == 202
        database.rename(tmp_path / "moved")
        assert_problem(call(daemon, "POST", "/runs/1/abort"), 401)
        assert call(daemon, "POST", "/runs/1/abort", token).status == 202
        until(lambda: read(daemon, "/station", token)["slots"][0]["state"] == "idle")
        assert not database.exists()


def test_a_session_lasts_through_a_restart_until_it_is_ended(database):
    token = add_token(database, "Mei", "operator")
    address = f"127.0.0.1:{free_port()}"
    with Daemon(database, "--sim", listen=address) as daemon:
        assert_problem(call(daemon, "POST", "/session", body={"token": "lcm_wrong"}), 401)
        answer = call(daemon, "POST", "/session", body={"token": f" {token}\n"})
        assert {"HttpOnly", "SameSite=Strict"} <= set(answer.headers["Set-Cookie"].split("; "))
        first, second = sign_in(daemon, token), sign_in(daemon, token)
    name, secret = first["Cookie"].split("=")
    for hidden in token, secret:
        assert hidden[4:].encode() not in database.read_bytes()

    with Daemon(database, "--sim", listen=address) as daemon:
        assert read(daemon, "/session", first) == {**NOBODY, "name": "Mei", "role": "operator"}
        assert read(daemon, "/session", bearer(secret)) == NOBODY
        assert read(daemon, "/session", {"Cookie": f"{name}={token}"}) == NOBODY
        assert_problem(call(daemon, "POST", "/runs", {**first, "Origin": "http://127.0.0.1:1"},
                            UNIT), 403)
        assert "Max-Age=0" in call(daemon, "DELETE", "/session", first).headers["Set-Cookie"]
        assert read(daemon, "/session", first) == NOBODY
        assert read(daemon, "/session", second)["name"] == "Mei"
        revoke(database, "Mei")
        add_token(database, "Mei", "engineer")
        assert read(daemon, "/session", second) == NOBODY


def test_an_event_stream_ends_with_its_token(database):
    token = add_token(database, "Mei", "viewer")
    add_token(database, "En", "engineer")
    with Daemon(database, "--sim") as daemon, connect(daemon) as connection:
        connection.sendall(b"GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n"
                           b"Authorization: Bearer %s\r\n\r\n" % token.encode())
        with HTTPResponse(connection) as stream:
            stream.begin()
            assert stream.readline() == b"event: station\n"
            revoke(database, "Mei")
            until(lambda: not stream.readline(), "the stream's end")


def test_the_token_command(database):
    added = lcmstation("token", "add", "Mei", "--role", "viewer", "--json", "--db", database)
    token = json.loads(added.stdout)["token"]
    listed = lcmstation("token", "list", "--db", database, "--json").stdout
    assert [(one["name"], one["role"]) for one in json.loads(listed)] == [("Mei", "viewer")]
    assert token not in listed and len(token) == 68
    for arguments, cause in [(["add", "MEI", "--role", "engineer"], "already"),
                             (["add", "Li"], "--role"), (["add", "Li", "--role", "root"], "--role"),
                             (["add", "a\nb", "--role", "viewer"], "one line"),
                             (["revoke", "Li"], "no token"), (["revoke"], "NAME"), ([], "NAME")]:
        done = lcmstation("token", *arguments, "--db", database)
        assert (done.returncode, done.stdout) == (2, "") and cause in done.stderr


def test_tls_and_a_token_from_the_command_line(database, tmp_path):
    certificate, key = make_certificate(tmp_path, "own")
    token = add_token(database, "Mei", "operator")
    trust = ssl.create_default_context(cafile=certificate)
    with on_every_address(database, "--fast", "--tls-cert", certificate,
                          "--tls-key", key) as daemon:
        address = urlsplit(daemon.url).netloc
        with closing(HTTPSConnection(address, timeout=PATIENCE, context=trust)) as tls:
            for scheme, status in ("http", 403), ("https", 200):
                tls.request("POST", "/api/v1/session", json.dumps({"token": token}),
                            {"Origin": f"{scheme}://{address}"})
                answer = tls.getresponse()
                assert answer.status == status, answer.read()
                answer.read()
            assert answer.headers["Set-Cookie"].endswith("; Secure")

        def run(**variables):
            return lcmstation("run", "--server", daemon.url, "--panel", "G156HAN02.0", "--serial",
                              "A", "--json", env={**os.environ, **variables})
        assert "LCMSTATION_CA_FILE" in run(LCMSTATION_TOKEN=token).stderr
        refused = run(LCMSTATION_CA_FILE=certificate)
        assert refused.returncode == 2 and "LCMSTATION_TOKEN" in refused.stderr
        record = json.loads(run(LCMSTATION_CA_FILE=certificate, LCMSTATION_TOKEN=token).stdout)
        assert (record["id"], record["verdict"], record["operator"]) == (1, "pass", "Mei")


def test_wrong_tls_files_are_named(database, tmp_path):
    certificate, _ = make_certificate(tmp_path, "own")
    for arguments, cause in [([], "both"), (["--tls-key", tmp_path / "absent"], "absent"),
                             (["--tls-key", certificate], "own.pem"),
                             (["--tls-key", make_certificate(tmp_path, "other")[1]], "other.key")]:
        done = lcmstation("serve", "--sim", "--db", database, "--listen", "127.0.0.1:0",
                          "--tls-cert", certificate, *arguments)
        assert done.returncode == 2 and cause in done.stderr
