"""A real NATS server and workers, on loopback."""
import json
import re
import shutil
import signal
import socket
import subprocess
import threading
from contextlib import suppress
from pathlib import Path

from harness import ROLLOUTD, TIMEOUT, eventually


class Nats:
    def __init__(self, folder, *options, port=-1):
        self.folder, self.options, self.port = Path(folder), options, port
        self.folder.mkdir(exist_ok=True)
        self.start()

    def start(self):
        log = self.folder / "log"
        with log.open("w") as out:
            self.process = subprocess.Popen([shutil.which("nats-server") or "/usr/sbin/nats-server", "-js", "-a", "127.0.0.1", "-p", str(self.port),
                                             "-sd", self.folder / "data", *map(str, self.options)], stderr=out)
        eventually(lambda: "Server is ready" in log.read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, log.read_text()
        self.port = int(re.search(r"client connections on \S+:(\d+)", log.read_text())[1])
        self.url = f"nats://127.0.0.1:{self.port}"

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        self.process.wait(TIMEOUT)

    def request(self, subject, body=""):
        with socket.create_connection(("127.0.0.1", self.port), TIMEOUT) as link, link.makefile("rb") as lines:
            link.sendall(f'CONNECT {{"verbose":false}}\r\nSUB reply 1\r\nPUB {subject} reply {len(body)}\r\n{body}\r\n'.encode())
            while not lines.readline().startswith(b"MSG"):
                pass
            return json.loads(lines.readline())

    def stream(self, name):
        return self.request(f"$JS.API.STREAM.INFO.ROLLOUT_{name}")["state"]


class Relay:
    """Stands between a client and NATS, and shows each block of bytes to a hook before it passes it on."""

    def __init__(self, port, upload=len, download=len):
        self.door, self.ends = socket.create_server(("127.0.0.1", 0)), []
        self.url = f"nats://127.0.0.1:{self.door.getsockname()[1]}"
        threading.Thread(target=self.accept, args=(port, upload, download), daemon=True).start()

    def accept(self, port, upload, download):
        with suppress(OSError):
            while True:
                near, far = self.door.accept()[0], socket.create_connection(("127.0.0.1", port))
                self.ends += [near, far]
                for way in ((near, far, upload), (far, near, download)):
                    threading.Thread(target=self.forward, args=way, daemon=True).start()

    def forward(self, source, sink, hook):
        with suppress(OSError):
            for block in iter(lambda: source.recv(8192), b""):
                hook(block)
                sink.sendall(block)
            sink.shutdown(socket.SHUT_WR)

    def close(self):
        for end in (self.door, *self.ends):
            end.close()


class Worker:
    def __init__(self, log, url, *options):
        self.log = Path(log)
        with self.log.open("w") as out:
            self.process = subprocess.Popen([ROLLOUTD, "worker", "--queue", url, "--max-threads", "1", *map(str, options)], stderr=out)

    def count(self, event):
        return self.log.read_text().count(event)

    def stop(self, number=signal.SIGTERM):
        if self.process.returncode is None:
            self.process.send_signal(number)
            assert self.process.wait(TIMEOUT) == (-number if number == signal.SIGKILL else 0), self.log.read_text()[-5000:]
