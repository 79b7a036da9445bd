"""Regions, crews, areas and take-up from tables; the business case; explanations; and replans with few changes."""
import json
import random
import shutil

import openpyxl
from harness import EXAMPLES, Case

KARHULA = ["fibre", f"{EXAMPLES}/karhula.osm.pbf#buildings", "--root", "26.95,60.53", "--cost-per-metre", 45, "--drop-cost", 15]
PROFIT = ["--objective", "profit", "--discount-rate", "8%", "--horizon", 2040]


def square(west, east, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": [[[west, 46], [east, 46], [east, 48], [west, 48], [west, 46]]]}}


def lane(*points, **more):
    """Each point is a step further from the root, at a cost of 10."""
    ends = ["o", *(point["id"] for point in points)]
    links = [{"id": a + b, "from": a, "to": b, "cost": 10, "length": 100} for a, b in zip(ends, ends[1:])]
    return {"problem": "steiner", "network": {"root": "o", "links": links}, "levels": [{"level": 2027, "demand": list(points), **more}]}


class Business(Case):
    def setUp(self):
        """Six towns in a row, of which each needs a site of its own."""
        super().setUp()
        self.write("towns.csv", "id,lon,lat,population,region\n" + "".join(f"t{i},{10 + i},47,{people},{'West' if i < 3 else 'East'}\n" for i, people in enumerate([900, 800, 700, 30, 20, 10])))
        self.towers = ["towers", "towns.csv", "--radius", "5km", "--years", "2027-2029"]

    def rows(self, sheet, name="plan.xlsx"):
        header, *rows = openpyxl.load_workbook(self.folder / name, data_only=True)[sheet].values
        return [dict(zip(header, row)) for row in rows]

    def builds(self, *arguments):
        return [sorted(level["build"]) for level in self.plan(*arguments)["levels"]]

    def test_each_region_gets_its_share_and_every_output_shows_it(self):
        self.assertEqual(self.builds(*self.towers, "--coverage", "2029=68%"), [[], [], ["t0", "t1"]])
        self.assertEqual(self.builds(*self.towers, "--region-coverage", "2028=35%,2029=70%,East=2029=100%"), [[], ["t0", "t3"], ["t1", "t4", "t5"]])
        table = self.rollout(*self.towers, "--coverage", "2029=68%", "--region-coverage", "West=35%", "-o", "plan.xlsx").stderr
        self.assertRegex(table, r"0\.0% +0\.0% +0\.0%  East\n +37\.5% +37\.5% +70\.8%  West")
        self.assertEqual([(row["served"], row["obligation"]) for row in self.rows("regions") if row["year"] == 2029], [(1700, 0.35), (0, None)])
        self.refuses([*self.towers, "--region-coverage", "Wset=90%"], "Wset", "West")
        self.write("sites.csv", "id,lon,lat\nhill,10,47\npeak,13,47\n")
        self.assertIn('60% of the region "East", but at most 50%', self.rollout(*self.towers, "--sites", "sites.csv", "--region-coverage", "East=60%", status=3).stdout)
        self.refuses([*self.towers, "--region-coverage", "50%", "--capacity", 9], "region_coverage", "capacity")
        self.refuses([*self.towers, "--region-coverage", "50%", "--objective", "ratio"], "region_coverage", "ratio")

    def test_polygons_name_regions_and_areas(self):
        self.write("parts.geojson", {"type": "FeatureCollection", "features": [square(9.5, 11.5, name="Alps"), square(11.5, 14.5, name="Plain")]})
        done = self.rollout("fibre", "towns.csv", "--regions", "parts.geojson", "--areas", "parts.geojson", "--save-instance", "i.json")
        self.assertEqual([(item["region"], item.get("area")) for item in self.read("i.json")["levels"][0]["demand"]], [("Alps", "Alps")] * 2 + [("Plain", "Plain")] * 3 + [("East", None)])
        self.assertIn("1 of the points lie in no polygon", done.stderr)

    def test_crews_build_ahead_and_too_few_are_proven_so(self):
        self.assertEqual(list(map(len, self.builds(*self.towers, "--coverage", "2029=100%", "--max-sites", 2))), [2, 2, 2])
        self.assertRegex(self.rollout(*self.towers, "--coverage", "2029=100%", "--max-sites", 1, "--size-factor", 1e9, status=3).stdout, 'at least 6 new sites, and "max_sites" allows 3')
        instance = lane({"id": "a"}, {"id": "b"}, {"id": "c"})
        self.write("lane.json", {**instance, "levels": [{"level": 2026}, *instance["levels"]]})
        self.assertEqual(self.builds("solve", "lane.json", "--max-metres", "0.2km"), [["oa"], ["ab", "bc"]])
        plan = self.write("plan.json", self.plan("solve", "lane.json"))
        self.assertIn("max_metres", self.rollout("check", self.write("short.json", {**instance, "levels": [{"level": 2026}, {**instance["levels"][0], "max_metres": 299}]}), plan, status=1).stderr)

    def test_areas_are_formed_connected_and_served_whole(self):
        self.rollout(*KARHULA, "--areas", 200, "--objective", "served", "--years", "2027-2028", "--spend", "900k", "--work-limit", 0.2, "--save-instance", "i.json", "-o", "plan.xlsx")
        areas, homes = self.rows("areas"), self.rows("demand")
        self.assertEqual(sum(area["weight"] for area in areas), 2219)
        self.assertTrue(all(80 <= area["weight"] <= 340 for area in areas), areas)
        self.assertEqual({(home["area"], home["served_from"]) for home in homes}, {(area["area"], area["served_from"]) for area in areas})
        self.assertEqual({area["served_from"] for area in areas}, {2027, 2028, None})
        self.assertAlmostEqual(sum(area["trench_cost"] for area in areas), self.rows("years")[-1]["total_capex"], 3)

    def recalculated(self, **inputs):
        """LibreOffice's results, from a copy that holds none."""
        book = openpyxl.load_workbook(self.folder / "plan.xlsx")
        for cell, value in inputs.items():
            book["business_case"][cell] = value
        book.save(self.folder / "tried.xlsx")
        self.run_program(shutil.which("soffice"), f"-env:UserInstallation={(self.folder / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx", "--outdir", "done", "tried.xlsx")
        return [row["value"] for row in self.rows("business_case", "done/tried.xlsx")[:4]]

    def test_the_workbook_recalculates_to_the_plan_and_follows_its_inputs(self):
        self.write("sites.csv", "id,lon,lat,cost\n" + "".join(f"s{i},{10 + i},47,6000\n" for i in range(6)))
        command = [*self.towers, "--sites", "sites.csv", *PROFIT, "--revenue", 5, "--opex", "2%", "--connection-cost", 3, "--max-sites", 1, "-o", "plan.xlsx", "-o", "plan.json"]
        self.rollout(*command, "--take-up", "30%,50%,90%")
        other = [row["value"] for row in self.rows("business_case")[:4]]
        table = self.rollout(*command, "--take-up", "10%,25%,40%").stderr
        take_up = [0, 0.1, 0.25, *[0.4] * 20]
        flows = [sum(people * (5 * take_up[age + 1] - 3 * (take_up[age + 1] - take_up[age])) - 120 - 6000 * (age == 0)
                     for start, people in enumerate([900, 800, 700]) if (age := year - start) >= 0) for year in range(14)]
        value, rate, payback, funding = stored = [row["value"] for row in self.rows("business_case")[:4]]
        self.assertAlmostEqual(self.read("plan.json")["value"], sum(flow / 1.08 ** year for year, flow in enumerate(flows)), 6)
        self.assertAlmostEqual(value, self.read("plan.json")["value"], 6)
        self.assertAlmostEqual(sum(row["adds_to_value"] for row in self.rows("years")), value, 6)
        self.assertAlmostEqual(sum(flow / (1 + rate) ** year for year, flow in enumerate(flows)), 0, 5)
        self.assertEqual(funding, -sum(flows[:3]))
        self.assertIn(f"pays back in {payback}, after discounting.\nIts internal rate of return is {rate:.1%}, and it needs {funding:,.0f} of funding at its peak, in 2029. By 2040, 2,400 are passed and 960 connected.", table)
        for expected, inputs in ((stored, {}), (other, {"B11": 0.3, "B12": 0.5, "B13": 0.9})):
            for figure, again in zip(expected, self.recalculated(**inputs)):
                self.assertAlmostEqual(figure, again, 5)
        self.assertAlmostEqual(self.recalculated(B8=0, B9=10, B10=6)[0], 2 * sum(flows) + 3 * 6000 + 120 * (14 + 13 + 12), 5)

    def test_a_sweep_of_coverage_shows_the_grant(self):
        runs = self.plan(*self.towers[:-1], 2027, "--objective", "profit", "--revenue", 0.01, "--vary", "coverage=98%,100%")["runs"]
        self.assertEqual([(round(run["value"], 6), round(run["grant"], 6)) for run in runs], [(20.3, 0.7), (18.6, 2.4)])

    def explained(self, instance, objective, *ids):
        self.rollout("solve", self.write("i.json", instance), "--objective", objective, "-o", "plan.json")
        return {entry.pop("id"): entry for entry in self.plan("explain", "i.json", "plan.json", *ids)["left_out"]}

    def test_explanations_name_the_cause_the_builds_and_the_gap(self):
        instance = lane({"id": "a", "revenue": 11}, {"id": "b", "revenue": 4}, {"id": "c", "revenue": 7})
        instance["levels"][0]["demand"].append({"id": "island", "revenue": 99})
        why = self.explained(instance, "profit")
        self.assertEqual(why, {"b": {"reason": "it costs more than it earns", "build": ["ab"], "cost": 10, "funding_gap": 6},
                               "c": {"reason": "it costs more than it earns", "build": ["bc", "ab"], "cost": 20, "funding_gap": 9}, "island": {"reason": "no route joins it to the root"}})
        self.assertIn('"a" is served', self.rollout("explain", "i.json", "plan.json", "a").stderr)
        self.refuses(["explain", "i.json", "plan.json", "z"], '"z"')
        self.assertIn('"spend"', self.explained(lane({"id": "a"}, {"id": "b"}, spend=15), "served")["b"]["reason"])
        self.assertIn("coverage", self.explained(lane({"id": "a"}, {"id": "b"}, coverage=0.5), "sum")["b"]["reason"])
        why = self.explained(lane({"id": "a", "area": "x", "revenue": 12}, {"id": "b", "area": "x"}), "profit", "a")
        self.assertEqual((list(why), why["a"]["cost"], why["a"]["funding_gap"]), (["a"], 20, 8))
        short = lane({"id": "a", "revenue": 11}, {"id": "b"})
        short["network"].update(max_route=150, links=[*short["network"]["links"], {"id": "direct", "from": "o", "to": "b", "cost": 30, "length": 140}])
        self.assertEqual(self.explained(short, "profit")["b"]["build"], ["direct"])
        design = lane({"id": "a", "revenue": 90}, {"id": "b"})
        design["network"]["tiers"] = [{"name": "exchange", "cost": 5, "ports": 1, "cables": [{"name": "1f", "fibres": 1, "cost_per_metre": 0.1}]}]
        self.assertEqual(self.explained(design, "profit")["b"]["cost"], 10 + 5 + 20)
        sites = [{"id": "mast", "cost": 5, "covers": []}, {"id": "carrier", "cost": 2, "requires": "mast", "covers": ["p"]}, {"id": "tall", "cost": 8, "covers": ["p"]}]
        towers = {"problem": "r-domination", "network": {"metric": "explicit", "sites": sites}, "levels": [{"demand": [{"id": "p", "revenue": 1}]}]}
        self.assertEqual(self.explained(towers, "profit")["p"]["build"], ["mast", "carrier"])
        self.rollout("solve", self.write("i.json", instance), "--objective", "profit", "-o", "plan.xlsx")
        self.assertEqual([(row["id"], row["cost"], row["funding_gap"]) for row in self.rows("left_out")], [("b", 10, 6), ("c", 20, 9), ("island", None, None)])

    def test_a_forced_home_adds_its_own_route_and_nothing_else(self):
        effort = ["--objective", "profit", "--threads", 1, "--work-limit", 0.3]
        self.rollout(*KARHULA, *PROFIT, *effort, "--revenue", 130, "--years", 2027, "--save-instance", "i.json", "-o", "old.json")
        instance, old = self.read("i.json"), set(self.read("old.json")["levels"][0]["build"])
        home = random.Random(1).choice([entry for entry in self.plan("explain", "i.json", "old.json")["left_out"] if 2 < len(entry["build"]) < 30])
        next(item for item in instance["levels"][0]["demand"] if item["id"] == home["id"])["required"] = True
        new = self.plan("solve", self.write("i.json", instance), *effort, "--seed", 5, "--start-from", "old.json", "--change-cost", "5k")
        self.assertEqual(set(new["levels"][0]["build"]), old | set(home["build"]))
        self.assertAlmostEqual(new["value"], self.read("old.json")["value"] - home["funding_gap"], 3)
        self.rollout("check", "i.json", self.write("new.json", json.dumps(new)))

    def test_a_change_is_made_where_it_is_worth_its_cost(self):
        def instance(cost):
            sites = [{"id": "old", "cost": 50, "covers": ["p"]}, {"id": "new", "cost": cost, "covers": ["p"]}]
            return self.write("i.json", {"problem": "r-domination", "network": {"metric": "explicit", "sites": sites}, "levels": [{"demand": ["p"]}]})
        self.rollout("solve", instance(60), "-o", "old.json")
        for way in ([], ["--server", self.start().address]):
            plans = [self.plan("solve", instance(40), "--start-from", "old.json", "--change-cost", cost, "--work-limit", 0.05, *way) for cost in (4, 6)]
            self.assertEqual([(plan["levels"][0]["build"], plan["value"], round(plan["lower_bound"])) for plan in plans], [(["new"], 40, 40), (["old"], 50, 40)])
        self.refuses(["solve", "i.json", "--change-cost", 5], "no earlier schedule")

    def test_a_session_keeps_the_keys_over_a_restart(self):
        daemon = self.start()
        keys = ["--region-coverage", "2028=50%", "--max-sites", 2, "--take-up", "50%,100%", "--connection-cost", 0.001, "--revenue", 0.01]
        session = self.rollout("session", "open", *self.towers, *keys, "--server", daemon.address).stdout.strip()
        daemon.stop()
        there = self.plan("session", "solve", session, "--objective", "profit", "--server", self.start().address)
        self.assertEqual(there["levels"], self.plan(*self.towers, *keys, "--objective", "profit")["levels"])
