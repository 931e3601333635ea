"""Drives the instrument drivers through tools/instrument_shell.c, and gives them scripted peers."""
import json
import os
import select
import socket
import subprocess
import threading
import tty

import pytest
import yaml

from support.paths import TOOLS
from support.station import PATIENCE


class Refused(Exception):
    """A driver's failure, with its message."""


def refused(pattern):
    return pytest.raises(Refused, match=pattern)


class Shell:
    def __init__(self, path, pass_fds):
        self.process = subprocess.Popen([TOOLS / "instrument_shell", path], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        pass_fds=pass_fds)

    def answer(self):
        assert select.select([self.process.stdout], [], [], PATIENCE)[0], "the driver hangs"
        answer = json.loads(self.process.stdout.readline())
        if "error" in answer:
            raise Refused(answer["error"])
        return answer["result"]

    def __call__(self, *words):
        print(*words, file=self.process.stdin, flush=True)
        return self.answer()

    def close(self):
        try:
            self.process.communicate(timeout=PATIENCE)
        finally:
            self.process.kill()
        assert self.process.returncode == 0


class Rig:
    """Owns a test's shells and peers."""

    def __init__(self, folder, stack):
        self.folder = folder
        self.stack = stack

    def keep(self, thing):
        self.stack.callback(thing.close)
        return thing

    def shell(self, pass_fds=(), **devices):
        path = self.folder / "station.yaml"
        path.write_text(yaml.safe_dump(devices, sort_keys=False))
        shell = self.keep(Shell(path, pass_fds))
        shell.answer()
        return shell


class Peer:
    """Calls `serve(descriptor)`, on a thread, for each descriptor in `watched` that is ready."""

    def __init__(self, watched):
        self.watched = watched
        self.stop_read, self.stop_write = os.pipe()
        self.closed = False
        self.thread = threading.Thread(target=self.loop, daemon=True)
        self.thread.start()

    def loop(self):
        while True:
            ready = select.select([self.stop_read, *self.watched], [], [])[0]
            if self.stop_read in ready:
                return
            self.serve(ready[0])

    def close(self):
        if self.closed:
            return
        self.closed = True
        os.write(self.stop_write, b"x")
        self.thread.join()
        for descriptor in (self.stop_read, self.stop_write):
            os.close(descriptor)
        self.release()


class SerialPeer(Peer):
    """A pseudo-terminal behind the symbolic link `path`. `receive(bytes)` gives bytes to send."""

    def __init__(self, path, receive):
        self.receive = receive
        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        path.unlink(missing_ok=True)
        path.symlink_to(os.ttyname(self.slave))
        self.path = path
        super().__init__([self.master])

    def serve(self, _):
        for byte in self.receive(os.read(self.master, 4096)):
            os.write(self.master, bytes([byte]))

    def release(self):
        os.close(self.master)
        os.close(self.slave)
        self.path.unlink(missing_ok=True)


class TcpPeer(Peer):
    """
    A server on loopback. `session()` gives each connection a function from bytes received to the
    pieces to send; a piece that is None hangs up.
    """

    def __init__(self, session):
        self.session = session
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = {"host": "127.0.0.1", "port": self.listener.getsockname()[1]}
        self.connections = 0
        super().__init__({self.listener: None})

    def serve(self, ready):
        if ready is self.listener:
            connection = ready.accept()[0]
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.watched[connection] = self.session()
            self.connections += 1
            return
        try:
            data = ready.recv(4096)
            for piece in self.watched[ready](data) if data else [None]:
                if piece is None:
                    raise ConnectionResetError
                ready.sendall(piece)
        except ConnectionError:
            del self.watched[ready]
            ready.close()

    def release(self):
        for each in self.watched:
            each.close()


def by_lines(handle, terminator="\n"):
    """Adapts `handle(line)`, which gives a line, a list of pieces or None, to a stream."""
    pending = ""

    def receive(data):
        nonlocal pending
        *lines, pending = (pending + data.decode()).split(terminator)
        pieces = []
        for line in lines:
            reply = handle(line)
            pieces += [(reply + terminator).encode()] if isinstance(reply, str) else reply or []
        return pieces

    return receive
