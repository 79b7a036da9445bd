"""Fibre with reach, hubs and cables: the solver and its verifier, the catalogue, and the hand-over."""
import copy
import csv
import json
import random
import re
import sqlite3
import xml.etree.ElementTree as xml
from collections import Counter

import geopandas
import openpyxl
from brute_design import design_optimum, tiny_design
from harness import EXAMPLES, Case
from mixtures import solve

CATALOGUE = """tier,item,name,cost,cost_per_metre,ports,split,fibres,reach,loss
terminal,box,,100,,4,,,150m,0.5
terminal,cable,drop,,0.5,,,1,,
cabinet,box,,1000,,20,,,,
cabinet,splitter,,50,,,1:8,,,10.5dB
cabinet,cable,,,1,,,10,,
exchange,box,,500,,,,,,
exchange,cable,,,2,,,5,,
"""
LINE = {"problem": "steiner", "levels": [{"level": 2027, "demand": ["b", {"id": "c", "fibres": 2}]}],
        "network": {"root": "o", "links": [{"id": a + b, "from": a, "to": b, "length": 100} for a, b in ("oa", "ab", "ac")],
                    "tiers": [{"name": "cabinet", "cost": 50, "ports": 3, "split": 2, "splitter_cost": 5, "reach": 100, "nodes": ["a"],
                               "cables": [{"name": "1f", "fibres": 1, "cost_per_metre": 0.1}]},
                              {"name": "exchange", "cost": 7, "cables": [{"name": "2f", "fibres": 2, "cost_per_metre": 0.2}]}]}}


