"""Verdicts to an MES."""
import base64
import hmac
import json
import ssl

import pytest

from support.faketime import hurried
from support.network import closed_port, mes
from support.outbox import backlog, send
from support.plant_file import write_plant_file, write_secret
from support.station import Daemon, simulate, until
from support.tls import make_certificate

PANEL = "T320HVN01.2"
SECRET = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"


def sign(key, message_id, timestamp, body):
    digest = hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")
    return "v1," + base64.b64encode(digest).decode()


def section(folder, port, secret=SECRET, **changes):
    return {"url": f"http://127.0.0.1:{port}/hook", "send_simulated": True,
            "secret_file": write_secret(folder / "secret", secret), **changes}


def hook_file(folder, port, **changes):
    return write_plant_file(folder, webhook=section(folder, port, **changes))


def accepted(receiver):
    return [message for message in receiver.messages if message.status == 200]


@pytest.fixture
def receiver():
    with mes() as running:
        yield running


@pytest.mark.parametrize("secret, key", [(SECRET, base64.b64decode(SECRET[6:])),
                                         ("plain text, 密鑰 too", "plain text, 密鑰 too".encode())])
def test_a_verdict_is_signed(receiver, tmp_path, database, secret, key):
    # The reference libraries' own example shows that `sign` follows Standard Webhooks.
    assert sign(base64.b64decode(SECRET[6:]), "msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330,
                b'{"test": 2432232314}') == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="
    plant_file = hook_file(tmp_path, receiver.port, secret=secret,
                           authorization_file=write_secret(tmp_path / "token", "Bearer abc"))
    _, record = simulate(database, PANEL, "--plant", plant_file, serial="面板\"1")
    send(database, plant_file, check=True)

    _, headers, body, _, _ = receiver.messages[0]
    assert json.loads(body) == {"type": "run.ended", "superseded": False, "data": record}
    assert (headers["webhook-id"], headers["Authorization"]) == (record["uuid"], "Bearer abc")
    assert headers["webhook-signature"] == sign(key, record["uuid"], headers["webhook-timestamp"],
                                                body)


@pytest.mark.threads
@pytest.mark.parametrize("status", [503, 401, 307])
def test_verdicts_wait_in_order_while_the_mes_is_down(receiver, tmp_path, database, status):
    receiver.answer = lambda record: status
    plant_file = hook_file(tmp_path, receiver.port)
    with Daemon(database, "--sim", "--fast", "--plant", plant_file) as daemon:
        for serial in "ABC":
            daemon.result(daemon.start(panel=PANEL, serial=serial))
        until(lambda: len(receiver.messages) >= 2, "a retry")
        assert str(status) in daemon.api("/outbox")[1]["destinations"][1]["problem"]
        # It comes back just as the oldest is offered.
        receiver.answer = lambda record: 200 if record["id"] == 1 or accepted(receiver) else status
        until(lambda: backlog(database, "webhook")["waiting"] == 0)
    assert [message.record["serial"] for message in accepted(receiver)] == list("ABC")
    assert {message.path for message in receiver.messages} == {"/hook"}


def test_a_refused_verdict_blocks_none_and_is_marked_after_a_retest(receiver, tmp_path, database):
    receiver.answer = lambda record: 500 if record["id"] == 1 else 200
    plant_file = hook_file(tmp_path, receiver.port)
    with Daemon(database, "--sim", "--fast", "--plant", plant_file) as daemon:
        for faults in [], ["short"]:
            daemon.result(daemon.start(panel=PANEL, serial="A", inject=faults))
        until(lambda: accepted(receiver), "the second verdict")
        receiver.answer = lambda record: 200
        until(lambda: backlog(database, "webhook")["waiting"] == 0)
    assert [(message.record["verdict"], json.loads(message.body)["superseded"])
            for message in accepted(receiver)] == [("fail", False), ("pass", True)]


@pytest.mark.parametrize("status", [403, 502])
def test_a_verdict_that_looks_like_an_outage_blocks_none(receiver, tmp_path, database, status):
    receiver.answer = lambda record: status if record["serial"] == "A" else 200
    plant_file = hook_file(tmp_path, receiver.port)
    with Daemon(database, "--sim", "--fast", "--plant", plant_file) as daemon:
        for serial in "AABC":
            daemon.result(daemon.start(panel=PANEL, serial=serial))
        until(lambda: len(accepted(receiver)) == 2, "the others")
        receiver.answer = lambda record: 200
        until(lambda: backlog(database, "webhook")["waiting"] == 0)
    assert sorted(message.record["serial"] for message in accepted(receiver)) == list("AABC")


def queue_verdict(folder, database, port):
    """Leaves one in the outbox, and returns a plant file that leads to `port`."""
    with closed_port() as closed:
        simulate(database, PANEL, "--plant", hook_file(folder, closed))
    return hook_file(folder, port)


def pauses(messages):
    """In whole seconds, by the station's clock."""
    times = sorted(int(message.headers["webhook-timestamp"]) for message in messages)
    return [later - earlier for earlier, later in zip(times, times[1:])]


def test_a_silent_mes_is_given_up_after_30_s_and_gets_the_verdict_later(receiver, tmp_path,
                                                                        database):
    receiver.answer = lambda record: None
    plant_file = queue_verdict(tmp_path, database, receiver.port)
    with Daemon(database, "--sim", "--plant", plant_file, env=hurried(30)):
        until(lambda: len(receiver.messages) >= 2, "a second attempt")
        receiver.answer = lambda record: 200
        until(lambda: backlog(database, "webhook")["waiting"] == 0)
    assert pauses(receiver.messages)[0] >= 30
    assert accepted(receiver) and len({message.body for message in receiver.messages}) == 1


def test_a_refused_verdict_is_offered_again_and_again(receiver, tmp_path, database):
    receiver.answer = lambda record: 422 if len(receiver.messages) < 7 else 200
    plant_file = queue_verdict(tmp_path, database, receiver.port)
    with Daemon(database, "--sim", "--plant", plant_file, env=hurried(100)):
        until(lambda: accepted(receiver), "the eighth offer")
        until(lambda: backlog(database, "webhook")["waiting"] == 0)
    assert max(pauses(receiver.messages)) >= 30  # they begin at seconds, and grow


def test_each_destination_goes_its_own_way(plant, receiver, tmp_path, database):
    with closed_port() as port:
        for serial, ports in ("A", (port, receiver.port)), ("B", (plant.server.port, port)):
            plant_file = write_plant_file(tmp_path, database=plant.section(port=ports[0]),
                                          webhook=section(tmp_path, ports[1]))
            simulate(database, PANEL, "--plant", plant_file, serial=serial)
            assert send(database, plant_file).returncode == 3
    assert {message.record["serial"] for message in receiver.messages} == {"A"}
    assert (plant.count(), backlog(database, "webhook")["waiting"]) == (2, 1)


def test_https_needs_a_certificate_that_is_trusted(tmp_path, database):
    certificate, key = make_certificate(tmp_path)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with mes(context) as receiver:
        url = f"https://127.0.0.1:{receiver.port}/"
        simulate(database, PANEL, "--plant", hook_file(tmp_path, 0, url=url))
        assert "certificate" in send(database, hook_file(tmp_path, 0, url=url)).stderr
        assert receiver.messages == []
        send(database, hook_file(tmp_path, 0, url=url, ca_file=certificate.name), check=True)
        assert len(receiver.messages) == 1
