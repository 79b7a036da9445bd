#!/usr/bin/python3
"""Times the paths over an SRTM tile: side by side with SPLAT!, and at the size of a region.

Usage: terrain.py TILE.hgt.zip [RUNS]
"""
import math
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

ROLLOUT = Path(os.environ.get("ROLLOUT_BUILD", Path(__file__).resolve().parents[2] / "build")) / "bin/rollout"
RADIO = ["--frequency", "800MHz", "--height", "30m", "--power", "58dBm", "--objective", "served", "--spend", "10", "--time-limit", "0", "--progress"]
CELL = 6371008.8 * math.radians(1 / 1200)


def corner_of(tile):
    north, latitude, east, longitude = re.match(r"([NS])(\d+)([EW])(\d+)", tile.name).groups()
    return int(longitude) * (1 if east == "E" else -1), int(latitude) * (1 if north == "N" else -1)


def scatter(path, count, tile, margin):
    rng, (west, south) = random.Random(path.name), corner_of(tile)
    places = [(west + rng.uniform(margin, 1 - margin), south + rng.uniform(margin, 1 - margin)) for _ in range(count)]
    path.write_text("id,lon,lat\n" + "".join(f"{path.stem}{i},{x:.6f},{y:.6f}\n" for i, (x, y) in enumerate(places)))
    return places


def rollout(folder, tile, *options):
    """Returns the pairs, the seconds from the terrain's being read to the last path, the seconds in all, and the megabytes."""
    began = time.monotonic()
    process = subprocess.Popen([ROLLOUT, "towers", "p.csv", "--sites", "s.csv", "--terrain", tile, *RADIO, *options],
                               cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    for line in process.stderr:
        if " heights, " in line:
            start = time.monotonic()
        if found := re.search(r"of (\d+) pairs", line):
            pairs, tracing = int(found[1]), time.monotonic() - start
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return pairs, tracing, time.monotonic() - began, usage.ru_maxrss / 1024


def splat(folder, place, kilometres):
    began = time.monotonic()
    (folder / "site.qth").write_text(f"site\n{place[1]}\n{-place[0] % 360}\n30m\n")
    (folder / "site.lrp").write_text("15\n0.005\n301\n800\n5\n1\n0.5\n0.5\n")
    subprocess.run(["splat", "-t", "site", "-L", "1.5", "-R", str(kilometres), "-metric", "-N", "-o", "map"], cwd=folder, check=True, capture_output=True)
    return time.monotonic() - began


def spread(name, values):
    print(f"{name}: {statistics.median(values):,.0f} a second ({min(values):,.0f} to {max(values):,.0f})")


def main():
    tile, runs = Path(sys.argv[1]).resolve(), int(sys.argv[2]) if len(sys.argv) > 2 else 5
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        zipfile.ZipFile(tile).extractall(folder)
        subprocess.run(["srtm2sdf", "-d", "/dev/null", next(folder.glob("*.hgt")).name], cwd=folder, check=True, capture_output=True)
        scatter(folder / "p.csv", 200000, tile, 0)
        sites, rates = scatter(folder / "s.csv", 400, tile, 0.3), {"SPLAT!": [], "1": [], "2": []}
        for site in sites[:runs]:
            # Loading the tile and writing the map take the same time at any radius.
            cells = math.pi * 15000 ** 2 / (CELL ** 2 * math.cos(math.radians(site[1])))
            rates["SPLAT!"].append(cells / (splat(folder, site, 15) - splat(folder, site, 0.2)))
            for threads in "12":
                # So weak a signal serves that no path is skipped.
                pairs, seconds, _, _ = rollout(folder, tile, "--radius", "15km", "--signal", "-300dBm", "--threads", threads)
                rates[threads].append(pairs / seconds)
        spread("SPLAT!, cells within 15 km", rates["SPLAT!"])
        spread("Rollout on one thread, paths", rates["1"])
        spread("Rollout on two", rates["2"])
        scatter(folder / "s.csv", 2000, tile, 0)
        pairs, _, seconds, megabytes = rollout(folder, tile, "--radius", "10km", "--signal", "-80dBm", "--threads", "2")
        print(f"2,000 sites and 200,000 points: {pairs:,} paths and a first plan in {seconds:.1f} s and {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
