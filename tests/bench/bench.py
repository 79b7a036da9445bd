#!/usr/bin/env python3
"""Measures plan quality and speed, and prints Markdown tables. docs/performance.md explains each part."""
import argparse
import math
import random
import re
import statistics
import subprocess
from pathlib import Path

import generate
import plot
from measure import BUILD, cases_in, has_peer, load, peer_value, print_heading, print_row, save, solve

LARGE_CASE = 100000  # objects and demand items; such a case gets six times as long


def is_large(reference):
    return reference.get("objects", 0) + reference.get("demand", 0) > LARGE_CASE


def family(name, reference):
    kind = name.split("-")[0]
    return "fibre and five-level steiner" if kind == "fibre" or (kind == "steiner" and reference.get("levels", 1) > 1) else kind


def quality(options):
    """every case in the folder, beside its reference values"""
    uses_peer = options.peer and has_peer()
    print_heading("Case", "Value", "Bound", "Gap %", "Against best %", "Seconds to best + 1%", "Seconds", "MB",
                  "HiGHS", "CFT", "SCIP-Jack", "Its proof, s", *["CBC"] * uses_peer)
    families, panels = {}, []
    for name, path, reference in cases_in(options.folder, options.only):
        limit, best = options.time_limit * (6 if is_large(reference) else 1), reference.get("best", math.nan)
        run = solve(path, "--time-limit", limit, "--seed", options.seed)
        above = 100 * (run.value / best - 1)
        families.setdefault(family(name, reference), []).append((above, 100 * run.gap))
        print_row(name, run.value, run.lower_bound, 100 * run.gap, above, run.seconds_to(1.01 * best), run.seconds, round(run.megabytes),
                  *map(reference.get, ("highs", "cft", "scip_jack", "scip_jack_proof_s")), *[peer_value(path, limit)] if uses_peer else [])
        if re.search(options.plotted, name) and "best" in reference:
            panels.append((name, run, best, limit))
    print_heading("Cases", "Worst against best %", "Mean against best %", "Mean gap %")
    for name, rows in families.items():
        aboves, gaps = zip(*rows)
        print_row(name, max(aboves), statistics.mean(aboves), statistics.mean(gaps))
    if options.plot:
        Path(options.plot).write_text(plot.draw(panels))


def planning(options):
    """cases with the planner's keys, each under its own objective, and the seconds to pass the plain method and HiGHS"""
    print_heading("Case", "Value", "Bound", "Gap %", "Better than best %", "Seconds to by hand", "Seconds to HiGHS", "Seconds", "MB")
    for name, path, reference in cases_in(options.folder, options.only):
        limit = options.time_limit * (6 if re.search(options.long, name) else 1)
        run = solve(path, "--objective", reference.get("objective", "sum"), "--time-limit", limit, "--seed", options.seed)
        sign = 1 if "upper_bound" in run.schedule else -1
        print_row(name, run.value, run.upper_bound if sign > 0 else run.lower_bound, 100 * run.gap,
                  round(100 * sign * (run.value / reference.get("best", math.nan) - 1), 4) + 0.0,
                  *[run.seconds_to(reference[peer]) if peer in reference else None for peer in ("by_hand", "highs")], run.seconds, round(run.megabytes))


def peers(options):
    """seconds on one thread to reach what each peer has after a minute"""
    print_heading("Case", "HiGHS", "CFT", "SCIP-Jack")
    for name, path, reference in cases_in(options.folder, options.only):
        targets = [reference.get(peer) for peer in ("highs", "cft", "scip_jack")]
        if is_large(reference) or reference.get("levels", 1) == 1 or "scip_jack_proof_s" in reference or not any(targets):
            continue
        run = solve(path, "--threads", 1, "--seed", options.seed, until=min(filter(None, targets)))
        print_row(name, *[target and run.seconds_to(target) for target in targets])


def mean_seconds(runs, target):
    """A run that never gets there counts as if it did at its end."""
    return statistics.geometric_mean(min(run.seconds_to(target), run.seconds) for run in runs)


