"""A session that holds a whole project: its settings, edits and closed years."""
import shutil
import signal

import openpyxl
from harness import EXAMPLES, FAULTS, Case

LANE = ["fibre", "lane-homes.csv", "--streets", "lane.geojson", "--root", "10,50", "--years", "2027-2028", "--cost-per-metre", 45,
        "--revenue", 500, "--opex", "5%", "--horizon", 2036, "--discount-rate", "8%", "--objective", "profit"]
EXACTLY = ["--threads", 1, "--work-limit", 0.2]


def line(name, *places):
    return {"type": "Feature", "properties": {"name": name}, "geometry": {"type": "LineString", "coordinates": places}}


def box(west, south, east, north):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": [ring]}}]}


def builds(plan):
    return {build: level["level"] for level in plan["levels"] for build in level["build"]}


class Project(Case):
    maxDiff = None

    def setUp(self):
        super().setUp()
        for pattern in ("lane*", "village*", "ridge*"):
            for path in (FAULTS / "files").glob(pattern):
                shutil.copy(path, self.folder)
        self.tokens = {name: self.token(name) for name in ("ana", "ben")}
        self.daemon = self.start()

    def session(self, *arguments, user="ana", **more):
        return self.rollout("session", *arguments, "--server", self.daemon.address, ROLLOUT_TOKEN=self.tokens[user], **more)

    def open(self, *arguments):
        self.session("open", *arguments, "--name", "p")
        self.session("share", "p", "ben", "write")

    def solve(self, *arguments, session="p", **more):
        self.session("solve", session, *arguments, "-o", "solved.json", **more)
        return self.read("solved.json")

    def approve(self, *arguments):
        plan = self.solve(*arguments)
        self.session("approve", "p")
        return plan

    def sheet(self, name, *arguments):
        self.session("show", "p", *arguments, "-o", "shown.xlsx")
        header, *rows = openpyxl.load_workbook(self.folder / "shown.xlsx", data_only=True)[name].values
        return [dict(zip(header, row)) for row in rows]

    def refused(self, *arguments):
        return self.session(*arguments, status=2).stderr.splitlines()[-1]


class Settings(Project):
    def test_what_is_added_later_earns_as_if_it_had_come_first(self):
        self.open(*LANE)
        (self.folder / "lane.geojson").unlink()
        self.session("add", "p", "lane-estate.csv", user="ben")
        self.assertEqual(round(self.solve(user="ben")["value"]), 209013)
        self.assertRegex(self.session("history", "p").stdout, r"ben +Added 1 point from lane-estate.csv")

    def test_a_report_has_the_currency_units_and_prices(self):
        self.open(*LANE, "--currency", "EUR", "--weight-unit", "homes", "--title", "The lane")
        self.solve()
        assumptions = str(self.sheet("assumptions"))
        for word in ("500", "45", "lane-homes.csv"):
            self.assertIn(word, assumptions)
        self.assertNotIn("/tmp", assumptions)
        self.assertIn("€22,226", self.session("show", "p").stdout)
        self.assertIn('"The lane"', self.session("show", "p", "--format", "html").stdout)

    def test_a_what_if_is_one_command_and_a_sweep_changes_nothing(self):
        self.open(*LANE)
        self.session("copy", "p", "--name", "tight")
        self.assertIn("--spend 5k", self.session("settings", "tight", "--spend", "5k").stdout)
        self.assertEqual(self.solve(session="tight")["levels"][0]["build_cost"] <= 5000, True)
        self.session("settings", "tight", "--unset", "spend", "--cost-per-metre", 90)
        self.assertEqual(round(self.solve(session="tight")["levels"][0]["build_cost"]), 20565)
        runs = self.solve("--vary", "revenue=100,500")["runs"]
        self.assertEqual([round(run["value"]) for run in runs], [0, 22226])
        self.assertEqual(len(self.session("history", "p").stdout.splitlines()), 2)
        self.assertIn("session settings", self.refused("solve", "p", "--revenue", 7))
        self.assertIn("no setting", self.refused("settings", "p", "--unset", "spend"))

    def test_a_setting_that_is_wrong_changes_nothing(self):
        self.open(*LANE)
        for option, value in [("--spend", "much"), ("--time-limit", "long"), ("--objective", "glory"), ("--streets", "village.csv"), ("--streets", "none.gpkg")]:
            self.refused("settings", "p", option, value)
        self.assertEqual(len(self.session("history", "p").stdout.splitlines()), 2)

    def test_a_direct_change_outlasts_a_change_of_settings(self):
        self.open(*LANE)
        call = self.connect(self.daemon)
        call("hello", token=self.tokens["ana"])
        link = {"id": "duct", "from": "A", "to": call("session.get", session="p")["network"]["root"], "cost": 7}
        call("network.add", session="p", links=[link])
        self.session("settings", "p", "--revenue", 600)
        self.assertEqual(call("plan.solve", session="p")["levels"][0]["build"], ["duct"])

    def test_a_job_without_a_plan_is_not_listed_as_done(self):
        self.open(*LANE[:-2], "--spend", 1)
        self.session("solve", "p", status=3)
        self.assertRegex(self.session("plans", "p").stdout, r"j1 +infeasible")


