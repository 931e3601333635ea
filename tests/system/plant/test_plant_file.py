"""The plant file, and the secrets that it points to."""
import shutil

import pytest

from support.http import fetch
from support.network import closed_port, mes
from support.outbox import send
from support.paths import ROOT
from support.plant_file import write_plant_file, write_secret
from support.postgres import STATION_PASSWORD, Plant, Server
from support.recipes import overlay
from support.station import Daemon, lcmstation, simulate, until
from support.tls import make_certificate

PANEL = "T320HVN01.2"
HUSH = "hunter2hunter2hunter2"
DATABASE = "format: 1\ndatabase:\n  host: 127.0.0.1\n  name: plant\n  user: line\n"
WEBHOOK = "format: 1\nwebhook:\n  url: http://127.0.0.1/\n"


@pytest.mark.parametrize("text, line, cause", [
    ("format: 1\n", 1, "neither a 'database' nor a 'webhook'"),
    (DATABASE.replace("format: 1", "format: 2"), 1, "up to format 1"),
    (DATABASE + f"  password: {HUSH}\n", 6, "unknown key 'password'"),
    (DATABASE + f"  password_file: {HUSH}\n", 6, "cannot be read: No such file"),
    (DATABASE + "  password_file: two-lines\n", 6, "one line"),
    (DATABASE + "  when_unreachable: maybe\n", 6, "go-on"),
    (DATABASE + "  timeout: 1 min\n", 6, "at most 10 s"),
    (DATABASE + "  port: 0\n", 6, "65535"),
    (DATABASE.replace("127.0.0.1", f"postgresql://line:{HUSH}@127.0.0.1"), 3, "not a URL"),
    (DATABASE.replace("name: plant", f"name: plant password={HUSH}"), 4, "name alone"),
    (WEBHOOK, 2, "secret_file"),
    (WEBHOOK + "  secret_file: short\n", 4, "at least 16 bytes"),
    (WEBHOOK + "  secret_file: garbled\n", 4, "not base64"),
    (WEBHOOK.replace("http://", f"ftp://a:{HUSH}@") + "  secret_file: short\n", 3, "http://"),
])
def test_a_bad_file_names_its_line_and_repeats_no_secret(tmp_path, database, text, line, cause):
    for name, secret in {"two-lines": f"{HUSH}\n{HUSH}", "short": HUSH[:7],
                         "garbled": f"whsec_{HUSH}!"}.items():
        write_secret(tmp_path / name, secret)
    (tmp_path / "plant.yaml").write_text(text)
    done = lcmstation("plant", "send", "--plant", tmp_path / "plant.yaml", "--db", database)
    assert done.returncode == 2
    assert f"plant.yaml:{line}:" in done.stderr and cause in done.stderr, done.stderr
    assert HUSH[:7] not in done.stderr


def test_the_example_is_a_plant_file(tmp_path, database):
    for name in "plant.password", "webhook.secret":
        write_secret(tmp_path / name, HUSH)
    simulate(database, PANEL)
    example = (ROOT / "daemon/plant.example.yaml").read_text()
    with closed_port() as port:
        (tmp_path / "plant.yaml").write_text(
            example.replace("host: plant.example", f"host: 127.0.0.1\n  port: {port}")
            .replace("mes.example", f"127.0.0.1:{port}"))
        done = send(database, tmp_path / "plant.yaml")  # with nothing to send
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("encoding, ending", [("utf-8", ""), ("utf-8-sig", " \r\n\r\n"),
                                              ("utf-16", "\r\n")])
def test_a_password_works_however_it_was_saved(plant, tmp_path, encoding, ending):
    plant_file = plant.file()
    (tmp_path / "password").write_bytes((STATION_PASSWORD + ending).encode(encoding))
    (tmp_path / "password").chmod(0o644)
    done = lcmstation("plant", "history", "A", "--plant", plant_file)
    assert done.returncode == 0, done.stderr
    assert "every user of this machine can read the password_file" in done.stderr


def test_no_secret_shows_anywhere(plant, tmp_path, database):
    overlay(tmp_path / "recipes", PANEL, plans={"line": {"requires": "aging"}})
    hush = {name: write_secret(tmp_path / name, HUSH) for name in ("wrong", "secret", "token")}
    log = tmp_path / "log"
    with mes() as receiver, log.open("w") as stderr:
        receiver.answer = lambda record: 422
        plant_file = write_plant_file(
            tmp_path, database=plant.section(password_file=hush["wrong"]),
            webhook={"url": f"http://me:{HUSH}@127.0.0.1:{receiver.port}/{HUSH}?key={HUSH}",
                     "secret_file": hush["secret"], "authorization_file": hush["token"],
                     "send_simulated": True})
        with Daemon(database, "--sim", "--fast", "--plant", plant_file, "--recipes",
                    tmp_path / "recipes", stderr=stderr) as daemon:
            status, refusal = daemon.api("/runs", {"panel": PANEL, "serial": "A"})
            assert status == 503 and HUSH not in str(refusal)
            daemon.result(daemon.start(panel=PANEL, serial="A", plan="aging"))
            until(lambda: all(word in str(daemon.api("/outbox"))
                              for word in ("password authentication failed", "422")))
            seen = [fetch(daemon, "GET", path).body for path in ["/metrics", *(
                f"/api/v1/{rest}" for rest in ["outbox", "station", "audit", "runs/1", "export",
                                               "runs/1/report", "plant/history?serial=A"])]]
        for command in "doctor --sim", "plant send", "plant init", "plant status":
            done = lcmstation(*command.split(), "--plant", plant_file, "--db", database)
            seen.append((done.stdout + done.stderr).encode())
    seen += [log.read_bytes(), database.read_bytes(), *(one.body for one in receiver.messages)]
    assert b"password authentication failed" in log.read_bytes()
    assert not [text for text in seen if HUSH.encode() in text]


def test_tls_can_be_demanded_and_verified(plant, tmp_path):
    def ask(there, **changes):
        return lcmstation("plant", "history", "A", "--plant", there.file(**changes))

    assert "does not support SSL" in ask(plant, sslmode="require").stderr
    server = Server(ssl="on")
    made = make_certificate(tmp_path)
    for source, name in zip(made, ["server.crt", "server.key"]):
        target = shutil.copy(source, server.folder / "data" / name)
        shutil.chown(target, server.folder.stat().st_uid)
        target.chmod(0o600)
    (tmp_path / "other").mkdir()
    with server:
        secure = Plant(server, tmp_path).set_up()
        assert ask(secure, sslmode="verify-full", sslrootcert=made[0].name).returncode == 0
        stranger = str(make_certificate(tmp_path / "other")[0])
        assert "verify failed" in ask(secure, sslmode="verify-full", sslrootcert=stranger).stderr
