#!/usr/bin/env python3
"""Seeded instances of any size. Usage: generate.py KIND SIZE [LEVELS [SEED]] > instance.json"""
import json
import math
import random
import sys


def in_levels(rng, items, levels):
    """Later years bring more demand."""
    result = [{"level": 2027 + i, "demand": []} for i in range(levels)]
    for item in items:
        result[int(levels * math.sqrt(rng.random()))]["demand"].append(item)
    return result


def settlements(rng, count, side):
    """Points in metres, half of them in clusters."""
    centres = [(rng.uniform(0, side), rng.uniform(0, side)) for _ in range(1 + count // 200)]
    spread = side / math.sqrt(len(centres)) / 4
    for i in range(count):
        x, y = rng.choice(centres)
        x, y = (rng.gauss(x, spread), rng.gauss(y, spread)) if i % 2 else (rng.uniform(0, side), rng.uniform(0, side))
        yield {"id": f"p{i}", "x": round(x % side, 1), "y": round(y % side, 1)}


def towns(count, levels=5, seed=1):
    """Every town is also a site."""
    rng = random.Random(seed)
    points = settlements(rng, count, 5000 * math.sqrt(count))
    return {"problem": "r-domination", "network": {"metric": "plane", "radius": 12000},
            "levels": in_levels(rng, points, levels)}


def homes(count, levels=5, seed=1):
    """Six priced sites for every hundred homes, on a jittered grid, so that each home has about ten in reach."""
    rng = random.Random(seed)
    across = math.ceil(math.sqrt(0.06 * count))
    sites = [{"id": f"s{i}", "x": round(300 * (i % across + rng.random()), 1),
              "y": round(300 * (i // across + rng.random()), 1), "cost": rng.randint(50, 150)} for i in range(across ** 2)]
    return {"problem": "r-domination", "network": {"metric": "plane", "radius": 540, "sites": sites},
            "levels": in_levels(rng, settlements(rng, count, 300 * across), levels)}


def homes_with_spend(count, levels=5, seed=1):
    """Over all years, the money reaches most of them."""
    instance = homes(count, levels, seed)
    for level in instance["levels"]:
        level["spend"] = 0.4 * count / levels
    return instance


def homes_with_coverage(count, levels=5, seed=1):
    instance = homes(count, levels, seed)
    for i, level in enumerate(instance["levels"]):
        level["coverage"] = 0.8 + 0.18 * i / (levels - 1)
    return instance


def homes_with_capacity(count, levels=5, seed=1):
    """A site carries about half of what it reaches, and may get a second carrier."""
    instance = homes(count, levels, seed)
    sites = instance["network"]["sites"]
    sites[:] = [dict(site, capacity=80) for site in sites]
    sites += [dict(site, id=site["id"] + "+", requires=site["id"], cost=site["cost"] // 3) for site in sites]
    return instance


def streets(premises, levels=5, seed=1):
    """A street grid with eighteen links for each premise."""
    rng = random.Random(seed)
    across = math.ceil(math.sqrt(9 * premises))
    links = [{"from": node, "to": node + step, "cost": rng.randint(40, 160)}
             for node in range(across ** 2) for step in (1, across)
             if node + step < across ** 2 and (step > 1 or (node + 1) % across)]
    return {"problem": "steiner", "network": {"links": links, "root": across * (across + 1) // 2},
            "levels": in_levels(rng, rng.sample(range(across ** 2), premises), levels)}


def with_scenarios(instance, count, seed=1):
    """Two common levels. Each scenario brings its own half of the later demand, in years of its own."""
    rng, later = random.Random(seed), instance["levels"][2:]
    items = [item for level in later for item in level["demand"]]

    def future():
        levels = in_levels(rng, rng.sample(items, len(items) // 2), len(later))
        return [dict(level, level=old["level"]) for level, old in zip(levels, later)]
    return dict(instance, levels=instance["levels"][:2], scenarios=[{"name": f"f{i}", "probability": 1 / count, "levels": future()} for i in range(count)])


def random_links(rng, nodes):
    """Five for each node, and at least one at each."""
    return [{"from": i % nodes, "to": rng.randrange(nodes), "cost": rng.randint(1, 100)} for i in range(5 * nodes)]


def edge_cover(nodes, levels=5, seed=1):
    rng = random.Random(seed)
    return {"problem": "edge-cover", "network": {"links": random_links(rng, nodes)},
            "levels": in_levels(rng, range(nodes), levels)}


def cut(nodes, levels=5, seed=1):
    """Links join near neighbours on a square. Source and sink hold its two sides, by links too dear to cut."""
    rng = random.Random(seed)
    across = math.isqrt(nodes)

    def near(coordinate):
        return min(max(coordinate + rng.randint(-2, 2), 0), across - 1)
    links = [{"from": node, "to": near(node // across) * across + near(node % across), "cost": rng.randint(1, 100)}
             for node in list(range(across ** 2)) * 5]
    growing = range(1, len(links) + 1)
    links += [{"from": end, "to": row * across + column, "cost": 100000}
              for row in range(across) for end, column in (("s", 0), ("t", across - 1))]
    return {"problem": "cut", "network": {"links": links, "source": "s", "sink": "t"},
            "levels": in_levels(rng, [link for link in growing if rng.random() < 0.7], levels)}


def parallel_paths(count, levels=5, seed=1):
    """A cut whose source and sink each have a link to every path."""
    rng = random.Random(seed)
    links = [{"from": end, "to": path, "cost": rng.randint(1, 100)} for path in range(count) for end in "st"]
    return {"problem": "cut", "network": {"links": links, "source": "s", "sink": "t"}, "levels": in_levels(rng, list(range(1, 2 * count + 1)), levels)}


def star(leaves, levels=5, seed=1):
    """Towers on a graph, in which the centre reaches every leaf."""
    rng = random.Random(seed)
    links = [{"from": "centre", "to": leaf, "length": 1} for leaf in range(leaves)]
    return {"problem": "r-domination", "network": {"metric": "graph", "radius": 1, "links": links}, "levels": in_levels(rng, list(range(leaves)), levels)}


KINDS = {"homes-coverage": homes_with_coverage, "parallel-paths": parallel_paths, "star": star, "towns": towns, "homes": homes, "homes-capacity": homes_with_capacity,
         "homes-spend": homes_with_spend, "streets": streets, "edge-cover": edge_cover, "cut": cut}

if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in KINDS:
        sys.exit(f"{__doc__}\nKinds: {', '.join(KINDS)}")
    json.dump(KINDS[sys.argv[1]](*map(int, sys.argv[2:])), sys.stdout)