class ClosedYears(Project):
    def test_a_plans_figures_never_move(self):
        self.open(*LANE)
        self.approve()
        before = self.sheet("years"), self.sheet("builds"), self.session("show", "p").stdout.splitlines()[:3]
        self.write("built.csv", "id,built\n" + "".join(f'"{row["id"]}",yes\n' for row in before[1]))
        self.session("set", "p", "built.csv")
        self.assertEqual(self.solve()["levels"][0]["build_cost"], 0)
        self.session("settings", "p", "--revenue", 900, "--currency", "USD")
        self.daemon.stop(signal.SIGKILL)
        self.daemon = self.start()
        self.assertEqual((self.sheet("years", "j1"), self.sheet("builds", "j1"), self.session("show", "p", "j1").stdout.splitlines()[:3]), before)
        self.assertEqual(round(sum(row["adds_to_value"] for row in before[0])), 22226)

    def test_capex_is_sunk_and_opex_goes_on_until_the_year_is_reopened(self):
        self.open(*LANE)
        self.assertIn("no approved plan", self.refused("close-year", "p", 2027))
        plan = self.approve()
        self.session("close-year", "p", 2027)
        self.assertAlmostEqual(self.solve(user="ben")["value"], plan["value"] + plan["levels"][0]["build_cost"], 3)
        self.assertIn("closed already", self.refused("close-year", "p", 2027))
        self.session("reopen-year", "p", 2027)
        self.assertAlmostEqual(self.solve()["value"], plan["value"], 3)

    def test_nothing_more_is_built_in_a_closed_year(self):
        self.open(*LANE)
        self.approve()
        self.session("close-year", "p", 2027)
        self.session("add", "p", self.write("late.csv", "id,lon,lat,homes,year\nLate,10.002,50.0003,60,2027\n"))
        self.assertEqual([level["build_cost"] > 0 for level in self.solve()["levels"]], [False, True])

    def test_what_went_differently_is_set_against_the_plan_in_any_dialect(self):
        self.write("row.csv", "id,x,y,year\na,0,0,2027\nb,10,0,2027\nc,20,0,2028\n")
        self.write("sites.csv", "id,x,y,cost\nA,0,0,100\nB,10,0,100\nC,20,0,100\n")
        self.open("towers", "row.csv", "--sites", "sites.csv", "--radius", 2)
        self.approve()
        for table in ("id,year,cost,built\nA,,120.5,\nB,,,no\nC,2027,,\n", "As built\n\nID;Year;COST;Built\nA;;120,5;\nB;;;No\nC;2027;;\n"):
            report = self.session("close-year", "p", 2027, "--as-built", self.write("as-built.csv", table)).stdout
            self.assertRegex(report, r"2027 +2 +2 +200 +220.50 +20.50")
            self.assertIn("B: planned for 2027 at 100, and not built", report)
            self.assertEqual(builds(self.solve()), {"A": 2027, "C": 2027, "B": 2028})
            self.session("reopen-year", "p", 2027)
        self.assertIn('no site or link "D"', self.refused("close-year", "p", 2027, "--as-built", self.write("bad.csv", "id,year\nD,2027\n")))

    def test_a_colleagues_freeze_keeps_the_objective_or_names_the_freeze(self):
        self.write("row.csv", "id,x,y,year\n" + "".join(f"p{i},{10 * i},0,2027\n" for i in range(40)))
        self.open("towers", "row.csv", "--radius", 2, "--spend", 3, "--years", "2027-2028")
        self.approve("--objective", "served")
        self.assertEqual(self.solve("--freeze-through", 2027, user="ben")["objective"], "served")
        failure = self.session("solve", "p", "--freeze-through", 2027, "--objective", "sum", status=3)
        self.assertLess(len((failure.stdout + failure.stderr).splitlines()), 20)
        self.assertIn("frozen", failure.stdout + failure.stderr)


