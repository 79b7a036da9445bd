"""Tiny seeded fibre designs, and their optima by trying every tree and every choice of hubs."""
import math
from collections import Counter
from functools import cache
from itertools import combinations, product

from brute_force import some

NODES = "oabc"


def tiny_design(rng):
    def tier(name):
        return {"name": name, "cost": rng.randint(0, 9), **some(rng, 0.7, ports=rng.randint(1, 4)), **some(rng, 0.4, reach=rng.randint(2, 8)),
                **some(rng, 0.5, split=rng.randint(2, 3), splitter_cost=rng.randint(0, 3)),
                **(some(rng, 0.3, nodes=rng.sample(NODES, 3)) or some(rng, 0.2, built=[{"node": rng.choice(NODES), "boxes": 1}]) if name != "exchange" else {}),
                "cables": [{"name": f"{size}f", "fibres": size, "cost_per_metre": rng.randint(1, 2 + size) / 4} for size in rng.sample([1, 2, 4], 2)]}
    levels = [{"level": year, "weight": rng.randint(1, 2), "demand": []} for year in (2027, 2028)]
    for node in rng.sample(NODES, 3):
        rng.choice(levels)["demand"].append({"id": node, "fibres": rng.choice([1, 1, 3])})
    links = [{"id": a + b, "from": a, "to": b, "cost": rng.randint(0, 9), "length": rng.randint(1, 4)} for a, b in ("oa", "ab", "bc", "oc", "ac")]
    tiers = [tier(name) for name in ("terminal", "cabinet", "exchange")][rng.randint(0, 2):]
    return {"problem": "steiner", "network": {"root": "o", "links": links, "tiers": tiers, **some(rng, 0.4, max_route=rng.randint(3, 9))}, "levels": levels}


def route(tree, start, end):
    """Its links, or None."""
    if start == end:
        return []
    for link in tree:
        if start in link and (rest := route([other for other in tree if other != link], link.replace(start, ""), end)) is not None:
            return [link, *rest]
    return None


def design_optimum(instance):
    """Under `sum`; None where there is no plan."""
    network, levels = instance["network"], instance["levels"]
    links, tiers, prices = {link["id"]: link for link in network["links"]}, network["tiers"], (levels[0]["weight"] + levels[1]["weight"], levels[1]["weight"])

    @cache
    def cables(index, first, last):
        """For a metre that needs so many fibres in each year."""
        options = [(0, cable, (first - cable["fibres"], last - cable["fibres"])) for cable in tiers[index]["cables"] if first > 0]
        options += [(1, cable, (0, last - cable["fibres"])) for cable in tiers[index]["cables"] if first <= 0 < last]
        return min((prices[year] * cable["cost_per_metre"] + cables(index, *left) for year, cable, left in options), default=0)

    def bought(counts):
        return prices[0] * counts[0] + prices[1] * (counts[1] - counts[0])

    def best(paths, index, clients, dug):
        """A client has its fibres in each year, and the metres that its farthest home has come."""
        if index == len(tiers):
            is_short = all(metres <= network.get("max_route", math.inf) for _, metres in clients.values())
            return sum(links[link]["cost"] * prices[min(year for other, year in dug if other == link)] for link in {link for link, _ in dug}) if is_short else math.inf
        tier, least = tiers[index], math.inf
        standing = {hub["node"]: hub["boxes"] for hub in tier.get("built", [])}
        for choice in product("o" if tier is tiers[-1] else tier.get("nodes", NODES), repeat=len(clients)):
            ports, fibres, farthest = Counter(), Counter(), Counter()
            for (client, (needs, come)), hub in zip(clients.items(), choice):
                metres = sum(links[link]["length"] for link in paths[client, hub])
                farthest[hub] = max(farthest[hub], come + metres if metres <= tier.get("reach", math.inf) else math.inf)
                for year in (0, 1):
                    ports[hub, year] += needs[year]
                    fibres.update({(link, year): needs[year] for link in paths[client, hub]})
            if math.inf in farthest.values():
                continue
            hubs = {hub: ([math.ceil(ports[hub, year] / tier.get("split", 1)) for year in (0, 1)], farthest[hub]) for hub in choice}
            cost = sum(cables(index, fibres[link, 0], fibres[link, 1]) * links[link]["length"] for link in links)
            for hub, (up, _) in hubs.items():
                cost += tier.get("splitter_cost", 0) * bought(up)
                cost += tier["cost"] * bought([max(0, math.ceil(ports[hub, year] / tier.get("ports", 99)) - standing.get(hub, 0)) for year in (0, 1)])
            least = min(least, cost + best(paths, index + 1, hubs, dug | {key for key, count in fibres.items() if count}))
        return least
    homes = {item["id"]: ([item["fibres"] * (year == 0), item["fibres"]], 0) for year, level in enumerate(levels) for item in level["demand"]}
    forests = ({(a, b): route(tree, a, b) for a in NODES for b in NODES} for tree in combinations(links, 3))
    value = min(best(paths, 0, homes, set()) for paths in forests if None not in paths.values())
    return None if math.isinf(value) else value
