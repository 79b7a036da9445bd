"""Runs rollout or a peer once, and records what happened."""
import csv
import gzip
import json
import math
import os
import re
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

BUILD = Path(os.environ.get("ROLLOUT_BUILD", Path(__file__).resolve().parents[2] / "build"))
ROLLOUT = BUILD / "bin/rollout"
SCRATCH = tempfile.TemporaryDirectory(prefix="rollout-bench-")


@dataclass
class Run:
    schedule: dict
    trace: list  # of (seconds, value, bound)
    wall_seconds: float
    megabytes: float

    def __getattr__(self, key):
        return self.schedule.get(key, math.nan)

    def seconds_to(self, value):
        sign = -1 if "upper_bound" in self.schedule else 1
        return next((seconds for seconds, reached, _ in self.trace if sign * reached <= sign * value), math.inf)

    def value_at(self, moment):
        return min((value for seconds, value, _ in self.trace if seconds <= moment), default=self.trace[0][1])


def load(path):
    with (gzip.open if str(path).endswith(".gz") else open)(path, "rt") as file:
        return json.load(file)


def save(name, document):
    path = Path(SCRATCH.name) / f"{name}.json"
    path.write_text(json.dumps(document))
    return path


def status_megabytes(pid, key):
    found = re.search(rf"{key}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0


def solve(path, *options, until=None):
    """With `until`, it is interrupted once it has reached that value."""
    output, log = Path(SCRATCH.name) / "schedule.json", Path(SCRATCH.name) / "progress"
    began, megabytes = time.monotonic(), 0

    def trace():
        return [tuple(map(float, row)) for row in re.findall(r"^progress (\S+) (\S+) (\S+)\n", log.read_text(), re.M)]
    with log.open("w") as errors, subprocess.Popen([ROLLOUT, "solve", path, "--progress", "-o", output, *map(str, options)],
                                                   stdout=subprocess.DEVNULL, stderr=errors) as process:
        while process.poll() is None:
            megabytes = max(megabytes, status_megabytes(process.pid, "VmHWM"))
            if until and any(value <= until for _, value, _ in trace()):
                process.terminate()
                until = None
            time.sleep(0.05)
    if process.returncode not in (0, 3, 4):
        raise RuntimeError(log.read_text())
    return Run(load(output), trace(), time.monotonic() - began, megabytes)


def peer_value(path, seconds):
    """What CBC reaches on the exported model, or None. It may overrun, so it is stopped at three times the limit."""
    model = Path(SCRATCH.name) / "model.lp"
    subprocess.run([ROLLOUT, "export", "--lp", path, "-o", model], check=True)
    try:
        log = subprocess.run(["cbc", model, "timeMode", "elapsed", "sec", str(seconds), "threads", str(os.cpu_count()), "solve"],
                             capture_output=True, text=True, timeout=3 * seconds).stdout
    except subprocess.TimeoutExpired:
        return None
    found = re.search(r"^Objective value:\s*(\S+)", log, re.M)
    return float(found[1]) if found else None


def has_peer():
    return shutil.which("cbc") is not None


def cases_in(folder, pattern):
    """Each case's path, and the numbers and the objective of its row in reference.tsv, if the folder has one."""
    table = Path(folder) / "reference.tsv"
    rows = {row["case"]: row for row in csv.DictReader(table.open(), delimiter="\t")} if table.exists() else {}
    for path in sorted(Path(folder).glob("*.json*")):
        name = path.name.split(".")[0]
        if re.search(pattern, name):
            yield name, path, {key: text if key == "objective" else float(text) for key, text in rows.get(name, {}).items()
                               if key == "objective" or re.fullmatch(r"-?[\d.]+", text)}


def print_row(*cells):
    def show(cell):
        if isinstance(cell, float):
            return "-" if not math.isfinite(cell) else f"{cell:,.0f}" if abs(cell) >= 1000 or cell.is_integer() else f"{cell:.2f}"
        return "-" if cell is None else f"{cell:,}" if isinstance(cell, int) else cell
    print("| " + " | ".join(map(show, cells)) + " |", flush=True)


def print_heading(*titles):
    print()
    print_row(*titles)
    print_row("---", *["---:"] * (len(titles) - 1))
