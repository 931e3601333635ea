"""The OpenAPI document against the table of routes, and against real answers."""
import json
import re

import pytest
from jsonschema import Draft202012Validator, ValidationError

from support.http import fetch
from support.openapi import DOCUMENT, validate
from support.paths import ROOT
from support.station import Daemon, lcmstation, until
from support.tokens import add_token, bearer

API = "/api/v1"
ROLES = ["none", "viewer", "operator", "engineer"]
OPERATIONS = {(method.upper(), path): operation for path, item in DOCUMENT["paths"].items()
              for method, operation in item.items()}


def resolve(node):
    if "$ref" not in node:
        return node
    _, _, kind, name = node["$ref"].split("/")
    return DOCUMENT["components"][kind][name]


def routes_in_source():
    """(method, path) to (role, parameters), where None allows any parameter."""
    source = (ROOT / "web/routes/routes.c").read_text()
    for name, text in [("API_ROOT", API), *re.findall(r'#define (\w+) "(.*)"', source)]:
        source = source.replace(name, f'"{text}"')
    table = re.sub(r'"\s+"', "", source.split("routes[] = {")[1].split("};")[0])
    rows = [[cell.strip().strip('"') for cell in row.split(",")]
            for row in re.findall(r'\{("[A-Z]+",.*?)\},\n', table, re.DOTALL)]
    assert len(rows) == table.count("ROLE_")
    return {(row[0], row[1]): (row[3][5:].lower(), None if row[5] == "NULL" else row[5].split())
            for row in rows}


def test_every_route_is_described_with_its_role_and_parameters():
    routes = routes_in_source()
    assert set(routes) == set(OPERATIONS)
    for key, (role, parameters) in routes.items():
        described = [one["name"] for one in map(resolve, OPERATIONS[key].get("parameters", []))
                     if one["in"] == "query"]
        assert (OPERATIONS[key]["x-role"], sorted(described)) == (role, sorted(parameters or []))


def test_the_schemas_are_schemas_and_refuse_what_differs():
    for schema in DOCUMENT["components"]["schemas"].values():
        Draft202012Validator.check_schema(schema)
    session = {"required": True, "name": None, "role": None}
    validate(session, {"$ref": "#/components/schemas/Session"})
    for wrong in {**session, "role": "root"}, {**session, "more": 1}, {"required": True}:
        with pytest.raises(ValidationError):
            validate(wrong, {"$ref": "#/components/schemas/Session"})


