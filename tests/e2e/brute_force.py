"""Tiny seeded instances with any mixture of keys, and their optima straight from the definitions."""
import math
from functools import cache
from itertools import combinations


def subsets(items):
    return [frozenset(chosen) for size in range(len(items) + 1) for chosen in combinations(items, size)]


def some(rng, chance, **keys):
    return keys if rng.random() < chance else {}


def tiny_instance(rng, has_backhaul=False, has_scenarios=False):
    points = list("pqrs")
    capacity, removal, money = (rng.choice([0, 0.7]) for _ in range(3))
    sites = [{"id": f"s{i}", "cost": rng.randint(0, 9), "opex": rng.randint(0, 3), "covers": rng.sample(points, rng.randint(2, 4)),
              **some(rng, capacity, capacity=rng.randint(2, 12)), **some(rng, removal, removal=rng.randint(0, 3)), **some(rng, 0.25, location="hill"),
              **some(rng, 0.25 * (i > 0), requires=f"s{rng.randrange(max(i, 1))}"),
              **(some(rng, 0.15, built=True) or some(rng, 0.1, committed=2027) or some(rng, 0.1, earliest=2028))} for i in range(3 if has_backhaul else 5)]
    for site in sites * has_backhaul:
        site.update(node=rng.choice("abc"), covers=rng.sample(points, rng.randint(3, 4)))
    links = [{"id": a + b, "from": a, "to": b, "cost": rng.randint(0, 5), "opex": rng.randint(0, 1), **(some(rng, 0.1, built=True) or some(rng, 0.1, earliest=2028))}
             for a, b in ("oa", "ab", "bc", "oc")]
    has_coverage = not capacity and rng.random() < 0.3

    def levels(years, names):
        made = [{"level": year, "weight": rng.randint(1, 2), "demand": [], **some(rng, 0.6, growth=rng.choice([0.5, 1.5, 2])),
                 **some(rng, money, spend=rng.randint(4, 16)), **some(rng, money / 4, budget=rng.randint(8, 24)),
                 **some(rng, 0.6 * has_coverage, coverage=0.5)} for year in years]
        for name in names:
            rng.choice(made)["demand"].append({"id": name, "weight": rng.randint(0, 4), "revenue": rng.randint(0, 5), **some(rng, 0.3, load=rng.randint(0, 5)),
                                               **some(rng, 0.15, redundancy=2), **(some(rng, 0.3, penalty=rng.randint(1, 9)) or some(rng, 0.1, required=True))})
        return made
    return {"problem": "backhaul" if has_backhaul else "r-domination", "discount_rate": rng.choice([0, 0.1]), "horizon": 2032,
            "network": {"metric": "explicit", "sites": sites, **({"links": links, "root": "o"} if has_backhaul else {})},
            **({"levels": levels([2027], points[:2]), "scenarios": tiny_scenarios(rng, levels, points[2:])} if has_scenarios else {"levels": levels([2027, 2028, 2030], points)})}


def oblige(rng, instance):
    """Adds regions, limits on crews, take-up, and for fibre areas."""
    network, forecasts = instance["network"], [instance, *instance.get("scenarios", [])]
    has_regions, is_fibre = not any("capacity" in site for site in network.get("sites", [])), instance["problem"] == "steiner"
    instance.update(some(rng, 0.7, take_up=rng.choice([[0.5, 1], [0.1, 0.1, 0.9]])))
    for link in network.get("links", []):
        link["length"] = rng.randint(1, 3)
    for level in (level for forecast in forecasts for level in forecast["levels"]):
        level.update(**some(rng, 0.5 * has_regions, region_coverage={region: rng.choice([0.3, 0.6]) for region in rng.sample("xy", rng.randint(1, 2))}),
                     **some(rng, 0.5 * (not is_fibre), max_sites=rng.randint(1, 2)), **some(rng, 0.5 * ("links" in network), max_metres=rng.randint(2, 6)))
        for item in level["demand"]:
            item.update(**some(rng, 0.8, region=rng.choice("xy")), **some(rng, 0.5, connection_cost=rng.randint(0, 15)), **some(rng, 0.8 * is_fibre, area=rng.choice("uv")))
    return instance


