"""The Python package, as an analyst uses it."""
import json
import os
import re
import shutil
import sys
import warnings

import geopandas
import pandas
from harness import CASES, EXAMPLES, FAULTS, FIBRE, ROLLOUTD, ROOT, Case, points

sys.path.insert(0, str(ROOT / "clients/python"))
os.environ["ROLLOUTD"] = str(ROLLOUTD)
import rollout  # noqa: E402

ROW = pandas.DataFrame({"id": ["a", "b", "c"], "x": [0, 2, 4], "y": 0, "year": [2027, 2027, 2028]})


class Python(Case):
    def test_tables_in_all_their_forms(self):
        plain = rollout.towers(ROW, 3)
        self.assertEqual(rollout.towers(ROW.groupby(["id", "year"]).first(), 3), plain)
        self.assertEqual(rollout.towers(({**row, "weight": pandas.NA} for row in ROW.to_dict("records")), 3), plain)
        self.assertEqual(rollout.towers(geopandas.GeoDataFrame(ROW, geometry=geopandas.points_from_xy(ROW.x, ROW.y)), 3), plain)
        self.assertEqual(rollout.towers(ROW, 3, iter([{"id": "s", "x": 2, "y": 0}]))["network"]["sites"], [{"id": "s", "x": 2, "y": 0}])
        ends = pandas.DataFrame({"id": [1, 2]})
        self.assertEqual(json.loads(json.dumps(rollout.fibre(ends, [{"from": 1, "to": 2}], root=ends.id[0])))["network"]["root"], "1")
        with self.assertRaisesRegex(ValueError, "no rows"):
            rollout.towers(ROW, 3, [])
        with self.assertWarnsRegex(UserWarning, "'a' comes again"):
            rollout.towers([{"id": "a", "x": 0, "y": 0, "year": year, "weight": year} for year in (1, 2)], 3)

    def test_installed_in_a_fresh_environment_it_runs_the_manuals_example(self):
        shutil.copytree(ROOT / "clients/python", self.folder / "source")
        shutil.copytree(EXAMPLES, self.folder / "clients/examples")
        self.run_program(sys.executable, "-m", "venv", "--system-site-packages", "venv")
        self.run_program("venv/bin/pip", "install", "--no-index", "--no-build-isolation", "./source")
        shutil.rmtree(self.folder / "source")
        example = re.search(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)[1]
        printed = self.run_program("venv/bin/python", "-c", example + "print(rollout.__file__)").stdout
        self.assertRegex(printed, r"(?s)<Plan: sum [\d,]+, .*rows x \d+ columns.*/venv/")

    def test_fibre_from_frames_has_the_commands_value_and_lines_for_a_map(self):
        demand, links, towns = (pandas.read_csv(EXAMPLES / f"austria-{name}.csv") for name in ("fibre-demand", "routes", "towns"))
        with self.assertWarnsRegex(UserWarning, "nodes: not used: population, year"):
            plan = rollout.solve(rollout.fibre(demand, links, towns), time_limit=0, threads=1)
        theirs = self.plan(*FIBRE, "--time-limit", 0, "--threads", 1)
        self.assertLessEqual(theirs["lower_bound"], plan.schedule["value"])
        self.assertLessEqual(plan.schedule["lower_bound"], theirs["value"])
        frame = plan.to_geoframe()
        self.assertEqual((set(frame.geom_type), frame.crs.to_epsg()), ({"LineString"}, 4326))
        self.assertEqual(list(frame.groupby("year").cost.sum()), [year["build_cost"] for year in plan.years()])

    def test_a_projected_frame_is_planned_in_degrees(self):
        frame = geopandas.GeoDataFrame({"name": ["a", "b", "c"]}, geometry=geopandas.points_from_xy([500000, 500900, 501800], [5300000] * 3), crs=25833)
        builds = rollout.solve(rollout.towers(frame, radius=1000)).to_geoframe()
        self.assertEqual(list(builds.id), ["b"])
        self.assertAlmostEqual(builds.to_crs(25833).geometry.x[0], 500900, 2)

    def test_money_and_named_columns(self):
        instance = rollout.towers(ROW.assign(homes=[1, 1, 9]), radius=1, columns={"weight": "homes"}, spend={2027: 0, 2028: 1})
        self.assertEqual([build["id"] for build in rollout.solve(instance, objective="served").builds()], ["c"])
        self.assertIn("infeasible", repr(rollout.solve(instance)))

    def test_bad_tables_name_the_place(self):
        for table, columns, message in [(ROW.assign(year=[2027, None, 2028]), {}, "row 1: it has no year"), (ROW.assign(x=["0", "far", "1"]), {}, "row 1: x is 'far'"),
                                        (ROW, {"weight": "homes"}, "no column 'homes'"), (ROW.assign(required="no"), {}, "row 0: required")]:
            with self.assertRaisesRegex(ValueError, message), warnings.catch_warnings():
                warnings.simplefilter("error")
                rollout.towers(table, 1, columns=columns)

    def test_an_instance_arrives_as_it_does_from_the_command(self):
        address = self.start().address
        paths = sorted(CASES.glob("*.json"))
        self.assertGreater(len(paths), 5)
        with rollout.Server(address) as server:
            for path in paths:
                sessions = server.open(json.loads(path.read_text())), server.session(self.rollout("session", "open", path, "--server", address).stdout.strip())
                self.assertEqual(*(session.call("session.get", instance=True)["instance"] for session in sessions), path)

    def test_a_team_over_tls(self):
        token = self.token("north")
        address = self.start(*self.certificate("IP:127.0.0.1")).address
        with self.assertRaises(OSError):
            rollout.Server(address, token=token, tls=True)
        with rollout.Server(address, token=token, ca_file=str(self.folder / "cert.pem")) as server:
            server.open(rollout.towers(ROW, radius=2, budget=5), name="row")
            session = server.session("row")
            self.assertEqual(session.solve().to_frame().id.tolist(), ["b"])
            self.assertEqual(session.add([{"id": "d", "x": 9, "y": 0, "year": 2028}], replace=True, if_revision=1), 2)
            self.assertEqual(session.call("session.get")["levels"][1], {"level": 2028, "budget": 5, "demand_count": 1})
            self.assertIn("stale", repr(session.plan()))
            with self.assertRaises(rollout.RolloutError) as caught:
                session.add(ROW, if_revision=1)
            self.assertEqual(caught.exception.kind, "conflict")

    def test_an_interrupt_keeps_the_best_plan(self):
        def interrupt(progress):
            raise KeyboardInterrupt
        self.assertEqual(rollout.solve(rollout.towers(points(3000), radius=3), time_limit=1000, on_progress=interrupt).schedule["status"], "feasible")

    def test_a_project_from_frames_through_a_closed_year_to_its_files(self):
        streets = geopandas.read_file(FAULTS / "files/lane.geojson").to_crs(25832)
        with rollout.Server() as server:
            session = server.open_fibre(pandas.read_csv(FAULTS / "files/lane-homes.csv"), streets=streets, root=(10, 50), years="2027-2028", cost_per_metre=45,
                                        revenue=500, opex="5%", horizon=2036, discount_rate=0.08, objective="profit", currency="EUR", name="lane")
            first = session.solve()
            self.assertEqual(session.add([{"id": "Estate", "lon": 10.002, "lat": 50.0003, "weight": 60, "year": 2028}]), 2)
            self.assertEqual(round(session.solve().schedule["value"]), 209013)
            self.assertEqual(session.plan(first.job).instance, first.instance)
            self.assertEqual([run["value"] > 0 for run in session.sweep({"revenue": [1, 500]})], [False, True])
            session.forbid("Main St")
            self.assertEqual([point["id"] for point in session.solve().explain()], ["A", "Estate"])
            session.undo()
            session.reprice(10, "Main St", per_metre=True)
            session.require("A")
            session.change_settings(spend={2027: 9000}, unset=["currency"])
            self.assertEqual((session.settings()["spend"], session.settings().get("currency")), (["2027=9000"], None))
            plan = session.solve()
            session.approve()
            session.close_year(2027, as_built=[{"id": "Main St", "cost": 3000}])
            self.assertGreater(*(session.actuals()[0][key] for key in ("cost", "planned_cost")))
            with self.assertRaises(rollout.RolloutError) as caught:
                session.reopen_year(2027, if_revision=1)
            self.assertEqual(caught.exception.kind, "conflict")
            with self.assertRaisesRegex(rollout.RolloutError, 'no point "B"'):
                session.drop("B")
            self.assertEqual((len(session.history()), len(session.plans()), server.sessions()[0]["name"]), (8, 4, "lane"))
            plan.save(self.folder / "plan.gpkg", self.folder / "plan.html", title="The lane")
        plan.save(self.folder / "plan.xlsx")
        for frame in (geopandas.read_file(self.folder / "plan.gpkg", layer="builds"), pandas.read_excel(self.folder / "plan.xlsx", "builds")):
            self.assertAlmostEqual(frame.cost.sum(), plan.years()[-1]["total_cost"], 2)

    def test_equipment_and_terrain_are_inputs(self):
        with rollout.Server() as server:
            lane = server.open_fibre(FAULTS / "files/lane-homes.csv", streets=FAULTS / "files/lane.geojson", root=(10, 50), years=2027,
                                     equipment=pandas.read_csv(EXAMPLES / "central-split.csv"))
            self.assertEqual(len(lane.instance()["network"]["tiers"]), 3)
            hills = server.open_towers([{"id": "a", "lon": -84.3, "lat": 36.55}], terrain=EXAMPLES / "jacksboro.tif", frequency="800MHz", height="30m",
                                       power="58dBm", signal="-80dBm")
            self.assertEqual(hills.solve().schedule["value"], 1)
