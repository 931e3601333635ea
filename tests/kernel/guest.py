"""A Linux guest in QEMU that runs this machine's programs, seen read-only, on a kernel of its own.

It has no network. It proves function, not timing.
"""
import itertools
import json
import os
import select
import shlex
import socket
import subprocess

from support.station import PATIENCE, until

END = b"\n--end-- "


def quote(*words):
    return shlex.join(str(word) for word in words)


class Guest:
    def __init__(self, image, folder):
        """`folder` is writable, under the same path, on both sides."""
        self.image = image
        self.folder = folder
        self.numbers = itertools.count()
        self.received = b""
        self.monitor, monitor_end = socket.socketpair()
        with monitor_end:
            self.qemu = subprocess.Popen(
                ["qemu-system-x86_64", "-nodefaults", "-accel", "tcg", "-m", "512", "-no-reboot",
                 "-display", "none", "-device", "VGA,id=bochs,vgamem_mb=64",
                 "-device", "virtio-gpu-pci,id=virtio,max_outputs=2",
                 "-serial", f"file:{folder}/console.log", "-serial", "stdio",
                 "-chardev", "null,id=spare", "-serial", "chardev:spare",
                 "-chardev", f"socket,id=qmp,fd={monitor_end.fileno()}",
                 "-mon", "chardev=qmp,mode=control",
                 "-virtfs", "local,path=/,mount_tag=host,security_model=none,readonly=on,"
                            "multidevs=remap",
                 "-virtfs", f"local,path={folder},mount_tag=shared,security_model=none",
                 "-kernel", image / "vmlinuz", "-initrd", image / "initramfs",
                 "-append", "console=ttyS0 quiet panic=-1 no_timer_check cryptomgr.notests"],
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0,
                pass_fds=[monitor_end.fileno()])
        self.monitor.settimeout(PATIENCE)
        self.replies = self.monitor.makefile()

    def boot(self):
        self.ask_qemu("qmp_capabilities")
        self.read_until(b"ready\n")
        self.run(quote("mount", "-t", "9p", "-o", "trans=virtio,version=9p2000.L", "shared",
                       self.folder))

    def close(self):
        self.qemu.kill()
        self.qemu.communicate()
        self.replies.close()
        self.monitor.close()

    def read_until(self, mark):
        while mark not in self.received:
            ready = select.select([self.qemu.stdout], [], [], PATIENCE)[0]
            piece = os.read(self.qemu.stdout.fileno(), 65536) if ready else b""
            if not piece:
                # Its answers would be out of step from here on.
                self.qemu.kill()
                console = (self.folder / "console.log").read_text(errors="replace")
                raise RuntimeError(f"the guest fell silent after {self.received}\n{console}")
            self.received += piece
        text, self.received = self.received.split(mark, 1)
        return text.decode(errors="replace")

    def attempt(self, script):
        """Runs bash code; returns its status and all that it printed."""
        line = f"(set -e; eval {quote(script)}) </dev/null 2>&1; printf '{END.decode()}%d\\n' $?\n"
        self.qemu.stdin.write(line.encode())
        output = self.read_until(END)
        return int(self.read_until(b"\n")), output.strip()

    def run(self, script):
        status, output = self.attempt(script)
        assert status == 0, f"{script}\n{output}"
        return output

    def wait_until(self, condition, what="the condition"):
        # The guest has one processor, which the program under test needs too.
        until(condition, what, pause=0.05)

    def wait_for(self, script):
        self.wait_until(lambda: self.attempt(script)[0] == 0, script)

    def read(self, path):
        return self.run(f'echo "$(<{quote(path)})"')

    def write(self, path, value):
        self.run(f"echo {quote(value)} >{quote(path)}")

    def load(self, module, *parameters):
        self.run(quote("modprobe", "-C", os.devnull, "-d", self.image, module, *parameters))

    def start(self, *command, output=None):
        return Process(self, command, output)

    def plug_serial(self, path):
        """Joins the host's terminal at `path` to a UART, and returns the guest's name for that."""
        self.ask_qemu("chardev-change", id="spare",
                      backend={"type": "serial", "data": {"device": path}})
        return "/dev/ttyS2"

    def ask_qemu(self, command, **arguments):
        self.monitor.sendall(json.dumps({"execute": command, "arguments": arguments}).encode())
        for line in self.replies:
            reply = json.loads(line)
            assert "error" not in reply, reply
            if "return" in reply:
                return reply["return"]
        raise RuntimeError("QEMU has ended")

    def screen(self, device="bochs", head=0):
        """Width, height, and three bytes a pixel, as QEMU's model of the card scans them out."""
        path = self.folder / "screen.ppm"
        self.ask_qemu("screendump", filename=str(path), device=device, head=head)
        _, size, _, pixels = path.read_bytes().split(b"\n", 3)
        width, height = map(int, size.split())
        return width, height, pixels

    def shows(self, expected, *where):
        # A bare comparison would have pytest print megabytes.
        return self.screen(*where) == expected


class Process:
    """A program in the guest's background, spoken to a line at a time, or writing to `output`."""

    def __init__(self, guest, command, output):
        self.guest = guest
        self.files = files = f"/run/process{next(guest.numbers)}"
        output = quote(output or f"{files}.out")
        guest.run(f"""mkfifo {files}.in {files}.out; : <>{output}
            (set +e
             {quote(*command)} <>{files}.in 1<>{output} &
             echo $! >{files}.pid; wait $!; echo $? >{files}.status) &>{files}.log &""")
        guest.wait_for(f"test -s {files}.pid")

    def send(self, line):
        self.guest.run(f"printf '%s\\n' {quote(line)} 1<>{self.files}.in")

    def receive(self):
        return self.guest.run(f"read -r -t {PATIENCE // 2} line <>{self.files}.out "
                              f'|| {{ cat {self.files}.log; false; }}; echo "$line"')

    def signal(self, name):
        self.guest.run(f"kill -{name} $(<{self.files}.pid)")

    def has_ended(self):
        return self.guest.attempt(f"test -s {self.files}.status")[0] == 0

    def wait(self):
        """Returns its status and what it printed on standard error."""
        self.guest.wait_until(self.has_ended, "the program's end")
        return int(self.guest.read(f"{self.files}.status")), self.guest.read(f"{self.files}.log")
