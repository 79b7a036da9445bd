"""A real NATS server and workers, on loopback."""
import json
import re
import shutil
import signal
import socket
import subprocess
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