class Edits(Project):
    def setUp(self):
        super().setUp()
        streets = [line("Short St", [10, 50], [10.001, 50], [10.002, 50]), line("Long Way", [10, 50], [10, 50.001], [10.002, 50.001], [10.002, 50]),
                   line("Far End", [10.002, 50], [10.02, 50])]
        self.write("town.geojson", {"type": "FeatureCollection", "features": streets})
        self.write("homes.csv", "id,name,lon,lat,homes\na,Mill,10.0021,49.9999,50\nb,Farm,10.02,50.0001,1\n")
        self.open("fibre", "homes.csv", "--streets", "town.geojson", *LANE[4:])

    def streets(self):
        self.solve()
        return {row["name"]: row["year"] for row in self.sheet("builds") if row["kind"] != "drop"}

    def test_a_street_is_forbidden_committed_and_repriced_by_name_and_each_is_undone(self):
        self.assertEqual(self.streets().keys(), {"Short St", "Far End"})
        for edit in (["forbid", "p", "short st"], ["reprice", "p", "500/m", "Short St"], ["commit", "p", 2027, "Long Way"]):
            self.session(*edit)
            self.assertEqual(self.streets().keys(), {"Long Way", "Far End"}, edit)
            self.session("undo", "p")
        self.assertEqual(self.streets().keys(), {"Short St", "Far End"})
        self.assertIn("no edit", self.refused("undo", "p"))
        self.assertIn('no site or link "Nowhere"', self.refused("forbid", "p", "Nowhere"))
        self.assertIn('Forbade "short st"', self.session("history", "p").stdout)

    def test_a_polygon_forbids_and_outlasts_new_demand(self):
        self.session("forbid", "p", self.write("site.geojson", box(10.0005, 49.9999, 10.0007, 50.0001)))
        self.session("add", "p", self.write("more.csv", "id,lon,lat,homes,year\nc,10.0015,49.9999,50,2028\n"))
        self.assertIn("Long Way", self.streets())

    def test_a_home_is_required_and_dropped(self):
        self.assertEqual([point["id"] for point in self.solve()["left_out"]], ["b"])
        self.session("require", "p", "Farm")
        self.assertFalse(self.solve().get("left_out"))
        self.session("drop", "p", self.write("farm.geojson", box(10.01, 49, 11, 51)))
        self.assertEqual([row["id"] for row in self.solve() and self.sheet("demand")], ["a"])

    def test_forcing_one_home_in_changes_only_what_it_needs(self):
        town = ["fibre", f"{EXAMPLES / 'karhula.osm.pbf'}#buildings", "--root", "26.95,60.53", "--cost-per-metre", 45, "--years", 2027,
                "--objective", "profit", "--revenue", 200, "--horizon", 2040, "--discount-rate", "8%"]
        self.session("open", *town, *EXACTLY, "--change-cost", 500, "--name", "town")
        before = self.solve(session="town")
        self.session("require", "town", before["left_out"][0]["id"])
        after = self.solve(session="town")
        self.assertEqual(builds(before).keys() - builds(after).keys(), set())
        self.assertNotIn(before["left_out"][0], after["left_out"])


class WithoutASession(Project):
    def test_a_proof_under_a_freeze_says_so_in_every_output(self):
        done = self.rollout("towers", "village.csv", "--sites", "village-two-sites.csv", "--radius", "3km", "--years", 2027, "--start-from",
                            "village-dear-plan.json", "--freeze-through", 2027, "-o", "-", "-o", "p.json", "-o", "p.html", "-o", "p.xlsx")
        for output in (done.stdout, (self.folder / "p.html").read_text(), str(list(openpyxl.load_workbook(self.folder / "p.xlsx")["summary"].values))):
            self.assertIn("given what is frozen", output)
        self.assertEqual(self.read("p.json")["frozen_through"], 2027)

    def test_a_mast_that_exists_is_on_air(self):
        plan = self.plan("towers", "village.csv", "--sites", "village-new-site.csv", "--existing", "village-mast.csv", "--radius", "3km",
                         "--backhaul", "--root", "1.52,42.5", "--cost-per-metre", 40)
        self.assertEqual(plan["value"], 0)

    def test_opex_that_does_not_count_is_said(self):
        self.assertRegex(self.rollout("towers", "village.csv", "--sites", "village-opex.csv", "--radius", "3km", "--objective", "npv").stderr, "opex.*(stands|built)")

    def test_a_point_is_served_by_the_strongest_site(self):
        self.rollout("towers", "ridge-points.csv", "--sites", "ridge-sites.csv", "--distances", "ridge-signal.csv", "--signal", "-105dBm", "-o", "p.xlsx")
        header, *rows = openpyxl.load_workbook(self.folder / "p.xlsx")["demand"].values
        self.assertEqual({row[header.index("id")]: row[header.index("signal_dbm")] for row in rows}["P"], -70)

    def test_a_saved_plan_is_shown_only_if_it_is_right(self):
        self.rollout(*LANE, "--save-instance", "i.json", "-o", "p.json")
        self.assertIn("22,226", self.rollout("show", "i.json", "p.json").stdout)
        self.rollout("show", "i.json", self.write("wrong.json", {**self.read("p.json"), "value": 1}), status=1)


