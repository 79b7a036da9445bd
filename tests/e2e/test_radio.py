"""Capacity, upgrades, backup and removal, as a planner meets them."""
import csv

from harness import Case, points

TYPES = "name,cost,radius,capacity,upgrades\nshort,10,5,100,\ntall,25,50,100,\ncarrier,4,,100,short\n"


def instance(sites, *levels, **more):
    return {"problem": "r-domination", "network": {"metric": "explicit", "sites": [{"covers": ["p"], **site} for site in sites]},
            "levels": [{"level": 2027 + i, **level} for i, level in enumerate(levels)], **more}


class Radio(Case):
    def test_growth_fills_a_site_and_brings_its_upgrade(self):
        towers = ["towers", self.write("town.csv", "id,x,y,load\ntown,0,0,80\n"), "--types", self.write("types.csv", TYPES), "--growth", "20%", "--years", "2027-2029"]
        table = self.rollout(*towers, "-o", "-", "-o", "plan.json", "-o", "plan.csv").stdout
        levels = self.read("plan.json")["levels"]
        self.assertEqual([level["build"] for level in levels], [["town/short"], [], ["town/carrier"]])
        self.assertEqual([sum(entry["load"] for entry in level["loads"]) for level in levels], [80, 96, 115.2])
        self.assertRegex(table, r"Upgrades.*% used.*\n.*\n 2028 +0 +0 +0 +10 +96 ")
        self.assertEqual([(row["requires"], row["capacity"]) for row in csv.DictReader((self.folder / "plan.csv").open())], [("", "100"), ("town/short", "100")])
        self.rollout(*towers, "--existing", self.write("old.csv", "id,x,y\nold,1,0\n"), "-o", "plan.json")
        self.assertEqual([level["build"] for level in self.read("plan.json")["levels"]], [[], [], ["old/carrier"]])

    def test_options_stand_in_for_columns(self):
        towers = ["towers", self.write("town.csv", "id,x,y,weight\na,0,0,3\nb,1,0,3\nc,2,0,3\n"), "--radius", 5]
        self.assertEqual([self.plan(*towers, *more)["value"] for more in ([], ["--capacity", 4], ["--redundancy", 2])], [1, 3, 2])
        self.assertIn("only where sites have a capacity", self.rollout(*towers, "--growth", "5%").stderr)

    def test_too_little_capacity_names_the_year_the_points_and_the_load(self):
        short = instance([{"id": "a", "capacity": 10}], {"demand": [{"id": "p", "load": 8}]}, {"growth": 2})
        answer = self.plan("solve", self.write("short.json", short), status=3)
        self.assertIn("2028, even with every site built, the capacity is short by a load of 6", answer["message"])
        self.assertEqual([(entry["id"], entry["level"]) for entry in answer["unserved"]], [("p", 2028)])

    def test_a_merger_removes_a_site_and_diff_and_freezing_know_it(self):
        sites = "id,x,y,built,opex,removal\nours,0,0,yes,{},3\ntheirs,1,0,yes,5,3\n"
        towers = ["towers", self.write("town.csv", "id,x,y,year\np,0,0,2027\n"), "--sites", "sites.csv", "--radius", 2, "--objective", "npv", "--horizon", 2030, "--years", "2027-2028"]
        for opex, name in ((4, "old.json"), (9, "new.json")):
            self.write("sites.csv", sites.format(opex))
            self.rollout(*towers, "-o", name)
        self.assertEqual((self.read("old.json")["levels"][0]["remove"], self.read("old.json")["value"]), (["theirs"], 19))
        self.assertEqual(self.plan("diff", "old.json", "new.json")["removals"]["added"], [{"id": "ours", "new_level": 2027}])
        frozen = self.plan(*towers, "--start-from", "old.json", "--freeze-through", 2027)
        self.assertEqual(([level.get("remove") for level in frozen["levels"]], frozen["value"]), ([["theirs"], None], 39))

    def test_check_finds_each_broken_rule(self):
        sites = [{"id": "a", "capacity": 5, "location": 1}, {"id": "b", "location": 1, "cost": 9}, {"id": "up", "requires": "a", "capacity": 5}]
        path = self.write("in.json", instance(sites, {"demand": [{"id": "p", "load": 8}]}))
        plan = self.plan("solve", path)
        for change, words in [({"build": ["a"], "loads": []}, "not served"), ({"build": ["up"]}, "without"), ({"build": ["a", "b"]}, "one location"), ({"remove": ["a"]}, "may not be removed"),
                              ({"loads": [{"id": "a", "load": 8}]}, "cannot carry"), ({"loads": [{"id": "a", "load": 5}]}, "in all")]:
            self.assertIn(words, self.rollout("check", path, self.write("plan.json", dict(plan, levels=[{**plan["levels"][0], **change}])), status=1).stderr)

    def test_nonsense_is_refused_by_name(self):
        for sites, item, words in [([{"id": "a", "requires": "b"}, {"id": "b", "requires": "a"}], {}, ["ring", '"a"']), ([{"id": "a", "requires": "z"}], {}, ['"z"']),
                                   ([{"id": "a"}], {"load": -1}, ["load"]), ([{"id": "a"}], {"redundancy": 1.5}, ["redundancy"]), ([{"id": "a", "capacity": -1}], {}, ["capacity"])]:
            self.refuses(["solve", self.write("bad.json", instance(sites, {"demand": [{"id": "p", **item}]}))], *words)
        both = self.write("both.json", instance([{"id": "a", "capacity": 1}], {"coverage": 0.5, "demand": [{"id": "p", "penalty": 1}]}))
        self.refuses(["solve", both], "capacity", "coverage")
        self.refuses(["towers", self.write("p.csv", "x,y\n0,0\n"), "--types", self.write("types.csv", TYPES + "more,1,,,wide\n")], "line 5", '"wide"')

    def test_instances_too_large_for_glpk_get_plans_with_a_bound(self):
        sites = [{**place, "id": f"{place['id']}{kind}", "capacity": 12, "opex": 0.1, "removal": 0.2, **({"requires": place["id"], "cost": 0.4} if kind else {})}
                 for place in points(300, "s", 25) for kind in ("", "+")]
        demand = [dict(point, revenue=0.1, redundancy=1 + i % 9 // 8) for i, point in enumerate(points(900, side=25))]
        levels = [{"level": i, "growth": 1 + i / 5, "spend": 90, "demand": demand[i::3]} for i in range(3)]
        path = self.write("large.json", {"problem": "r-domination", "horizon": 9, "network": {"metric": "plane", "radius": 4, "sites": sites}, "levels": levels})
        for objective, gap in (("npv", 0.2), ("profit", 0.5), ("served", 0.1)):
            plan = self.plan("solve", path, "--objective", objective, "--threads", 1, "--work-limit", 0.6)
            self.assertLess(plan["gap"], gap, objective)
