"""Seeded instances of any size that mix every key at random, and what must hold for each.

By hand, for a longer run: ROLLOUT_BUILD=build-address python3 tests/e2e/mixtures.py FIRST_SEED COUNT MOST_POINTS
"""
import json
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import ROLLOUT, TIMEOUT

YEARS = [2027, 2028, 2030, 2031]
OBJECTIVES = ["sum", "npv", "budget", "served", "profit"]
PLANNING = ["penalty", "coverage", "spend", "budget", "required", "built", "committed", "earliest", "opex", "scenarios", "region_coverage", "take_up"]
RADIO = ["capacity", "requires", "location", "redundancy", "removal", "growth", "max_sites"]
FIBRE = ["roots", "max_route", "max_metres"]
KEYS = {"r-domination": PLANNING + RADIO, "steiner": PLANNING + FIBRE + ["tiers", "tiers", "area", "area"], "backhaul": PLANNING + RADIO + FIBRE}


class Mixture:
    """The points lie on a square with about one to each unit of area. `chosen` is a problem and its keys, in place of random ones."""

    def __init__(self, seed, size, chosen=None):
        self.rng = rng = random.Random(seed)
        self.problem, self.objective, odds = rng.choice(list(KEYS)), rng.choice(OBJECTIVES), rng.uniform(0.1, 0.5)
        self.keys = {key for key in KEYS[self.problem] if rng.random() < odds}
        self.keys |= {"budget": {"budget"}, "served": {rng.choice(["spend", "budget"])}}.get(self.objective, set())
        if "capacity" in self.keys and ("penalty" in self.keys or self.objective == "profit"):
            self.keys.discard("coverage")
        if "capacity" in self.keys:
            self.keys.discard("region_coverage")
        if chosen:
            self.problem, self.keys, self.objective = chosen[0], set(chosen[1:]), "sum"
        self.side = max(2, round(math.sqrt(size)))
        network = {**(self.towers() if self.problem != "steiner" else {}), **(self.streets() if self.problem != "r-domination" else {})}
        self.instance = {"problem": self.problem, "discount_rate": 0.07, "horizon": 2036, "network": network, **self.forecast(),
                         **self.some("take_up", 1, rng.choice([[0.3, 0.6, 1], [0, 0.5, 0.5, 0.9]]))}

    def some(self, key, chance, value, name=None):
        return {name or key: value} if key in self.keys and self.rng.random() < chance else {}

    def terms(self, cost):
        rng = self.rng
        return {"cost": round(cost * rng.uniform(0.5, 1.5), rng.choice([0, 2])), **self.some("opex", 0.7, round(cost * rng.uniform(0, 0.1), 2)),
                **(self.some("built", 0.05, True) or self.some("committed", 0.02, YEARS[0]) or self.some("earliest", 0.08, rng.choice(YEARS)))}

    def towers(self):
        rng, sites, step = self.rng, [], self.rng.choice([1, 2, 3])
        for x in range(0, self.side + step - 1, step):
            for y in range(0, self.side + step - 1, step):
                place = {"x": x, "y": y, **({"node": f"{min(x, self.side - 1)},{min(y, self.side - 1)}"} if self.problem == "backhaul" else {})}
                load = 3 * step * step
                site = {"id": f"s{x},{y}", **place, **self.terms(40), **self.some("capacity", 0.8, rng.randint(2 * load, 6 * load)),
                        **self.some("removal", 0.4, rng.randint(0, 10))}
                sites.append(site)
                if self.some("requires", 0.3, True):
                    sites.append({"id": f"u{x},{y}", **place, "cost": 15, "radius": 2.5 * step, "requires": site["id"], **self.some("capacity", 1, 2 * load)})
                if self.some("location", 0.3, True):
                    site["location"] = f"l{x},{y}"
                    sites.append({"id": f"r{x},{y}", **place, "cost": 55, "radius": 2.2 * step, "location": site["location"]})
        return {"metric": "plane", "radius": 1.7 * step, "sites": sites}

    def streets(self):
        rng, span = self.rng, range(self.side)
        ends = [(f"{x},{y}", f"{x + dx},{y + dy}") for x in span for y in span for dx, dy in ((1, 0), (0, 1))
                if max(x + dx, y + dy) < self.side and (dx or x == 0 or rng.random() < 0.6)]
        roots = rng.sample([f"{x},{y}" for x in span for y in span], 3)
        return {"nodes": [{"id": f"{x},{y}", "x": x, "y": y} for x in span for y in span],
                "links": [{"id": f"{a}-{b}", "from": a, "to": b, **self.terms(8)} for a, b in ends],
                **({"roots": roots} if "roots" in self.keys else {"root": roots[0]}),
                **self.some("max_route", 1, rng.uniform(1.2, 3) * self.side), **self.some("tiers", 1, self.tiers())}

    def tiers(self):
        rng, nodes = self.rng, [f"{x},{y}" for x in range(self.side) for y in range(self.side)]

        def tier(name, ports, reach):
            sites = rng.sample(nodes, max(2, len(nodes) // 2))
            keys = [{"ports": ports}, {"reach": reach}, {"split": rng.choice([2, 8]), "splitter_cost": 3}]
            keys += [{"nodes": sites}, {"built": [{"node": sites[0], "boxes": 2}]}] * (name != "exchange" and rng.random() < 0.5)
            return {"name": name, "cost": 2 * ports, **{key: value for some in keys if rng.random() < 0.7 for key, value in some.items()},
                    "cables": [{"name": f"{size}f", "fibres": size, "cost_per_metre": 0.3 * math.sqrt(size)} for size in rng.sample([1, 4, 12, 48], rng.randint(1, 3))]}
        return [tier("terminal", 8, 4), tier("cabinet", 48, 15), tier("exchange", 16, 4 * self.side)][rng.randint(0, 2):]

    def point(self, x, y):
        rng = self.rng
        place = {"id": f"{x},{y}"} if self.problem == "steiner" else {"id": f"p{x},{y}", "x": x + rng.uniform(-0.4, 0.4), "y": y + rng.uniform(-0.4, 0.4)}
        return {**place, "weight": rng.randint(1, 5), "revenue": rng.randint(0, 6), **self.some("redundancy", 0.1, 2), **({"fibres": rng.choice([1, 1, 2, 9])} if "tiers" in self.keys else {}),
                **self.some("region_coverage", 0.9, f"r{3 * x // self.side}", "region"), **self.some("take_up", 0.7, rng.randint(0, 20), "connection_cost"),
                **self.some("area", 0.9, f"a{x // 3},{y // 2}"),
                **(self.some("penalty", 0.7, rng.randint(1, 8)) or self.some("required", 0.05, True))}

    def levels(self, years, points):
        levels = [{"level": year, "weight": self.rng.randint(1, 3), "demand": [], **self.some("growth", 0.7, self.rng.choice([0.8, 1.1, 1.4])),
                   **self.some("coverage", 0.7, self.rng.choice([0.5, 0.8, 0.95])),
                   **self.some("region_coverage", 0.7, {f"r{i}": self.rng.choice([0.3, 0.6, 0.9]) for i in self.rng.sample(range(3), 2)})} for year in years]
        for point in points:
            self.rng.choice(levels)["demand"].append(point)
        return levels

    def forecast(self):
        rng = self.rng
        points = [self.point(x, y) for x in range(self.side) for y in range(self.side) if x + y == 0 or rng.random() < 0.9]
        if "scenarios" not in self.keys:
            return {"levels": self.levels(YEARS[:rng.randint(1, 4)], points)}
        rng.shuffle(points)
        early, late = points[:len(points) // 2], points[len(points) // 2:]
        return {"levels": self.levels(YEARS[:2], early),
                "scenarios": [{"name": f"f{i}", "probability": probability, "levels": self.levels(YEARS[2:rng.randint(3, 4)], rng.sample(late, rng.randint(0, len(late))))}
                              for i, probability in enumerate(rng.choice([[0.4, 0.6], [0.2, 0.3, 0.5]]))]}

    def cap_near(self, plan):
        """Sets the caps to about what this plan pays."""
        parts = [(self.instance, plan), *zip(self.instance.get("scenarios", []), plan.get("scenarios", []))]
        for forecast, steps in parts:
            for level, step in zip(forecast["levels"], steps["levels"]):
                factor = self.rng.choice([0.9, 1, 1, 1.05, 1.3])
                level.update(self.some("spend", 0.8, step["build_cost"] * factor), **self.some("budget", 0.8, step["total_cost"] * factor),
                             **self.some("max_sites", 0.8, round(factor * sum(name[0] in "sr" for name in step["build"]))),
                             **self.some("max_metres", 0.8, factor * sum("-" in name for name in step["build"])))


def solve(folder, instance, objective, *options):
    """The plan, checked; or one without levels."""
    (folder / "instance.json").write_text(json.dumps(instance))
    command = [ROLLOUT, "solve", "instance.json", "--objective", objective, "--format", "json", *map(str, options)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=5 * TIMEOUT)
    assert done.returncode in (0, 3, 4), f"{command[2:]} ended with {done.returncode}: {done.stderr[-3000:]}"
    (folder / "plan.json").write_text(done.stdout)
    assert done.returncode or subprocess.run([ROLLOUT, "check", "instance.json", "plan.json"], cwd=folder, capture_output=True).returncode == 0
    return json.loads(done.stdout)


def check_explanation(folder, plan, point):
    done = subprocess.run([ROLLOUT, "explain", "instance.json", "start.json", point, "--format", "json"], cwd=folder, capture_output=True, text=True, timeout=5 * TIMEOUT)
    assert done.returncode == 0, f"explain ended with {done.returncode}: {done.stderr[-3000:]}"
    is_left_out = any(entry["id"] == point and "served_from" not in entry for entry in plan["left_out"])
    assert [entry["id"] for entry in json.loads(done.stdout)["left_out"]] == [point] * is_left_out


def try_mixture(seed, size, work=0.03):
    """True where it has a plan."""
    mixture = Mixture(seed, size)
    rng, instance, objective = mixture.rng, mixture.instance, mixture.objective
    sign = -1 if objective in ("served", "profit") else 1

    def effort():
        return ["--work-limit", rng.choice([0, work, work]), "--threads", rng.choice([1, 1, 2]), "--seed", rng.randrange(1000), "--size-factor", rng.choice([1, 1, 300, 1e5])]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if mixture.keys & {"spend", "budget", "max_sites", "max_metres"}:
            mixture.cap_near(solve(folder, instance, "profit" if objective == "profit" else "sum" if "capacity" not in mixture.keys else objective, "--work-limit", 0))
        runs = [solve(folder, instance, objective, *effort()) for _ in range(2)]
        if start := next((run for run in runs if run["levels"]), None):
            (folder / "start.json").write_text(json.dumps(start))
            runs.append(solve(folder, instance, objective, "--start-from", "start.json", *effort()))
            frozen = solve(folder, instance, objective, "--start-from", "start.json", "--freeze-through", YEARS[0], *effort())
            for replan in (runs[-1], frozen):
                assert replan["levels"], f"a replan is {replan['status']}"
                assert sign * (replan["value"] - start["value"]) <= 1e-7 * abs(start["value"]), f"a replan has {replan['value']}, its start {start['value']}"
            runs.append(solve(folder, instance, objective, "--start-from", "start.json", "--change-cost", 5, *effort()))
            assert runs[-1]["levels"] and sign * (runs[-1]["value"] - start["value"]) <= 1e-7 * abs(start["value"]), "a change cost makes a replan worse than its start"
            if start.get("left_out"):
                check_explanation(folder, start, rng.choice(start["left_out"])["id"])
            best = min(sign * run["value"] for run in [*runs, frozen] if run["levels"])
            for run in runs:
                assert run["status"] != "infeasible", "one run finds it infeasible, and another a plan"
                bound = sign * run["upper_bound" if sign < 0 else "lower_bound"] if run["levels"] else -math.inf
                assert bound <= best + 1e-6 * max(1, abs(best)), f"a plan of {best} beats a bound of {bound}"
    return bool(start)


def size_for(seed, most):
    """Evenly spread over the orders of magnitude from 10."""
    return round(10 * (most / 10) ** random.Random(f"size {seed}").random())


if __name__ == "__main__":
    first, count, most = map(int, sys.argv[1:])
    planned = failed = 0
    for number in range(first, first + count):
        try:
            planned += try_mixture(number, size_for(number, most))
        except (AssertionError, subprocess.TimeoutExpired) as fault:
            failed += 1
            print(f"seed {number}, {size_for(number, most)} points: {fault}", flush=True)
    print(f"{count} mixtures, {planned} with a plan, {failed} faults")
    sys.exit(failed > 0)