class ThreeYears(Project):
    """After each step, the session's instance is the one that the same facts give in a single command."""

    def assert_same_as(self, command, session="p"):
        self.session("solve", session, "--save-instance", "held.json", "-o", "solved.json", user="ben")
        self.assertEqual(self.read("held.json"), self.imported(*command))
        return self.read("solved.json")

    def live_through(self, command, header, rows, edit, what_if):
        """`rows` has the demand that becomes known in each year."""
        self.write("demand.csv", header + rows[2027])
        self.open(command[0], "demand.csv", *command[1:], *EXACTLY)
        single, known, actuals, past = [command[0], "all.csv", *command[1:]], header, "id,year,cost\n", {}
        self.session(edit[0], "p", edit[1], user="ben")
        single += ["--edits", self.write("edits.csv", f"id,action\n{edit[1]},{edit[0]}\n")]
        for year in (2027, 2028, 2029):
            self.write("all.csv", known := known + rows[year])
            closed = ["--actuals", self.write("actuals.csv", actuals), "--closed-through", year - 1] if past else []
            if past:
                self.session("add", "p", self.write("revised.csv", header + rows[year]), user="ben")
            self.session("copy", "p", "--name", f"if {year}", user="ben")
            self.session("settings", f"if {year}", *what_if, user="ben")
            self.assert_same_as([*single, *closed, *what_if], f"if {year}")
            plan = self.assert_same_as([*single, *closed])
            self.assertEqual({build.split("[")[0] for build, built in builds(plan).items() if built < year}, {build.split("[")[0] for build in past})
            self.session("approve", "p")
            self.session("close-year", "p", year)
            network = self.read("held.json")["network"]
            costs = {item["id"]: item.get("cost", 1) for item in network.get("links", []) + network.get("sites", [])}
            new = {build: built for build, built in builds(plan).items() if built == year}
            self.assertTrue(new, year)
            actuals += "".join(f'"{build}",{year},{costs[build]}\n' for build in new)
            past |= new
            self.daemon.stop(signal.SIGKILL if year == 2028 else signal.SIGTERM)
            self.daemon = self.start()
        self.assertEqual([row.split()[0] for row in self.session("actuals", "p").stdout.splitlines()], ["Year", "2027", "2028", "2029"])

    def test_fibre_with_hubs(self):
        streets = [line(f"Row {i}", *([10 + j / 1000, 50 + i / 1000] for j in range(5))) for i in range(4)]
        streets += [line(f"Column {j}", *([10 + j / 1000, 50 + i / 1000] for i in range(4))) for j in (0, 4)]
        self.write("grid.geojson", {"type": "FeatureCollection", "features": streets})
        rows = {year: "".join(f"h{year}-{j},{10.0003 + j / 2500 + (year - 2027) / 9000},{50.0001 + (year - 2027 + j % 2) / 1000},{year}\n" for j in range(8)) for year in (2027, 2028, 2029)}
        self.live_through(["fibre", "--streets", "grid.geojson", "--root", "10,50", "--years", "2027-2029", "--cost-per-metre", 45, "--opex", "2%", "--objective", "npv",
                           "--discount-rate", "8%", "--equipment", EXAMPLES / "central-split.csv"], "id,lon,lat,year\n", rows, ("forbid", "Column 4"), ["--drop-cost", 15])

    def test_towers_on_terrain(self):
        places = {year: [(-84.3 + 0.07 * (year - 2027) + 0.004 * j, 36.52 + 0.01 * j) for j in range(6)] for year in (2027, 2028, 2029)}
        rows = {year: "".join(f"v{year}-{j},{lon},{lat},{year}\n" for j, (lon, lat) in enumerate(own)) for year, own in places.items()}
        self.write("masts.csv", "id,lon,lat,cost\n" + "".join(f"m{year}-{j},{lon + 0.001},{lat},{100 + j}\n" for year, own in places.items() for j, (lon, lat) in enumerate(own)))
        self.live_through(["towers", "--sites", "masts.csv", "--terrain", EXAMPLES / "jacksboro.tif", "--frequency", "800MHz", "--height", "30m", "--power", "58dBm",
                           "--signal", "-80dBm", "--radius", "4km", "--years", "2027-2029"], "id,lon,lat,year\n", rows, ("drop", "v2027-5"), ["--receiver-height", "4m"])
