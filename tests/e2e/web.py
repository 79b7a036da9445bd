"""Starts `rollout web`, and talks to it without a browser."""
import http.client
import json
import signal
import subprocess
from urllib.parse import urlsplit

from harness import BUILD, ROLLOUT, TIMEOUT, Case

# A sanitizer reserves far more memory than any limit allows.
IS_SANITIZED = "ROLLOUT_SANITIZE:STRING=\n" not in (BUILD / "CMakeCache.txt").read_text()
DESK = "/api/desks/0123456789abcdef"


class Web:
    def __init__(self, folder, *options, program=ROLLOUT, listen="127.0.0.1:0", context=None):
        self.log, self.context = folder / "web.log", context
        with self.log.open("a") as log:
            self.process = subprocess.Popen([program, "web", "--listen", listen, "--data-dir", folder / "web", "--no-browser", *map(str, options),
                                             *["--max-memory", "0"] * IS_SANITIZED], stdout=subprocess.PIPE, stderr=log, text=True, cwd=folder)
        with self.process.stdout as out:
            line = out.readline()
        assert line.startswith("listening on "), self.log.read_text()
        self.url = line.split()[-1]
        self.address, self.token = urlsplit(self.url).netloc, urlsplit(self.url).fragment.removeprefix("token=")

    def stop(self):
        if self.process.returncode is None:
            self.process.send_signal(signal.SIGTERM)
            assert self.process.wait(TIMEOUT) == 0, self.log.read_text()[-5000:]

    def request(self, method, path, body=None, **headers):
        """The status, the headers and the body."""
        connection = (http.client.HTTPSConnection(self.address, timeout=TIMEOUT, context=self.context) if self.context
                      else http.client.HTTPConnection(self.address, timeout=TIMEOUT))
        headers = {name.replace("_", "-"): value for name, value in {"Authorization": f"Bearer {self.token}", **headers}.items() if value is not None}
        try:
            connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
            response = connection.getresponse()
            return response.status, response.headers, response.read()
        finally:
            connection.close()

    def run(self, command, *operands, **options):
        options = {name.replace("_", "-"): [value] for name, value in options.items()}
        return json.loads(self.request("POST", DESK, {"command": command, "operands": operands, "options": options})[2])


class WebCase(Case):
    def serve(self, *options, **more):
        web = Web(self.folder, *options, **more)
        self.addCleanup(web.stop)
        return web
