"""A daemon of one's own, on loopback, whose data is gone when it stops."""
import os
import shutil
import subprocess
import tempfile
import weakref
from pathlib import Path


def _stop(process: "subprocess.Popen[str]", folder: str) -> None:
    process.terminate()
    process.wait()
    shutil.rmtree(folder)


class PrivateDaemon:
    def __init__(self) -> None:
        program = shutil.which(os.environ.get("ROLLOUTD", "rolloutd"))
        if not program:
            raise FileNotFoundError("rolloutd is not on the PATH; install Rollout, set $ROLLOUTD, or name a server")
        folder = tempfile.mkdtemp(prefix="rollout-")
        log = Path(folder, "log")
        # The token keeps the machine's other users out.
        self.token = subprocess.check_output([program, "token", "add", "me", "--data-dir", folder], text=True).strip()
        with log.open("w") as errors:
            # In a session of its own, it outlives the Ctrl-C that interrupts a solve.
            process = subprocess.Popen([program, "--listen", "127.0.0.1:0", "--data-dir", folder], text=True,
                                       stdout=subprocess.PIPE, stderr=errors, start_new_session=True)
        self.stop = weakref.finalize(self, _stop, process, folder)
        assert process.stdout
        with process.stdout:
            greeting = process.stdout.readline()
        if not greeting.startswith("listening on "):
            raise ConnectionError(f"rolloutd did not start: {log.read_text()}")
        self.address = greeting.split()[-1]
