"""Existing networks, money, obligations and replanning, from tables and through the daemon."""
from harness import PLANE, Case, points

TOWERS = ["towers", "demand.csv", "--sites", "sites.csv", "--radius", 1]


def builds(schedule):
    return {level["level"]: level["build"] for level in schedule["levels"]}


class Planning(Case):
    def setUp(self):
        super().setUp()
        self.write("demand.csv", "id,x,y,year,population\ncity,0,0,2027,80\ntown,10,0,2027,18\nfarm,20,0,2030,2\n")
        self.sites("", "", "")

    def sites(self, *terms):
        self.write("sites.csv", "id,x,y,cost,opex,built,committed,earliest\n" + "".join(f"{name},{10 * i},0,100,10,{terms[i]}\n" for i, name in enumerate("abc")))

    def test_npv_counts_the_real_years(self):
        self.sites("yes", "", "")
        factors = [1.08 ** -year for year in range(4)]
        self.assertAlmostEqual(self.plan(*TOWERS, "--objective", "npv", "--discount-rate", "8%")["value"], 100 + 10 * sum(factors) + 110 * factors[3])

    def test_built_committed_and_earliest(self):
        self.sites("yes", ",,2027", ",2028")
        self.assertEqual(builds(self.plan(*TOWERS)), {2027: ["b"], 2028: ["c"], 2030: []})
        self.sites("", ",,2029", "")
        unserved, = self.plan(*TOWERS, status=3)["unserved"]
        self.assertEqual(unserved["id"], "town")
        self.assertIn("before level 2030", unserved["reason"])
        self.sites("yes,2027", "", "")
        self.refuses(TOWERS, "sites.csv line 2", "both built and committed")

    def test_coverage_shows_the_share_and_who_is_left_out(self):
        plan = self.plan(*TOWERS, "--coverage", "2027=80%,2030=98%")
        self.assertEqual(builds(plan), {2027: ["a"], 2030: ["b"]})
        self.assertEqual(plan["left_out"], [{"id": "town", "level": 2027, "served_from": 2030}, {"id": "farm", "level": 2030}])
        self.assertRegex(self.rollout(*TOWERS, "--coverage", "2027=80%,2030=98%").stdout, r"(?s)81\.6%.*98\.0%.*Left out: farm\.")
        self.assertIn("no demand in 2029", self.rollout(*TOWERS, "--coverage", "2029=80%").stderr)
        self.refuses([*TOWERS, "--coverage", "80%", "--objective", "ratio"], "ratio takes no")

    def test_a_budget_with_penalties_reaches_as_many_as_it_can(self):
        plan = self.plan(*TOWERS, "--objective", "budget", "--budget", "2030=250", "--penalty", 1000)
        self.assertEqual((builds(plan), plan["value"]), ({2027: ["a", "b"], 2030: []}, 1400))

    def test_freezing_keeps_the_early_years_and_diff_shows_the_rest(self):
        self.rollout(*TOWERS, "-o", "old.json")
        self.write("demand.csv", "id,x,y,year\ncity,0,0,2030\nfarm,20,0,2027\n")
        frozen = self.plan(*TOWERS, "--start-from", "old.json", "--freeze-through", 2027)
        self.assertEqual(builds(frozen), {2027: ["a", "b", "c"], 2030: []})
        self.rollout(*TOWERS, "--start-from", "old.json", "-o", "new.json")
        difference = self.plan("diff", "old.json", "new.json")
        self.assertEqual([[entry["id"] for entry in difference[key]] for key in ("added", "dropped", "brought_forward", "put_off")], [[], ["b"], ["c"], ["a"]])
        self.assertEqual(difference["value"], {"old": 500, "new": 300, "change": -200})
        self.assertIn("Added: 1\n  b  in 2027", self.rollout("diff", "new.json", "old.json").stdout)

    def test_among_equally_cheap_plans_it_keeps_the_old_one(self):
        towers = dict(PLANE, levels=[{"demand": points(3, side=1)}])
        ring = {"problem": "steiner", "network": {"root": "r", "links": [{"from": a, "to": b} for a, b in ("ra", "at", "rb", "bt")]}, "levels": [{"demand": ["t"]}]}
        for instance, choices in ((towers, (["p0"], ["p1"], ["p2"])), (ring, (["1", "2"], ["3", "4"]))):
            for build in choices:
                old = self.write("old.json", {"status": "feasible", "levels": [{"level": 1, "build": build}]})
                self.assertEqual(builds(self.plan("solve", self.write("instance.json", instance), "--start-from", old)), {1: build})

    def test_a_session_replans_from_its_last_plan(self):
        call = self.connect(self.start())
        session = call.open_with(points(1500))
        first = call("plan.solve", session=session, threads=1, work_limit=0.3)
        call("forecast.add", session=session, level=1, demand=[{"id": "far", "x": 999, "y": 0}])
        self.assertEqual(set(builds(call("plan.solve", session=session, time_limit=0))[1]), {*builds(first)[1], "far"})
        self.assertGreater(call("plan.solve", session=session, time_limit=0, fresh=True)["value"], first["value"] + 1)
