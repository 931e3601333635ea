"""Peers on loopback that misbehave on request."""
import json
import os
import select
import socket
import threading
from collections import namedtuple
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import BaseRequestHandler, ThreadingTCPServer

Message = namedtuple("Message", "path headers body record status")


@contextmanager
def serving(server):
    server.daemon_threads = True
    server.port = server.server_address[1]
    threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()


def free_port():
    """Below the range from which the kernel gives ports out, so that it stays free."""
    for port in range(10000 + os.getpid() % 2000 * 10, 32768):
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
                return port
            except OSError:
                continue
    raise AssertionError("no port is free")


@contextmanager
def closed_port():
    """Refuses connections, and no other program can take it meanwhile."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@contextmanager
def silent_port():
    """Takes connections, and never says a word."""
    with socket.create_server(("127.0.0.1", 0)) as held:
        yield held.getsockname()[1]


class _Mes(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        record = json.loads(body)["data"]
        status = self.server.answer(record)
        self.server.messages.append(Message(self.path, self.headers, body, record, status))
        if status is None:
            self.rfile.read()  # until the station hangs up
            self.close_connection = True
            return
        echo = str(self.headers).encode()
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.send_header("Content-Length", str(len(echo)))
        self.end_headers()
        self.wfile.write(echo)

    def log_message(self, *_):
        pass


def mes(tls=None):
    """Keeps `messages`. `answer` makes a status of each record, or None for silence."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), _Mes)
    if tls:
        server.socket = tls.wrap_socket(server.socket, server_side=True)
    server.messages = []
    server.answer = lambda record: 200
    return serving(server)


class _Relay(BaseRequestHandler):
    def handle(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.server.target)) as far:
            uploading = False
            while True:
                source = select.select([self.request, far], [], [])[0][0]
                data = source.recv(1 << 16)
                uploading |= b"lcm.add_runs" in data
                if uploading and source is far and self.server.loses_answers:
                    self.server.lost += 1
                    return
                if not data:
                    return
                (far if source is self.request else self.request).sendall(data)


def relay(target):
    """Before PostgreSQL. While `loses_answers`, it hangs up instead of confirming an upload."""
    server = ThreadingTCPServer(("127.0.0.1", 0), _Relay)
    server.target, server.loses_answers, server.lost = target, False, 0
    return serving(server)