def tiny_fibre(rng):
    """Returns it twice: the second is for brute force, which takes fibre for backhaul."""
    levels = [{"level": year, "weight": rng.randint(1, 2), "demand": [], **some(rng, 0.4, spend=rng.randint(4, 14)), **some(rng, 0.3, coverage=0.5)} for year in (2027, 2028, 2030)]
    for name in rng.sample("oabcd", 4):
        rng.choice(levels)["demand"].append({"id": name, "weight": rng.randint(0, 4), "revenue": rng.randint(0, 6), **(some(rng, 0.5, penalty=rng.randint(1, 9)) or some(rng, 0.1, required=True))})
    links = [{"id": a + b, "from": a, "to": b, "cost": rng.randint(0, 7), "opex": rng.randint(0, 1), **some(rng, 0.1, earliest=2028)} for a, b in ("oa", "ab", "bc", "oc", "bd")]
    instance = oblige(rng, {"problem": "steiner", "discount_rate": 0.1, "horizon": 2032, "network": {"root": "o", "links": links}, "levels": levels})
    sites = [{"id": f"at {name}", "node": name, "covers": [name], "cost": 0, "opex": 0, "built": True} for name in "oabcd"]
    return instance, {**instance, "network": {**instance["network"], "sites": sites}}


def tiny_scenarios(rng, levels, points):
    return [{"name": f"f{i}", "probability": probability, "levels": levels(rng.choice([[2028], [2029], [2028, 2030]]), rng.sample(points, rng.randint(0, len(points))))}
            for i, probability in enumerate(rng.choice([[0.3, 0.7], [0.2, 0.5, 0.3]]))]


def plain_scenarios(rng, is_fibre):
    """Without the keys that need the general method. Returns it twice: the second is for brute force, which takes fibre for backhaul."""
    points = list("abcd")

    def terms():
        return {"cost": rng.randint(0, 9), "opex": rng.randint(0, 2), **(some(rng, 0.1, built=True) or some(rng, 0.1, committed=2027) or some(rng, 0.15, earliest=2028))}

    def levels(years, names):
        made = [{"level": year, "weight": rng.randint(0, 2), "demand": []} for year in years]
        for name in names:
            rng.choice(made)["demand"].append({"id": name, "weight": 1, "revenue": 0, **some(rng, 0.3 * (not is_fibre), penalty=rng.randint(1, 9))})
        return made
    forecast = {"discount_rate": 0.1, "horizon": 2032, "levels": levels([2027], points[:1]), "scenarios": tiny_scenarios(rng, levels, points[1:])}
    if not is_fibre:
        sites = [{"id": f"s{i}", "covers": rng.sample(points, rng.randint(1, 3)), **terms()} for i in range(6)]
        return [{"problem": "r-domination", "network": {"metric": "explicit", "sites": sites}, **forecast}] * 2
    links = [{"id": a + b, "from": a, "to": b, **terms()} for a, b in ("oe", "ea", "ob", "ab", "bc", "cd", "ad")]
    for link in links[1:]:
        link.pop("committed", None)
    sites = [{"id": f"at {name}", "node": name, "covers": [name], "cost": 0, "opex": 0, "built": True} for name in points]
    return [{"problem": "steiner", "network": {"root": "o", "links": links, **more}, **forecast} for more in ({}, {"sites": sites})]