def threads(options):
    """one thread against two, turn about, to the costs that one typically has at three moments"""
    moments = [options.time_limit / share for share in (8, 4, 2)]
    print_heading("Case", *[f"Gain, to the cost at {moment:.2g} s" for moment in moments])
    gains = []
    for name, path, _ in cases_in(options.folder, options.only):
        ones, twos = zip(*[[solve(path, "--threads", count, "--seed", options.seed + run, "--time-limit", options.time_limit)
                            for count in (1, 2)] for run in range(options.runs)])
        targets = [statistics.median(run.value_at(moment) for run in ones) for moment in moments]
        gains.append([mean_seconds(ones, target) / mean_seconds(twos, target) for target in targets])
        print_row(name, *gains[-1])
    print_row("geometric mean", *map(statistics.geometric_mean, zip(*gains)))


def vectors(options):
    """with and without vector instructions: each sweep alone, then whole solves of the same counted work"""
    if (BUILD / "bin/sweeps").exists():
        subprocess.run([BUILD / "bin/sweeps"], check=True)
    print_heading("Case", "Seconds, plain", "Seconds, vector", "Gain")
    for name, path, _ in cases_in(options.folder, options.only):
        times = [[solve(path, "--threads", 1, "--work-limit", 1, *flag).seconds for flag in (["--portable"], [])] for _ in range(3)]
        plain, vector = map(min, zip(*times))
        print_row(name, plain, vector, plain / vector)


def scale(options):
    """generated instances: first plans at growing sizes, thirty levels, the cut and the edge cover"""
    print_heading("Instance", "Levels", "Time limit", "Seconds, reading included", "MB", "Gap %")
    for kind, size, levels, limit in [("homes", 100000, 5, 0), ("homes", 1000000, 5, 0), ("homes", 1000000, 30, 0),
                                      ("streets", 5000, 5, 0), ("streets", 50000, 5, 0), ("streets", 50000, 30, 0),
                                      ("towns", 5000, 5, 10), ("towns", 5000, 30, 10), ("streets", 1000, 5, 10), ("streets", 1000, 30, 10),
                                      ("homes", 1000000, 5, 60), ("streets", 50000, 5, 60), ("homes-coverage", 100000, 5, 10),
                                      ("star", 50000, 5, 1), ("parallel-paths", 24000, 5, 1), ("homes-spend", 1000000, 5, 0), ("homes-capacity", 100000, 5, 0),
                                      ("cut", 10000, 5, 10), ("edge-cover", 20000, 5, 10)]:
        if re.search(options.only, kind):
            run = solve(save(kind, generate.KINDS[kind](size, levels, options.seed)), "--time-limit", limit,
                        "--objective", "served" if "spend" in kind else "sum")
            print_row(f"{kind} {size:,}", levels, limit, run.wall_seconds, round(run.megabytes), 100 * run.gap)


def scenarios(options):
    """generated towers and fibre with 5 and 50 scenarios, and a time limit in proportion"""
    print_heading("Instance", "Scenarios", "Seconds to a first plan", "Time limit", "MB", "Gap %")
    for kind, size in [("homes", 5000), ("streets", 1000)]:
        for count in (5, 50):
            path = save(kind, generate.with_scenarios(generate.KINDS[kind](size, 5, options.seed), count, options.seed))
            run = solve(path, "--time-limit", count / 2)
            print_row(f"{kind} {size:,}", count, solve(path, "--time-limit", 0).seconds, count / 2, round(run.megabytes), 100 * run.gap)


def limits(options):
    """the worst overrun of short time limits, over objectives and algorithms"""
    print_heading("Case", "Runs", "Worst overrun %", "With", "Time limit")
    kinds = [("cut", 10000), ("cut", 30000), ("edge-cover", 50000), ("towns", 400), ("streets", 60), ("streets", 3000)]
    generated = [(f"{kind} {size:,}", save(f"{kind}-{size}", generate.KINDS[kind](size, 5, options.seed)))
                 for kind, size in kinds if re.search(options.only, kind)]
    for name, path in [case[:2] for case in cases_in(options.folder, options.only)] + generated:
        instance, overruns = load(path), []
        for level, step in zip(instance["levels"], solve(path, "--time-limit", 0).levels):
            level["budget"] = 0.97 * step["total_cost"]
        variants = {"": path, "--objective ratio": path, "--objective budget": save("budgets", instance),
                    "--algorithm exact": path, "--algorithm doubling": path, "--algorithm online": path}
        for flags, variant in variants.items():
            first_plan = solve(variant, *flags.split(), "--time-limit", 0).seconds
            for limit in (max(0.3, 1.5 * first_plan), max(1, 3 * first_plan)):
                overruns.append((100 * (solve(variant, *flags.split(), "--time-limit", limit).seconds / limit - 1), flags or "-", limit))
        print_row(name, len(overruns), *max(overruns))


