"""Runs the programs as a user would: in a scratch folder, and over loopback."""
import contextlib
import ctypes
import json
import os
import random
import signal
import socket
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("ROLLOUT_BUILD", ROOT / "build"))
ROLLOUT, ROLLOUTD = BUILD / "bin/rollout", BUILD / "bin/rolloutd"
EXAMPLES, CASES, FAULTS = ROOT / "clients/examples", ROOT / "tests/cases", ROOT / "tests/faults"
TOWERS = ["towers", EXAMPLES / "austria-towns.csv", "--radius", "12km"]
FIBRE = ["fibre", EXAMPLES / "austria-fibre-demand.csv", "--links", EXAMPLES / "austria-routes.csv", "--nodes", EXAMPLES / "austria-towns.csv"]
PLANE = {"problem": "r-domination", "network": {"metric": "plane", "radius": 3}}
TIMEOUT = 120  # seconds; only a hang takes this long

for variable in ("ROLLOUT_SERVER", "ROLLOUT_TOKEN"):
    os.environ.pop(variable, None)


def points(count, prefix="p", side=60):
    """At the usual side, a thousand are more than PLANE can prove, so a solve lasts until its limit."""
    rng = random.Random(prefix)
    return [{"id": f"{prefix}{i}", "x": rng.uniform(0, side), "y": rng.uniform(0, side)} for i in range(count)]


def eventually(condition):
    deadline = time.monotonic() + TIMEOUT
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return result


def crash_a_thread(process, name):
    """Sends SIGSEGV to the newest of the process's threads that have this name."""
    def newest():
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            return max((int(task.name) for task in Path(f"/proc/{process.pid}/task").iterdir() if (task / "comm").read_text().strip() == name), default=None)
    eventually(lambda: (thread := newest()) and ctypes.CDLL(None).tgkill(process.pid, thread, signal.SIGSEGV) == 0)
    assert process.wait(TIMEOUT) != 0


class Refusal(Exception):
    def __init__(self, error):
        super().__init__(error["message"])
        self.code, self.kind, self.path = error["code"], error["data"]["kind"], error["data"].get("path")


class Client:
    def __init__(self, address):
        host, port = address.rsplit(":", 1)
        self.socket = socket.create_connection((host.strip("[]"), int(port)), TIMEOUT)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.lines = self.socket.makefile("rb")
        self.last_id, self.notices, self.replies = 0, [], {}

    def close(self):
        self.lines.close()
        self.socket.close()

    def send(self, method, **params):
        self.last_id += 1
        self.socket.sendall(json.dumps({"jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params}).encode() + b"\n")
        return self.last_id

    def result(self, number):
        """An error without an id counts as the answer."""
        while number not in self.replies and None not in self.replies:
            line = self.lines.readline()
            if not line.endswith(b"\n"):
                raise ConnectionError("the daemon closed the connection")
            message = json.loads(line)
            if "method" in message:
                self.notices.append(message["params"])
            else:
                self.replies[message["id"]] = message
        reply = self.replies.pop(number if number in self.replies else None)
        if "error" in reply:
            raise Refusal(reply["error"])
        return reply["result"]

    def __call__(self, method, **params):
        return self.result(self.send(method, **params))

    def open_with(self, demand):
        session = self("session.open", **PLANE)["session"]
        self("forecast.add", session=session, level=1, demand=demand)
        return session

    def start_long_job(self):
        """Returns its session once it has a plan."""
        session = self.open_with(points(2000))
        self("plan.solve", session=session, time_limit=1000, wait=False)
        eventually(lambda: "schedule" in self("plan.get", session=session))
        return session

    def counts(self, session):
        return {level["level"]: level["demand_count"] for level in self("session.get", session=session)["levels"]}


class Daemon:
    def __init__(self, folder, *options, listen="127.0.0.1:0", **popen):
        self.log = Path(f"{folder}.log")
        with self.log.open("a") as log:
            self.process = subprocess.Popen([ROLLOUTD, "--listen", listen, "--data-dir", folder, *map(str, options)],
                                            stdout=subprocess.PIPE, stderr=log, text=True, **popen)
        with self.process.stdout as out:
            line = out.readline()
        assert line.startswith("listening on "), self.log.read_text()
        self.address = line.split()[-1]

    def stop(self, number=signal.SIGTERM):
        if self.process.returncode is None:
            self.process.send_signal(number)
            status = self.process.wait(TIMEOUT)
            assert status == (-number if number == signal.SIGKILL else 0), self.log.read_text()[-5000:]


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        path = self.folder / name
        content = json.dumps(content) if isinstance(content, dict) else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, name):
        return json.loads((self.folder / name).read_text())

    def run_program(self, *command, status=0, **environment):
        done = subprocess.run(list(map(str, command)), cwd=self.folder, capture_output=True, text=True, errors="replace",
                              stdin=subprocess.DEVNULL, timeout=5 * TIMEOUT, env={**os.environ, **environment})
        self.assertEqual(done.returncode, status, done.stdout[-2000:] + done.stderr[-5000:])
        self.assertNotIn("not accounted for", done.stderr)
        return done

    def rollout(self, *arguments, **more):
        return self.run_program(ROLLOUT, *arguments, **more)

    def admin(self, *arguments, **more):
        return self.run_program(ROLLOUTD, *arguments, "--data-dir", "data", **more)

    def token(self, name, *more):
        return self.admin("token", "add", name, *more).stdout.strip()

    def certificate(self, names):
        self.run_program("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-days", 1,
                         "-subj", "/CN=test", "-addext", f"subjectAltName={names}", "-keyout", "key.pem", "-out", "cert.pem")
        return ["--tls-cert", self.folder / "cert.pem", "--tls-key", self.folder / "key.pem"]

    def plan(self, *arguments, **more):
        return json.loads(self.rollout(*arguments, "--format", "json", **more).stdout)

    def imported(self, *arguments):
        """The instance that the files make."""
        self.rollout(*arguments, "--time-limit", 0, "--save-instance", "imported.json")
        return self.read("imported.json")

    def refuses(self, arguments, *words):
        message = self.rollout(*arguments, status=2).stderr.splitlines()[-1]
        for word in words:
            self.assertIn(word, message)

    def start(self, *options, **more):
        daemon = Daemon(self.folder / "data", *options, **more)
        self.addCleanup(daemon.stop)
        return daemon

    def connect(self, daemon):
        client = Client(daemon.address)
        self.addCleanup(client.close)
        return client

    def refusal(self, kind, call, *arguments, **params):
        with self.assertRaises(Refusal) as caught:
            call(*arguments, **params)
        self.assertEqual(caught.exception.kind, kind, caught.exception)
        return caught.exception
