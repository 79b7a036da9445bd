#!/usr/bin/env python3
"""Measures what workers gain and what a job costs the daemon, with a NATS server of its own on loopback."""
import contextlib
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import generate
from load import upload
from measure import SCRATCH, print_heading, print_row

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from cluster import Nats, Worker  # noqa: E402
from harness import ROLLOUT, TOWERS, Client, Daemon, eventually  # noqa: E402

LIMITS = ("--time-limit", "--work-limit")


def cpu_seconds(process):
    return sum(map(int, Path(f"/proc/{process.pid}/stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")


def seconds_of(*commands):
    """They run at once."""
    began = time.monotonic()
    for process in [subprocess.Popen([ROLLOUT, *TOWERS, "--objective", "served", "--threads", "1", *command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
                    for command in commands]:
        assert process.wait() == 0
    return time.monotonic() - began


def sweep_seconds(daemon):
    return [seconds_of(["--vary", "spend=5..20/16", limit, "1", "--server", daemon.address]) for limit in LIMITS]


def measure_jobs(daemon, nats, count):
    call, transits = Client(daemon.address), []
    session = upload(call, generate.homes(count))
    spent = [cpu_seconds(process) for process in (daemon.process, nats.process)]
    for _ in range(20):
        began = time.monotonic()
        solving = call("plan.solve", session=session, time_limit=0, fresh=True)["seconds"]
        transits.append(time.monotonic() - began - solving)
    print_row(count, *(round(1000 * seconds) for seconds in (transits[0], statistics.median(transits[1:]))),
              *(1000 * (cpu_seconds(process) - before) / len(transits) for process, before in zip((daemon.process, nats.process), spent)))


def run(stack, folder):
    def start_worker(name):
        worker = Worker(folder / name, nats.url)
        stack.callback(worker.stop)
        eventually(lambda: worker.count("worker_ready"))
    nats = Nats(folder / "nats")
    stack.callback(nats.stop)
    daemon = Daemon(folder / "data", "--queue", nats.url, "--workers", 0)
    stack.callback(daemon.stop)
    start_worker("first.log")
    print_heading("Points", "Transit, first job, ms", "Transit, later jobs, ms", "Daemon's CPU a job, ms", "NATS's, ms")
    for count in (2000, 100000):
        measure_jobs(daemon, nats, count)
    alone = sweep_seconds(daemon)
    start_worker("second.log")
    together = sweep_seconds(daemon)
    print_heading("16 runs, each with", "One worker, s", "Two workers, s", "Gain")
    for limit, one, two in zip(LIMITS, alone, together):
        print_row(f"`{limit} 1`", one, two, one / two)
    half = ["--vary", "spend=5..19/8", "--work-limit", "1"]
    one, two = 2 * seconds_of(half), seconds_of(half, half)
    print_row("the same work in plain processes, without a daemon", one, two, one / two)


if __name__ == "__main__":
    with contextlib.ExitStack() as cleanups:
        run(cleanups, Path(SCRATCH.name))