def objectives(options):
    """the ratio, then budgets 1% above that plan's totals"""
    print_heading("Case", "Ratio, at most", "Ratio, at least", "Within those budgets", "Gap %")
    for name, path, _ in cases_in(options.folder, options.only):
        ratio, instance = solve(path, "--objective", "ratio", "--seed", options.seed), load(path)
        for level, step in zip(instance["levels"], ratio.levels):
            level["budget"] = 1.01 * step["total_cost"]
        budget = solve(save(name, instance), "--objective", "budget", "--seed", options.seed)
        print_row(name, f"{ratio.value:.4f}", f"{ratio.lower_bound:.4f}", budget.status, 100 * budget.gap)


def expansion(options):
    """npv at 8%, with 1% built, opex of 5%, and for towers coverage from 80% to 98%"""
    print_heading("Case", "Value", "Gap %", "Seconds")
    for name, path, _ in cases_in(options.folder, options.only):
        instance, rng = dict(load(path), discount_rate=0.08), random.Random(options.seed)
        for item in instance["network"].get("sites") or instance["network"]["links"]:
            item.update(built=rng.random() < 0.01, opex=0.05 * item.get("cost", 1))
        for i, level in enumerate(instance["levels"] if "sites" in instance["network"] else []):
            level["coverage"] = 0.8 + 0.18 * i / (len(instance["levels"]) - 1)
        run = solve(save(name, instance), "--objective", "npv")
        print_row(name, run.value, 100 * run.gap, run.seconds)


def replanning(options):
    """a 1 s replan against a fresh plan, after 1% of the demand moves to another year"""
    def builds(run):
        return {(name, level["level"]) for level in run.levels for name in level["build"]}
    print_heading("Case", "Replan", "Fresh plan", "Difference %", "Builds kept in their year %")
    for name, path, _ in cases_in(options.folder, options.only):
        old, instance, rng = solve(path), load(path), random.Random(options.seed)
        lists = [level["demand"] for level in instance["levels"]]
        for item, source in rng.sample([(item, items) for items in lists for item in items], sum(map(len, lists)) // 100):
            source.remove(item)
            rng.choice([items for items in lists if items is not source]).append(item)
        moved = save(name, instance)
        replan, fresh = solve(moved, "--time-limit", 1, "--start-from", save("old", old.schedule)), solve(moved)
        print_row(name, replan.value, fresh.value, 100 * (replan.value / fresh.value - 1), 100 * len(builds(old) & builds(replan)) / len(builds(old)))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (quality, planning, peers, threads, vectors, scale, scenarios, limits, objectives, expansion, replanning)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter,
                                     epilog="parts:\n" + "\n".join(f"  {name:11} {part.__doc__.replace('%', ' percent')}" for name, part in parts.items()))
    parser.add_argument("part", choices=parts)
    parser.add_argument("folder", nargs="?", help="instances as .json or .json.gz, and perhaps a reference.tsv; default: generated ones")
    parser.add_argument("--only", default="", metavar="PATTERN", help="the cases whose names match")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--long", default="-city|metro|backhaul-france", metavar="PATTERN", help="the planning cases that get six times as long")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, default=8, help="the seeds for each case, in threads")
    parser.add_argument("--size", type=int, default=5000, help="of the generated cases")
    parser.add_argument("--peer", action="store_true", help="also run CBC, if it is installed")
    parser.add_argument("--plot", metavar="FILE.svg", help="draw cost against time")
    parser.add_argument("--plotted", default="", metavar="PATTERN", help="the cases to draw")
    chosen = parser.parse_args()
    if not chosen.folder and chosen.part not in ("scale", "scenarios"):
        save("towers-homes", generate.homes(chosen.size, seed=chosen.seed))
        chosen.folder = save("fibre-streets", generate.streets(chosen.size // 5, seed=chosen.seed)).parent
    parts[chosen.part](chosen)