def street(*points, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": "LineString", "coordinates": points}}


class Solver(Case):
    def test_tiny_designs_equal_brute_force_and_the_large_routes_bracket_it(self):
        feasible = proven = 0
        for seed in range(120):
            instance = tiny_design(random.Random(seed))
            optimum = design_optimum(instance)
            with self.subTest(seed=seed):
                plan, rough = (solve(self.folder, instance, "sum", "--threads", 1, *effort) for effort in (["--work-limit", 0.5], ["--work-limit", 0.01, "--size-factor", 1e9]))
                self.assertEqual(plan["status"] == "infeasible", optimum is None)
                if optimum is not None:
                    feasible, proven = feasible + 1, proven + (plan["status"] == "optimal")
                    self.assertLessEqual(plan["lower_bound"], optimum + 1e-6)
                    self.assertAlmostEqual(plan["value"], optimum, 5)
                    self.assertTrue(rough["status"] == "unknown" or rough["lower_bound"] - 1e-6 <= optimum <= rough["value"] + 1e-6, rough)
        self.assertGreater(feasible, 60)
        self.assertGreater(proven, 0.8 * feasible)

    def test_the_verifier_finds_each_kind_of_fault(self):
        plan = self.plan("solve", self.write("line.json", LINE))
        self.assertEqual(plan["value"], 3 + 50 + 10 + 30 + 7 + 20)
        level = plan["levels"][0]
        cabinet, link = ([item["tier"] for item in level["hubs"]].index("cabinet"), [item["link"] for item in level["cables"]].index("ac"))
        faults = {"port": lambda network, step: network["tiers"][0].update(ports=2), "reach": lambda network, step: network["tiers"][0].update(reach=99),
                  "max_route": lambda network, step: network.update(max_route=199), "not allow": lambda network, step: network["tiers"][0].update(nodes=["b"]),
                  "splitter": lambda network, step: step["hubs"][cabinet].update(splitters=1), "fibre": lambda network, step: step["cables"][link].update(count=1),
                  '"b"': lambda network, step: step["hubs"][cabinet]["serves"].remove("b"), '"ab"': lambda network, step: step["build"].remove("ab"),
                  "cost": lambda network, step: network["tiers"][1].update(cost=8)}
        for word, spoil in faults.items():
            instance, spoilt = copy.deepcopy(LINE), copy.deepcopy(plan)
            spoil(instance["network"], spoilt["levels"][0])
            with self.subTest(word):
                self.assertIn(word, self.rollout("check", self.write("i.json", instance), self.write("p.json", spoilt), status=1).stderr)

    def test_a_home_out_of_reach_is_named_with_its_distance_and_the_limit(self):
        short = copy.deepcopy(LINE)
        short["network"]["tiers"][0]["reach"] = 90
        for instance, figures in ((short, "100.*90"), ({**LINE, "network": {**LINE["network"], "max_route": 150}}, "200.*150"),
                                  ({**LINE, "network": {"root": "o", "links": LINE["network"]["links"], "max_route": 150}}, "200.*150")):
            unserved = self.plan("solve", self.write("far.json", instance), status=3)["unserved"]
            self.assertEqual([entry["id"] for entry in unserved], ["b", "c"])
            self.assertRegex(unserved[0]["reason"], figures)


class Tables(Case):
    def setUp(self):
        """A street of about 750 m, reached by a motorway of 380 m, with a duct along its first part."""
        super().setUp()
        self.write("streets.geojson", {"type": "FeatureCollection", "features": [
            street([14.995, 47], [14.9975, 47], [15, 47], highway="motorway"), street([14.995, 47.001], [14.995, 47], highway="service"),
            street([15, 47], [15.002, 47], [15.01, 47], highway="residential", name="Long Lane")]})
        self.write("ducts.geojson", {"type": "FeatureCollection", "features": [street([15, 47], [15.002, 47]), street([15.002, 47], [15.002, 47.003])]})
        self.homes = "id,lon,lat,homes,year\n" + "".join(f"h{i},{15.0022 + i * 0.0006:.4f},46.9998,{1 + i % 3},{2027 + i % 2}\n" for i in range(12))
        self.write("homes.csv", self.homes)
        self.write("kit.csv", CATALOGUE)
        self.fibre = ["fibre", "homes.csv", "--streets", "streets.geojson", "--ducts", "ducts.geojson", "--root", "14.995,47.0012", "--cost-per-metre", 40,
                      "--equipment", "kit.csv", "--threads", 1, "--work-limit", 0.05]

    def rows(self, sheet):
        header, *rows = openpyxl.load_workbook(self.folder / "plan.xlsx")[sheet].values
        return [dict(zip(header, row)) for row in rows]

    def test_the_catalogue_spare_and_optics_make_the_tiers(self):
        instance = self.imported(*self.fibre, "--spare", "20%", "--optics", "GPON B+")
        terminal, cabinet, exchange = instance["network"]["tiers"]
        self.assertEqual((terminal["ports"], terminal["reach"], terminal["cables"][0]["fibres"], cabinet["ports"], cabinet["split"]), (3, 150, 1, 16, 8))
        self.assertEqual(cabinet["cables"], [{"name": "10f", "fibres": 8, "cost_per_metre": 1}])
        self.assertEqual(instance["network"]["max_route"], (28 - 3 - 11) * 1000 / 0.35)
        self.assertEqual([item.get("fibres") for item in instance["levels"][0]["demand"]], [1, 3, 2] * 2)
        places = {node["id"]: (node["lon"], node["lat"]) for node in instance["network"]["nodes"]}
        self.assertFalse([node for node in terminal["nodes"] if node.startswith("h") or (places[node][1] == 47 and places[node][0] <= 15)])
        for more, metres in ((["--optics", "20dB", "--margin", 0, "--fibre-loss", "0.5dB"], 18000), (["--optics", "xgs-pon n1", "--max-route", "2km"], 2000)):
            self.assertEqual(self.imported(*self.fibre, *more)["network"]["max_route"], metres)
        self.refuses([*self.fibre, "--optics", "Z"], "--optics", "B+")
        self.refuses([*self.fibre, "--optics", "12dB"], "none is left")
        self.assertRegex(self.rollout(*self.fibre, "--max-route", "1km", status=3).stdout, r"h11: .*1,?2\d\d.* 1,?000")
        self.assertIn("--spare has no effect", self.rollout(*self.fibre[:-6], "--spare", "20%", "--time-limit", 0).stderr)

    def test_a_catalogue_that_makes_no_sense_is_refused_by_row(self):
        for old, new, line, word in [("terminal,box", "terminal,crate", 2, "crate"), ("100,,4", "-1,,4", 2, "below 0"), ("100,,4", "100,,2.5", 2, "whole"), ("100,,4", ",,4", 2, "empty"),
                                     ("150m", "2min", 2, "length"), ("0.5,,,1,,", "0.5,,,,,", 3, "empty"), ("0.5,,,1,,", "0.5,8,,1,,", 3, "no ports"), ("1:8", "1", 5, "split"),
                                     ("10.5dB", "3", 5, "less than 9.0"), ("cabinet,cable", "cabnet,cable", 5, "no cable"), ("cabinet,splitter,,50,,,1:8", "cabinet,box,,50,,,", 5, "already"),
                                     ("exchange,box,,500,,,,,,", "exchange,box,,5,,,,,90m,", 2, "homes up"), (",,2,,,5", ",3,2,,,5", 8, "not both")]:
            with self.subTest(new):
                self.write("kit.csv", CATALOGUE.replace(old, new))
                self.refuses(self.fibre, f"line {line}", word)

    def test_hub_sites_say_where_cabinets_may_stand_or_do(self):
        for table, boxes in (("id,lon,lat\nshed,15.0063,47.0001\n", 2), ("id,lon,lat,boxes\nshed,15.0063,47.0001,2\n", 0)):
            self.write("sites.csv", table)
            self.rollout(*self.fibre, "--hub-sites", "sites.csv", "-o", "plan.xlsx")
            cabinets = [hub for hub in self.rows("hubs") if hub["tier"] == "cabinet"]
            self.assertEqual([(round(hub["lon_or_x"], 5), hub["boxes"], hub["boxes_standing"]) for hub in cabinets], [(15.0063, boxes, 2 - boxes)])
        self.refuses([*self.fibre, "--hub-sites", self.write("sites.csv", "id,lon,lat,tier\nshed,15,47,hut\n")], "line 2", "hut")

    def test_every_output_adds_up_to_the_plan(self):
        table = self.rollout(*self.fibre, *[word for ending in "json xlsx gpkg kml csv geojson".split() for word in ("-o", f"plan.{ending}")]).stderr
        levels = self.read("plan.json")["levels"]
        total = levels[-1]["total_cost"]
        self.assertIn(f"{total / 24:,.2f} for each of 24 homes passed", table)
        for rows in (self.rows("quantities"), list(csv.DictReader((self.folder / "plan.csv").read_text().splitlines()))):
            for level in levels:
                self.assertAlmostEqual(sum(float(row["cost"]) for row in rows if int(row["year"]) == level["level"]), level["build_cost"], 4)
        self.assertLessEqual({"trench, drop", "trench, street, residential", "box, terminal", "splitter, cabinet, 1:8"}, {row["item"] for row in self.rows("quantities")})
        layers = {name: geopandas.read_file(self.folder / "plan.gpkg", layer=name) for name in ("builds", "ducts", "cables", "hubs")}
        self.assertAlmostEqual(sum(layers[name].cost.sum() for name in ("builds", "cables", "hubs")), total, 4)
        with sqlite3.connect(self.folder / "plan.gpkg") as package:
            self.assertAlmostEqual(package.execute("select sum(cost) from quantities").fetchone()[0], total, 4)
        self.assertAlmostEqual(layers["ducts"].length_m.sum(), 151.7, 1)
        trenches = layers["builds"].unary_union.union(layers["ducts"].unary_union).buffer(1e-7)
        self.assertTrue(trenches.geom_type == "Polygon" and layers["cables"].within(trenches).all() and layers["hubs"].within(trenches).all())
        self.assertEqual(Counter(layers["cables"].tier)["terminal"], 24)
        self.assertEqual(Counter(layers["cables"].tier)["exchange"], sum(layers["hubs"].tier == "cabinet"))
        hubs = {hub["name"]: hub for hub in self.rows("hubs")}
        for home in self.rows("demand"):
            self.assertEqual(hubs[home["terminal"]]["served_by"], home["cabinet"])
            self.assertTrue(0 < home["route_m"] - hubs[home["terminal"]]["distance_m"] - hubs[home["cabinet"]]["distance_m"] <= 150)
            self.assertAlmostEqual(home["loss_db"], 11 + 0.35e-3 * home["route_m"], delta=0.006)
        sizes = {name: len(layer) for name, layer in layers.items()}
        self.assertEqual({folder[0].text: len(folder.findall(".//{*}Placemark")) for folder in xml.parse(self.folder / "plan.kml").findall("./*/{*}Folder")}, sizes)
        kinds = Counter(feature["properties"]["kind"] for feature in self.read("plan.geojson")["features"])
        self.assertEqual([kinds[kind] for kind in ("duct", "cable", "hub")], [sizes[name] for name in ("ducts", "cables", "hubs")])

    def test_a_frozen_year_keeps_its_plant_where_new_drops_cut_the_street(self):
        self.rollout(*self.fibre, "-o", "old.json")
        self.write("homes.csv", self.homes + "new,15.0031,47.0002,1,2028\nin the duct,15.001,46.9998,1,2028\n")
        self.rollout(*self.fibre, "--start-from", "old.json", "--freeze-through", 2027, "-o", "new.json")
        old, new = (self.read(name)["levels"][0] for name in ("old.json", "new.json"))
        self.assertCountEqual(old["hubs"], new["hubs"])
        self.assertAlmostEqual(old["build_cost"], new["build_cost"], 2)
        self.assertGreater(len(new["cables"]), len(old["cables"]))
        difference = self.plan("diff", "old.json", "new.json")
        self.assertLessEqual({"new", "in the duct"}, {entry["id"].split(" to the ")[0] for entry in difference["connections"]["added"]})
        self.assertFalse([entry for entry in difference["hubs"]["dropped"] if entry["old_level"] == 2027])
        self.assertIn("Of the boxes and splitters", self.rollout("diff", "old.json", "new.json").stdout)

    def test_a_session_keeps_the_tiers_over_a_restart_and_serves_new_homes(self):
        daemon = self.start()
        session = self.rollout("session", "open", *self.fibre[:-4], "--server", daemon.address).stdout.strip()
        daemon.stop()
        server = ["--server", self.start().address]
        self.rollout("session", "add", session, self.write("more.csv", "id,lon,lat,homes,year\nnew,15.0031,47.0002,5,2028\n"), *server)
        self.rollout("session", "solve", session, "--work-limit", 0.05, "-o", "plan.xlsx", *server)
        self.assertEqual(sum(hub["ports_used"] for hub in self.rows("hubs") if hub["tier"] == "terminal"), 29)

    def test_both_example_catalogues_design_a_real_town(self):
        for catalogue in ("central-split.csv", "cascaded-split.csv"):
            done = self.rollout("fibre", f"{EXAMPLES}/karhula.osm.pbf#buildings", "--root", "26.95,60.53", "--equipment", EXAMPLES / catalogue, "--optics", "B+",
                                "--time-limit", 0, "--save-instance", "town.json", "--format", "json")
            self.assertIn("has broken 48 buildings", done.stderr)
            hubs = json.loads(done.stdout)["levels"][0]["hubs"]
            self.assertEqual(sum(len(hub["serves"]) for hub in hubs if hub["tier"] == "terminal"), 2219)
            motorways = {link[end] for link in self.read("town.json")["network"]["links"] if link.get("class", "").startswith("motorway") for end in ("from", "to")}
            self.assertTrue(motorways and not [hub for hub in hubs if hub["node"] in motorways or re.match("way/|relation/", hub["node"])])
