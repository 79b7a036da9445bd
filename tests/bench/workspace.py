#!/usr/bin/env python3
"""How soon the workspace draws a city's plan, and how smoothly it pans. Usage: workspace.py [PREMISES [RUNS]]"""
import json
import math
import os
import random
import subprocess
import sys
import time
from pathlib import Path

from measure import ROLLOUT, SCRATCH, print_heading, print_row

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from browser import start_browser  # noqa: E402
from web import Web  # noqa: E402

HOMES_ON_A_SIDE = 6  # of a block, which is 100 m across

# Drags the map in a circle for two seconds, and then lets go. Gives the frames a second, and the milliseconds of the redraw.
DRAG = """const done = arguments[0], map = document.getElementById('map'), began = performance.now();
    const send = (target, type, turn) => target.dispatchEvent(new MouseEvent(type, {bubbles: true, clientX: 900 + 200 * Math.cos(turn), clientY: 400 + 200 * Math.sin(turn)}));
    let frames = 0;
    send(map, 'mousedown', 0);
    requestAnimationFrame(function step(now) {
      send(map, 'mousemove', ++frames / 20);
      if (now - began < 2000)
        return requestAnimationFrame(step);
      setTimeout(() => {
        const released = performance.now();
        send(map, 'mouseup', frames / 20);
        requestAnimationFrame(() => requestAnimationFrame(() => done([1000 * frames / (now - began), performance.now() - released])));
      }, 200);
    });"""


def write_city(folder, premises):
    rng, across = random.Random(1), math.ceil(math.sqrt(premises / HOMES_ON_A_SIDE))

    def place(east, north):
        return [round(10 + east * 0.0014, 7), round(50 + north * 0.0009, 7)]
    lines = [(f"{kind} {i}", [place(*((j, i) if kind == "Street" else (i, j))) for j in range(across + 1)]) for kind in ("Street", "Avenue") for i in range(across + 1)]
    (folder / "streets.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [
        {"type": "Feature", "properties": {"name": name}, "geometry": {"type": "LineString", "coordinates": line}} for name, line in lines]}))
    (folder / "homes.csv").write_text("id,lon,lat,year\n" + "".join(
        "h{},{},{},{}\n".format(i, *place(rng.uniform(0, across), rng.randrange(across) + rng.choice([-0.15, 0.15])), rng.randint(2027, 2031)) for i in range(premises)))


def own_daemon_of(web):
    """Its address, from its log."""
    return next(word.split('"')[1] for word in (web.log.parent / "web/rolloutd.log").read_text().split() if word.startswith("address="))


def main(premises=50000, runs=3):
    folder = Path(SCRATCH.name)
    write_city(folder, premises)
    web, browser = Web(folder), start_browser(1400, 900)
    try:
        for command in (["open", "fibre", "homes.csv", "--streets", "streets.geojson", "--root", "10,50", "--cost-per-metre", "45"], ["solve", "s1", "--time-limit", "0"]):
            subprocess.run([ROLLOUT, "session", *command, "--server", own_daemon_of(web)], cwd=folder, check=True, capture_output=True, env={**os.environ, "ROLLOUT_TOKEN": web.token})
        browser.get(web.url)
        print_heading("Opened", "Seconds from the address to the drawn plan", "Frames a second while dragging", "Redraw after it, ms")
        for run in range(2 * runs):
            if run % 2 == 0:
                browser.execute_async_script("caches.delete('rollout-pages').then(arguments[0])")
            browser.get("about:blank")
            began = time.monotonic()
            browser.get(f"http://{web.address}/#/s1/plan")
            browser.execute_async_script("const done = arguments[0]; (function wait() { requestAnimationFrame(document.getElementById('proof') ? () => done() : wait); })()")
            print_row("again" if run % 2 else "for the first time", time.monotonic() - began, *browser.execute_async_script(DRAG))
    finally:
        browser.quit()
        web.stop()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
