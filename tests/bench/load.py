#!/usr/bin/env python3
"""Loads a daemon of its own on loopback. Usage: load.py [CYCLES]"""
import json
import multiprocessing
import resource
import sys
import time
from pathlib import Path

import generate
from measure import SCRATCH, print_heading, print_row, status_megabytes

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import PLANE, Client, Daemon, eventually, points  # noqa: E402


def upload(call, instance):
    session = call("session.open", problem=instance["problem"], network=instance["network"])["session"]
    for level in instance["levels"]:
        call("forecast.add", session=session, **level)
    return session


def stream(address, batch_size, seconds):
    """200,000 points, pipelined. The time runs until the last batch is acknowledged."""
    call, demand = Client(address), points(200000)
    session = call("session.open", **PLANE)["session"]
    lines = [json.dumps({"jsonrpc": "2.0", "id": -1 - first, "method": "forecast.add",
                         "params": {"session": session, "level": 1, "demand": demand[first:first + batch_size]}}) + "\n"
             for first in range(0, len(demand), batch_size)]
    text, seconds.value, began = "".join(lines).encode(), 0, time.monotonic()
    call.socket.sendall(text)
    for first in range(0, len(demand), batch_size):
        call.result(-1 - first)
    seconds.value = time.monotonic() - began
    call("session.close", session=session)


def ping_during_upload(address, crowd, batch_size):
    seconds, delays = multiprocessing.Value("d", -1), []
    uploader = multiprocessing.Process(target=stream, args=(address, batch_size, seconds))
    uploader.start()
    eventually(lambda: seconds.value >= 0)
    while seconds.value == 0 and uploader.is_alive():
        began = time.monotonic()
        crowd[len(delays) % len(crowd)]("ping")
        delays.append(1000 * (time.monotonic() - began))
        time.sleep(0.001)
    uploader.join()
    print_row(f"points stored a second, in batches of {batch_size:,}, all workers busy", round(200000 / seconds.value))
    print_row("meanwhile ping p99, ms", sorted(delays)[int(0.99 * len(delays))])


def slowest_cancel(call, instance, **options):
    """Cancels after delays that fall into every phase, and waits for the solver itself to end."""
    session, slowest = upload(call, instance), 0
    for delay in (0, 0.05, 0.15, 0.4, 0.8, 1.5, 3):
        waiting = call.send("plan.solve", session=session, time_limit=20, fresh=True, **options)
        call("ping")
        time.sleep(delay)
        began = time.monotonic()
        call("plan.cancel", session=session)
        call.result(waiting)
        slowest = max(slowest, time.monotonic() - began)
    call("session.close", session=session)
    return slowest


def run(daemon, cycles):
    call = Client(daemon.address)
    for cycle in range(1, cycles + 1):
        session = call.open_with(points(20))
        call("plan.solve", session=session)
        call("session.close", session=session)
        call.notices.clear()
        if cycle in (cycles // 10, cycles):
            print_row(f"MB after {cycle:,} cycles of open, solve and close", status_megabytes(daemon.process.pid, "VmRSS"))

    crowd = [Client(daemon.address) for _ in range(1000)]
    print_row("connections that answer", sum(client("ping") == "pong" for client in crowd))
    busy = [call.start_long_job() for _ in range(call("server.stats")["workers"])]
    for batch_size in (1000, 200000):
        ping_during_upload(daemon.address, crowd, batch_size)
    for session in busy:
        call("session.close", session=session)

    for name, instance, options in [("200,000 homes", generate.homes(200000), {}), ("180,000 links", generate.streets(10000), {}),
                                    ("towns, ratio", generate.towns(5000), {"objective": "ratio"}), ("cut", generate.cut(10000), {}),
                                    ("edge cover", generate.edge_cover(20000), {}), ("towns in GLPK", generate.towns(1200), {"algorithm": "exact"}),
                                    ("streets in GLPK", generate.streets(36, seed=2), {"algorithm": "exact"})]:
        print_row(f"slowest cancel, seconds: {name}", slowest_cancel(call, instance, **options))


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    print_heading("Measure", "Result")
    started = Daemon(Path(SCRATCH.name) / "data")
    try:
        run(started, int(sys.argv[1]) if len(sys.argv) > 1 else 10000)
    finally:
        started.stop()