class BruteForce:
    def __init__(self, instance, objective):
        self.instance, self.objective, self.is_maximised = instance, objective, objective in ("served", "profit")
        self.sites = {site["id"]: site for site in instance["network"]["sites"]}
        self.links = {link["id"]: link for link in instance["network"].get("links", [])}
        self.things = {**self.sites, **self.links}

    def joined(self, standing):
        nodes = {"o"}
        for _ in self.links:
            nodes |= {node for name in standing & self.links.keys() if nodes & set(name) for node in name}
        return nodes

    def discount(self, year):
        return (1 + self.instance["discount_rate"]) ** (2027 - year)

    def mast(self, name):
        return self.mast(self.sites[name]["requires"]) if "requires" in self.sites[name] else name

    def shares(self, level, demand, standing, worth):
        """By Hall's theorem, the most that a set of points can have carried is the least cut. The best go first."""
        serving = [site for site in standing & self.sites.keys() if self.sites[site].get("node", "o") in self.joined(standing)]
        near = {name: {site for site in serving if name in self.sites[site]["covers"]} for name in demand}
        load = {name: item.get("load", item["weight"]) * level.get("growth", 1) for name, item in demand.items()}
        reached = [name for name, item in demand.items() if len(set(map(self.mast, near[name]))) >= item.get("redundancy", 1)]
        order = sorted(reached, key=lambda name: -worth[name] / (load[name] or 1))

        def most(names):
            return min(sum(load[name] for name in names if name not in cut) +
                       sum(self.sites[site].get("capacity", math.inf) for site in set().union(*(near[name] for name in cut))) for cut in subsets(names))
        return {name: (most(order[:i + 1]) - most(order[:i])) / load[name] if load[name] else 1 for i, name in enumerate(order)}

    def is_legal(self, standing):
        sites = [self.sites[name] for name in standing & self.sites.keys()]
        if any(name[0] not in self.joined(standing) for name in standing & self.links.keys() if not self.links[name].get("built")):
            return False
        return all(site.get("requires", site["id"]) in standing for site in sites) and sum("location" in site for site in sites) < 2

    def sales(self, item, levels):
        """The best that it earns, where its sales may start at any of these levels."""
        take_up = [0, *self.instance.get("take_up", [1])]
        take_up += take_up[-1:] * 9
        return max([0] + [sum(self.discount(year) * (item["revenue"] * take_up[age + 1] - item.get("connection_cost", 0) * (take_up[age + 1] - take_up[age]))
                              for age, year in enumerate(range(level["level"], self.instance["horizon"] + 1))) for level in levels])

    def service(self, levels, index, standing):
        """What the level loses by whom it leaves out, less what it earns, and its opex."""
        level, objective = levels[index], self.objective
        demand = {item["id"]: item for earlier in levels[:index + 1] for item in earlier["demand"]}
        years = sum(map(self.discount, range(level["level"], levels[index + 1]["level"] if index + 1 < len(levels) else self.instance["horizon"] + 1)))
        factor = self.discount(level["level"]) if objective in ("npv", "profit") else level["weight"]
        gain = {name: {"served": item["weight"] * factor, "profit": self.sales(item, levels[index:]) - self.sales(item, levels[index + 1:])}.get(objective, 0)
                for name, item in demand.items()}
        penalty = {name: item.get("penalty", 0) * factor * (objective != "served") for name, item in demand.items()}
        must = {name for name, item in demand.items() if item.get("required") or not (self.is_maximised or level.keys() & {"coverage", "region_coverage"} or "penalty" in item)}
        share = self.shares(level, demand, standing, {name: math.inf if name in must else gain[name] + penalty[name] for name in demand})
        unfinished = {item["area"] for name, item in demand.items() if "area" in item and name not in share}
        share = {name: part for name, part in share.items() if demand[name].get("area") not in unfinished}
        shortfalls = [sum(item["weight"] * (asked - share.get(name, 0)) for name, item in demand.items() if region in (None, item.get("region")))
                      for region, asked in [(None, level.get("coverage", 0)), *level.get("region_coverage", {}).items()]]
        if any(share.get(name, 0) < 1 - 1e-9 for name in must) or max(shortfalls) > 1e-9:
            return math.inf
        opex = sum(self.things[name]["opex"] for name in standing if "removal" in self.things[name] or not self.things[name].get("built"))
        return opex * years * (objective in ("npv", "profit")) + sum(penalty[name] - (gain[name] + penalty[name]) * share.get(name, 0) for name in demand)

    def steps(self, level, standing, used):
        """Each way to go on: what stands then, what is built, and what that and the removals cost."""
        year, things = level["level"], self.things
        due = frozenset(name for name, thing in things.items() if thing.get("committed") == year)
        free = [name for name, thing in things.items() if name not in used and "committed" not in thing and thing.get("earliest", 0) <= year]
        for removed in subsets([name for name in standing if "removal" in things[name]]):
            for built in (chosen | due for chosen in subsets(free)):
                paid = sum(things[name]["cost"] for name in built) + sum(things[name]["removal"] for name in removed)
                sites, metres = sum("requires" not in things[name] for name in built & self.sites.keys()), sum(things[name].get("length", 0) for name in built)
                if paid <= level.get("spend", math.inf) and sites <= level.get("max_sites", sites) and metres <= level.get("max_metres", metres) and self.is_legal(standing - removed | built):
                    yield standing - removed | built, built, paid

    def price(self, levels, index):
        discount = self.discount(levels[index]["level"])
        return {"served": 0, "npv": discount, "profit": discount}.get(self.objective, sum(later["weight"] for later in levels[index:]))

    def optimum(self):
        """None where there is no plan."""
        scenarios = self.instance.get("scenarios", [{"probability": 1, "levels": []}])
        futures = [self.instance["levels"] + scenario["levels"] for scenario in scenarios]
        service = cache(lambda future, index, standing: self.service(futures[future], index, standing))

        @cache
        def rest(group, index, standing, used):
            """The futures of the group cannot be told apart yet."""
            if index == len(self.instance["levels"]) and len(group) > 1:
                return sum(rest((future,), index, standing, used) for future in group)
            if index == len(futures[group[0]]):
                return 0
            level, best = futures[group[0]][index], math.inf
            for now, built, paid in self.steps(level, standing, used):
                total = sum(self.things[name]["cost"] for name in used | built if not self.things[name].get("built"))
                if (total <= level.get("budget", math.inf) or self.objective in ("sum", "npv")) and service(group[0], index, now) < math.inf:
                    here = sum(scenarios[future]["probability"] * (paid * self.price(futures[future], index) + service(future, index, now)) for future in group)
                    best = min(best, here + rest(group, index + 1, now, used | built))
            return best
        built = frozenset(name for name, thing in self.things.items() if thing.get("built"))
        value = rest(tuple(range(len(futures))), 0, built, built)
        return None if math.isinf(value) else -value if self.is_maximised else value
