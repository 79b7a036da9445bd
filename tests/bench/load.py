#!/usr/bin/env python3
"""Loads a daemon of its own on loopback. Usage: load.py [CYCLES]"""
import contextlib
import json
import multiprocessing
import resource
import subprocess
import sys
import threading
import time
from pathlib import Path

import generate
from measure import SCRATCH, print_heading, print_row, status_megabytes

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import PLANE, ROLLOUTD, Client, Daemon, eventually, points  # noqa: E402

MEMORY_LIMIT = 2 * 10**9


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


def user(daemon, token):
    call = Client(daemon.address)
    call("hello", token=token)
    return call


def be_heavy(daemon, token, is_ready):
    """All at once: large jobs, downloads that nobody reads, lines that never end, and a million points that keep loading."""
    call, sessions = user(daemon, token), {}
    for count in (100000, 200000, 1000000):
        sessions[count], demand = call.open_with([]), points(count, side=3 * count ** 0.5)
        for first in range(0, count, 20000):
            call("forecast.add", session=sessions[count], level=1, demand=demand[first:first + 20000])
    is_ready.set()
    call("plan.solve", session=sessions[200000], time_limit=15, wait=False)
    for _ in range(98):
        call("plan.solve", session=sessions[100000], work_limit=1, threads=8, wait=False)
    deaf, mute = user(daemon, token), [user(daemon, token) for _ in range(15)]
    for _ in range(64):
        deaf.send("session.get", session=sessions[200000], instance=True)
    for client in mute:
        threading.Thread(target=say_in_vain, args=(client, b" " * 60_000_000), daemon=True).start()
    for _ in range(3):
        for number in [call.send("plan.get", session=sessions[200000]) for _ in range(32)]:
            call.result(number)
        for _ in range(64):
            call.open_with([])
        for _ in range(2000):
            call("forecast.set", session=sessions[1000000], level=2, demand=points(1, "q"))
        call("session.get", session=sessions[1000000], instance=True)
        time.sleep(3)


def say_in_vain(client, text):
    with contextlib.suppress(OSError):
        client.socket.sendall(text)


def heavy_beside_light(folder):
    heavy, light = (subprocess.check_output([ROLLOUTD, "token", "add", name, "--data-dir", folder], text=True).strip() for name in ("heavy", "light"))
    daemon, is_ready, delays = Daemon(folder, "--max-memory-bytes", MEMORY_LIMIT, "--max-idle-seconds", 2), multiprocessing.Event(), []
    try:
        call, rival = user(daemon, light), multiprocessing.Process(target=be_heavy, args=(daemon, heavy, is_ready))
        session = call.open_with(points(100))
        rival.start()
        is_ready.wait(300)
        while rival.is_alive():
            method, params = [("session.list", {}), ("session.get", {"session": session}),
                              ("forecast.set", {"session": session, "level": 2, "demand": points(10, "q")})][len(delays) % 3]
            began = time.monotonic()
            call(method, **params)
            delays.append(1000 * (time.monotonic() - began))
            time.sleep(0.01)
        assert rival.exitcode == 0
        print_row("a light user's reads and changes beside a heavy one: p99, ms", sorted(delays)[int(0.99 * len(delays))])
        print_row("the slowest of them, ms", max(delays))
        print_row(f"peak MB meanwhile, under a limit of {MEMORY_LIMIT // 10**6:,}", status_megabytes(daemon.process.pid, "VmHWM"))
    finally:
        daemon.stop()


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
    heavy_beside_light(Path(SCRATCH.name) / "shared")
    started = Daemon(Path(SCRATCH.name) / "data")
    try:
        run(started, int(sys.argv[1]) if len(sys.argv) > 1 else 10000)
    finally:
        started.stop()
