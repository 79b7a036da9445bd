"""The workbook and the GIS files, opened by other software, add up to the schedule."""
import json
import math
import random
import sqlite3
import subprocess
import xml.etree.ElementTree as xml
from collections import Counter

import geopandas
import openpyxl
from brute_force import tiny_instance
from harness import EXAMPLES, FIBRE, ROLLOUT, TOWERS, Case

MONEY = {"sum": [], "ratio": [], "budget": ["--budget", "2027=1e9"], "npv": ["--discount-rate", "8%", "--horizon", 2040, "--opex", "5%", "--penalty", 0.3],
         "served": ["--spend", "SPEND"], "profit": ["--discount-rate", "8%", "--horizon", 2040, "--opex", "5%", "--revenue", "REVENUE"]}


def line(*points, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": "LineString", "coordinates": points}}


class Handover(Case):
    def sheets(self, name="plan.xlsx"):
        book = openpyxl.load_workbook(self.folder / name)
        of_some_plans = {"business_case", "cash_flow", "regions", "areas", "left_out"}
        self.assertEqual([name for name in book.sheetnames if name not in of_some_plans], ["summary", "years", "builds", "demand", "assumptions"])
        self.assertNotIn("f", {cell.data_type for sheet in book if sheet.title not in ("business_case", "cash_flow") for row in sheet for cell in row})
        return {sheet.title: [dict(zip(rows[0], row)) for row in rows[1:]] for sheet in book if (rows := list(sheet.values))}

    def assert_close(self, one, other):
        self.assertTrue(math.isclose(one, other, rel_tol=1e-8, abs_tol=1e-8), (one, other))

    def check_totals(self, plan, sheets):
        self.assert_close(sum(year["adds_to_value"] for year in sheets["years"]), plan["value"])
        self.assert_close(next(row["value"] for row in sheets["summary"] if row["item"] == "value"), plan["value"])
        for name, levels in [(None, plan["levels"]), *((future["name"], future["levels"]) for future in plan.get("scenarios", []))]:
            for level in levels:
                self.assert_close(sum(row["cost"] for row in sheets["builds"] if (row["year"], row["scenario"]) == (level["level"], name)), level["build_cost"])

    def test_each_problem_and_objective(self):
        backhaul = [*TOWERS, "--backhaul", "--root", 2761369, "--cost-per-metre", 0.0001]
        for command, amounts in [(TOWERS, {"SPEND": 5, "REVENUE": 1e-5}), (FIBRE, {"SPEND": 1e5, "REVENUE": 2000}), (backhaul, {"SPEND": 9, "REVENUE": 1e-5})]:
            for objective, options in MONEY.items():
                if command is backhaul and objective == "ratio":
                    continue
                with self.subTest(command=command[0], objective=objective):
                    self.rollout(*command, "--objective", objective, *(amounts.get(word, word) for word in options), "--time-limit", 0,
                                 "-o", "plan.json", "-o", "plan.xlsx", "-o", "plan.gpkg")
                    plan, sheets = self.read("plan.json"), self.sheets()
                    self.check_totals(plan, sheets)
                    self.assertEqual(Counter(row["served_from"] != row["year"] for row in sheets["demand"])[True], len(plan.get("left_out", [])))
                    self.assertEqual([row for row in sheets["demand"] if (row["served_from"] is None) != (row["served_by"] is None)], [])
                    self.assertLessEqual(max(row["distance_m"] or 0 for row in sheets["demand"]), 12000)
                    with sqlite3.connect(self.folder / "plan.gpkg") as layers:
                        self.assert_close(layers.execute("SELECT total(cost) FROM builds").fetchone()[0], plan["levels"][-1]["total_cost"])
                        self.assert_close(layers.execute("SELECT total(weight) FROM demand WHERE served_from").fetchone()[0], sheets["years"][-1]["served"])
                    layers.close()

    def test_any_mixture_of_keys_through_a_server(self):
        server, checked = self.start().address, 0
        for seed in range(60):
            self.write("tiny.json", tiny_instance(random.Random(seed), has_backhaul=seed % 3 == 1, has_scenarios=seed % 4 == 1))
            objective = ["sum", "npv", "budget", "served", "profit"][seed % 5]
            command = [ROLLOUT, "solve", "tiny.json", "--objective", objective, "--time-limit", "0.2", "--server", server, "-o", "plan.json", "-o", "plan.xlsx"]
            status = subprocess.run(command, cwd=self.folder, stderr=subprocess.DEVNULL).returncode
            self.assertIn(status, (0, 3, 4))
            if status == 0:
                checked += 1
                with self.subTest(seed=seed):
                    sheets = self.sheets()
                    self.check_totals(self.read("plan.json"), sheets)
                    self.assertEqual([row for row in sheets["demand"] if row["served_from"] is not None and row["weight"] and not row["served_by"] and not row["scenario"]], [])
        self.assertGreater(checked, 20)

    def test_a_street_between_junctions_is_one_row_and_routes_have_their_lengths(self):
        step = 0.001  # of a degree, which on the equator is 111.2 m
        self.write("streets.geojson", {"type": "FeatureCollection", "features": [
            line(*([i * step, 0] for i in range(7)), name="=High <Street>", highway="primary"), line([4 * step, 0], [4 * step, step], name="Spur", highway="track")]})
        self.write("homes.csv", "id,name,lon,lat,year\n007,Mill,0.0015,0.0001,2027\nfar,Farm,0.006,0.0001,2027\n")
        self.rollout("fibre", "homes.csv", "--streets", "streets.geojson", "--root", "0,0", "--title", "A & B", *(f"-oplan.{kind}" for kind in ("xlsx", "gpkg", "kml", "geojson", "csv")))
        sheets = self.sheets()
        streets = sorted((row["name"], row["class"], round(row["length_m"])) for row in sheets["builds"] if row["kind"] == "street")
        self.assertEqual(streets, [("=High <Street>", "primary", 222), ("=High <Street>", "primary", 445)])
        self.assertEqual([(row["id"], round(row["route_m"])) for row in sheets["demand"]], [("007", 178), ("far", 678)])
        layer = geopandas.read_file(self.folder / "plan.gpkg", layer="builds")
        self.assertEqual((list(layer.columns)[:-1], layer.crs.to_epsg()), (list(sheets["builds"][0]), 4326))
        self.assertAlmostEqual(layer.to_crs(32631).length.sum() / layer.length_m.sum(), 1, 2)
        names = [name.text for name in xml.parse(self.folder / "plan.kml").iterfind(".//{*}name")]
        self.assertEqual((names[:2], names.count("=High <Street>")), (["A & B", "2027"], 2))
        self.assertIn("Feature Count: %d" % len(layer), self.run_program("ogrinfo", "-so", "plan.kml", "2027").stdout)
        features = [feature["properties"] for feature in self.read("plan.geojson")["features"]]
        self.assertEqual(Counter(feature.get("street") for feature in features)["=High <Street>"], 7)
        self.assertEqual((self.folder / "plan.csv").read_text().splitlines()[0], "year,id,from,to,cost,from_lon,from_lat,to_lon,to_lat")

    def test_sites_in_reach_along_a_graph(self):
        network = {"metric": "graph", "radius": 3, "sites": [{"id": "a"}, {"id": "e"}], "links": [{"from": a, "to": b, "cost": cost} for a, b, cost in zip("abcd", "bcde", (1, 2, 2, 1.5))]}
        self.rollout("solve", self.write("graph.json", {"problem": "r-domination", "network": network, "levels": [{"demand": list("bcd")}]}), "-o", "plan.xlsx")
        self.assertEqual([(row["served_by"], row["distance_m"]) for row in self.sheets()["demand"]], [("a", 1), ("a", 3), ("e", 1.5)])

    def test_lines_are_cut_at_the_date_line_and_plane_coordinates_get_a_warning(self):
        self.rollout("fibre", self.write("fiji.csv", "id,lon,lat\na,179.99,-16.8\nb,-179.99,-16.9\n"), "-o", "plan.geojson", "-o", "plan.gpkg")
        self.assertEqual(sorted(map(sorted, self.read("plan.geojson")["features"][0]["geometry"]["coordinates"])),
                         [[[-180, -16.85], [-179.99, -16.9]], [[179.99, -16.8], [180, -16.85]]])
        self.assertLess(geopandas.read_file(self.folder / "plan.gpkg", layer="builds").geometry[0].length, 1)
        plane = ["towers", self.write("plane.csv", "id,x,y\na,500000,5300000\n"), "--radius", 100]
        self.assertEqual(self.rollout(*plane, "-o", "plan.geojson", "-o", "plan.gpkg").stderr.count("plane coordinates"), 2)
        self.refuses([*plane, "-o", "plan.kml"], "--crs")

    def test_the_terminal(self):
        done = self.rollout(*TOWERS, "--time-limit", 0, "-o", "plan.json", "--title", "unused")
        self.assertEqual(done.stdout, "")
        self.assertRegex(done.stderr, r"(?s)--title has no effect.*Year +Sites.*Wrote plan.json")
        self.assertNotIn("level", self.rollout(*TOWERS, "--spend", 1, "--time-limit", 0, status=3).stdout)
        self.refuses([*TOWERS, "--objective", "npv", "--horizon", 2020], "year")
        helps = {name: self.rollout(*name.split(), "--help").stdout for name in ("towers", "fibre", "solve", "session", "session approve")}
        self.assertNotRegex(helps["fibre"] + helps["solve"] + helps["session approve"], "--radius  *[A-Z]|redundancy")
        self.assertRegex(helps["solve"], r"Effort:\n(?s:.*)  profit +connect")
        roles = self.rollout(*TOWERS, "--column", "?=x", status=2).stderr.split("id, ", 1)[1].replace(" or ", ", ").strip().split(", ")
        self.assertGreater(len(roles), 30)
        self.assertEqual([role for role in roles if role not in helps["towers"].split("Roles")[1] + helps["fibre"].split("Roles")[1]], [])

    def test_a_diff_uses_names(self):
        towns = EXAMPLES.joinpath("austria-towns.csv").read_text().splitlines(keepends=True)
        for name, count in (("old", 2), ("new", 3)):
            self.rollout("towers", self.write("towns.csv", "".join(towns[:count])), "--radius", "1km", "-o", f"{name}.json", "--save-instance", "instance.json")
            self.write(f"bare-{name}.json", {key: value for key, value in self.read(f"{name}.json").items() if key != "map"})
        self.assertIn("Graz  in 2027", self.rollout("diff", "old.json", "new.json").stdout)
        self.assertIn("Graz  in 2027", self.rollout("diff", "bare-old.json", "bare-new.json", "--instance", "instance.json").stdout)
        self.assertIn("--instance", self.rollout("diff", "bare-old.json", "bare-new.json", "-o", "diff.html").stderr)
        self.assertEqual(json.loads(self.rollout("diff", "old.json", "new.json", "--format", "json").stdout)["added"], [{"id": "2778067", "name": "Graz", "new_level": 2027}])
