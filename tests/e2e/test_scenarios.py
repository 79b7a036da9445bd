"""One plan for several futures."""
import csv
import re

from harness import EXAMPLES, Case
from mixtures import Mixture, solve

# Alone, `low` would take the cheap site for the town. The wide one also reaches the estate of `high`.
SITES = "id,x,y,cost,radius\nsmall,0,0,10,1\nwide,2,0,12,3\nextra,4,0,20,1\n"
DEMAND = "id,x,y,year,scenario\ntown,0,0,2027,\nestate,4,0,2028,high\n"


class Scenarios(Case):
    def setUp(self):
        super().setUp()
        self.towers = ["towers", self.write("demand.csv", DEMAND), "--sites", self.write("sites.csv", SITES), "--probability", "high=45%,low=55%"]

    def test_a_dearer_site_now_is_the_hedge(self):
        table = self.rollout(*self.towers, "-o", "-", "-o", "plan.json", "--save-instance", "in.json").stdout
        self.assertRegex(table, r"(?s)2027 +1 +12 +12 +wide.*scenario high \(45% likely\), for a value of 24.*scenario low.*expected.*: 24,.*Proven optimal")
        self.rollout("check", "in.json", "plan.json")
        plan = self.read("plan.json")
        plan["scenarios"][0]["value"] = 23
        self.assertIn('scenario "high"', self.rollout("check", "in.json", self.write("wrong.json", plan), status=1).stderr)

    def test_compare_prices_the_hedge_and_the_knowledge(self):
        self.imported(*self.towers)
        comparison = self.plan("compare", "imported.json")
        self.assertEqual(comparison["expected"], {"foresight": 21.8, "plan": 24, "likeliest": 25.4})
        self.assertRegex(self.rollout("compare", "imported.json").stdout, r"(?s)would lose 1.4000 \(5.8%\).*would be worth 2.2")

    def test_glpsol_agrees_on_the_exported_model(self):
        self.imported(*self.towers)
        self.rollout("export", "--lp", "imported.json", "-o", "model.lp")
        self.run_program("glpsol", "--lp", "model.lp", "-o", "solution.txt")
        self.assertEqual(float(re.search(r"Objective:.*= (\S+)", (self.folder / "solution.txt").read_text())[1]), 24)

    def test_a_late_row_without_a_scenario_is_in_all_and_lists_say_so(self):
        self.write("demand.csv", DEMAND + "farm,9,0,2029,\n")
        self.write("sites.csv", SITES.replace("12,3", "99,3") + "far,9,0,1,1\n")
        rows = csv.DictReader(self.rollout(*self.towers, "--format", "csv").stdout.splitlines())
        self.assertEqual([(row["id"], row["scenario"], row["in_all_scenarios"]) for row in rows],
                         [("small", "", "yes"), ("extra", "high", "no"), ("far", "high", "yes"), ("far", "low", "yes")])

    def test_faults_are_named(self):
        self.refuses(self.towers + ["--probability", "low=45%"], "add up to 0.9")
        self.refuses(self.towers + ["--objective", "ratio"], "ratio", '"scenarios"')
        self.refuses(self.towers + ["--algorithm", "online"], "online", '"scenarios"')
        instance = self.imported(*self.towers)
        self.refuses(["solve", "imported.json", "--probability", "hihg=30%"], 'no scenario "hihg"')
        instance["scenarios"][1]["name"] = "high"
        self.refuses(["solve", self.write("twice.json", instance)], "scenarios[1].name", "earlier scenario")
        self.write("demand.csv", DEMAND + "island,90,0,2028,high\n")
        self.assertRegex(self.rollout(*self.towers, status=3).stdout, r'(?s)in the scenario "high".*island')

    def test_a_session_survives_a_restart_and_replans_with_a_freeze(self):
        daemon = self.start()
        self.rollout("session", "open", *self.towers, "--server", daemon.address)
        first = self.plan("session", "solve", "s1", "--server", daemon.address)
        client = self.connect(daemon)
        self.refusal("invalid_input", client, "forecast.add", session="s1", level=2028, demand=[])
        self.refusal("invalid_input", client, "forecast.add", session="s1", scenario="new", level=2028, demand=[{"id": "nowhere"}])
        for _ in range(3):
            client("forecast.set", session="s1", scenario="low", level=2028, demand=[{"id": f"p{i}", "x": 0, "y": 0} for i in range(1500)])
        client("forecast.add", session="s1", scenario="high", probability=0.01)
        client("forecast.set", session="s1", scenario="low", probability=0.99, level=2028, demand=[])
        before = client("session.get", session="s1", instance=True)["instance"]
        daemon.stop()
        daemon = self.start()
        self.assertEqual(self.connect(daemon)("session.get", session="s1", instance=True)["instance"], before)
        self.assertEqual([scenario["name"] for scenario in before["scenarios"]], ["high", "low"])
        self.assertEqual(self.plan("session", "solve", "s1", "--freeze-through", 2027, "--server", daemon.address)["levels"], first["levels"])
        second = self.plan("session", "solve", "s1", "--server", daemon.address)
        self.assertAlmostEqual(second["value"], 20.12)
        difference = self.plan("diff", self.write("first.json", first), self.write("second.json", second))
        self.assertEqual([[build["id"] for build in scenario["added"]] for scenario in difference["scenarios"]], [["small"], ["small"]])

    def test_the_scenario_that_came_true_can_be_frozen(self):
        self.write("sites.csv", SITES.replace("12,3", "99,3"))
        self.rollout(*self.towers, "-o", "plan.json")
        replan = ["towers", "demand.csv", "--sites", self.write("sites.csv", SITES), "--start-from", "plan.json", "--freeze-through", 2028]
        self.assertEqual(self.plan(*replan)["scenarios"][0]["levels"][0]["build"], ["extra"])
        self.write("demand.csv", DEMAND.replace("high", ""))
        self.refuses(replan, "depends on the scenario")

    def test_the_bound_runs_beside_the_search(self):
        """Three threads give the halves different sizes."""
        for problem in ("r-domination", "steiner", "backhaul"):
            instance = Mixture(3, 150, [problem, "scenarios", "coverage"]).instance
            first, *plans = [solve(self.folder, instance, "sum", "--threads", threads, "--work-limit", work) for threads, work in ((1, 0), (2, 0.1), (3, 0.1))]
            for plan in plans:
                self.assertLess(plan["gap"], first["gap"], problem)
                self.assertLessEqual(plan["lower_bound"], min(other["value"] for other in plans), problem)

    def test_a_country_with_every_problem(self):
        header, *rows = (EXAMPLES / "austria-towns.csv").read_text().splitlines()
        year = header.split(",").index("year")
        rows = [f"{row},{'abc'[i % 3] if int(next(csv.reader([row]))[year]) > 2028 else ''}" for i, row in enumerate(rows[:500])]
        demand, effort = self.write("towns.csv", "\n".join([header + ",scenario", *rows])), ["--threads", 1, "--work-limit", 0.3]
        for command, most in ((["towers", demand, "--radius", "20km"], 0.1), (["fibre", demand], 0.1),
                              (["towers", demand, "--radius", "20km", "--backhaul", "--root", "2761369", "--cost-per-metre", 1e-4], 0.6),
                              (["towers", demand, "--radius", "20km", "--objective", "served", "--spend", 5], 0.1)):
            with self.subTest(command=command):
                plan = self.plan(*command, *effort)
                self.assertEqual(len(plan["scenarios"]), 3)
                self.assertLess(plan["gap"], most)