class Client:
    """Holds each request and its answer against the document."""

    def __init__(self, daemon, token):
        self.daemon = daemon
        self.headers = bearer(token)
        self.called = set()

    def __call__(self, method, address, body=None, status=200):
        key, = [(method, path) for known, path in OPERATIONS if known == method
                and re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", path), address.split("?")[0])]
        operation = OPERATIONS[key]
        if body and status < 300:
            validate(body, operation["requestBody"]["content"]["application/json"]["schema"])
        answer = fetch(self.daemon, method, address, body and json.dumps(body), self.headers)
        assert answer.status == status, answer.body
        self.called.add(key)

        kind = answer.headers["Content-Type"].split(";")[0]
        is_general = status in (400, 401, 403, 413, 503)
        response = resolve(operation["responses"]["default" if is_general else str(status)])
        value = json.loads(answer.body) if re.search(r"[/+]json$", kind) else answer.body.decode()
        validate(value, response["content"][kind]["schema"])
        return value


def test_every_operation_answers_as_described(database):
    token = add_token(database, "En", "engineer")
    unit = {"panel": "P320HVN04.0", "serial": "A", "lot": "L", "slot": 1}
    with Daemon(database, "--sim", "--fast", "--slots", 2) as daemon:
        call = Client(daemon, token)
        for faults in [], ["current-high"], ["no-panel"]:
            call("POST", f"{API}/runs", {**unit, "inject": faults}, 202)
            until(lambda: call("GET", f"{API}/station")["slots"][0]["state"] == "idle")
        call("POST", f"{API}/runs", {"label": "?"}, 422)
        call("POST", f"{API}/runs/1/answer", {"prompt": 1, "choice": "pass"}, 409)
        call("POST", f"{API}/runs/1/abort", status=409)
        call("GET", f"{API}/runs/9", status=404)
        call("GET", f"{API}/plant/history?serial=A", status=404)
        for path in ["/runs?limit=2", "/runs/1", "/runs/3?series=true", "/runs/1/recipe",
                     "/export", "/panels", "/outbox", "/audit", "/session",
                     "/stats?measurement=none", "/stats?simulated=true&measurement=vdd.inrush"]:
            call("GET", API + path)
        for name in "html", "csv", "json", "junit", "openhtf":
            call("GET", f"{API}/runs/2/report?format={name}")
        for line in call("GET", f"{API}/export?format=jsonl").splitlines():
            validate(json.loads(line), {"$ref": "#/components/schemas/Run"})
        for path in "/", "/ui/main.js", "/healthz", "/metrics":
            call("GET", path)
        batch = call("POST", f"{API}/batches", {"file": "B1\nB2", "panel": "T320HVN01.2"}, 202)
        until(lambda: call("GET", f"{API}/batches/{batch['id']}?first=2")["state"] == "ended")
        call("POST", f"{API}/batches/{batch['id']}/abort", status=409)
        call("POST", f"{API}/panels/reload")
        call("POST", f"{API}/slots/2/restore")
        call("POST", f"{API}/session", {"token": token})
        call("DELETE", f"{API}/session")

        served = call("GET", f"{API}/openapi.json")
        assert served["paths"] == DOCUMENT["paths"]
        assert served["info"]["version"] == lcmstation("--version").stdout.split()[1]
        # A stream has no end to read up to; its events are /station's answer.
        call.headers = {}
        call("GET", f"{API}/events", status=401)
    assert call.called == set(OPERATIONS)


def test_every_operation_refuses_the_roles_below_its_own(database):
    headers = {"none": {}, **{role: bearer(add_token(database, role, role))
                              for role in ROLES[1:-1]}}
    with Daemon(database, "--sim") as daemon:
        for (method, path), operation in OPERATIONS.items():
            assert method == "GET" or operation["x-role"] in ROLES[2:] or path == f"{API}/session"
            for role in ROLES[:ROLES.index(operation["x-role"])]:
                answer = fetch(daemon, method, re.sub(r"\{\w+\}", "1", path), None, headers[role])
                assert answer.status == (401 if role == "none" else 403), (method, path, role)


def test_what_never_was_is_not_found_whatever_is_asked_of_it(database):
    with Daemon(database, "--sim") as daemon:
        call = Client(daemon, "")
        for method, path in OPERATIONS:
            if "{" in path:
                body = {"prompt": 1, "choice": "good"} if path.endswith("/answer") else None
                call(method, re.sub(r"\{\w+\}", "9", path), body, 404)


def test_a_batch_ignores_no_setting_and_the_audit_trail_has_them(database):
    token = add_token(database, "En", "engineer")
    with Daemon(database, "--sim", "--fast") as daemon:
        call = Client(daemon, token)
        batches = f"{API}/batches?panel=T320HVN01.2&lot=L1"
        refusal = call("POST", f"{batches}&encoding=big5", {"file": "B1"}, 400)
        assert "'encoding'" in refusal["detail"]
        batch = call("POST", batches, {"file": "B1", "lot": "L2", "operator": ""}, 202)
        until(lambda: call("GET", f"{API}/batches/{batch['id']}")["state"] == "ended")
        run = call("GET", f"{API}/runs/1")
        assert (run["lot"], run["operator"]) == ("L2", "En")
        detail = call("GET", f"{API}/audit")["entries"][0]["detail"]
        assert (detail["panel"], detail["lot"]) == ("T320HVN01.2", "L2")
