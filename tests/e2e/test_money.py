"""Planning with the money there is."""
from harness import FAULTS, PLANE, Case, points

PLACES = "id,x,y,people,required\nfarm,0,0,2,\nmill,100,0,3,\ncity,200,0,9000,\nclinic,300,0,1,{}\n"


def builds(plan):
    return [level["build"] for level in plan["levels"]]


def chain(levels, **more):
    """Three links of cost 10 in a row."""
    links = [{"id": b, "from": a, "to": b, "cost": 10} for a, b in ("ra", "ab", "bc")]
    return {"problem": "steiner", "network": {"root": "r", "links": links}, "levels": levels, **more}


class Money(Case):
    def towers(self, *options, required=""):
        return ["towers", self.write("places.csv", PLACES.format(required)), "--radius", 1, "--column", "weight=people", *options]

    def test_people_count_and_not_rows(self):
        served = ["--objective", "served", "--years", "2027-2028"]
        self.assertEqual(builds(self.plan(*self.towers(*served, "--spend", 1))), [["city"], ["mill"]])
        plan = self.plan(*self.towers(*served, "--spend", "2027=2,2028=0", required="yes"))
        self.assertEqual((builds(plan), plan["value"], plan["upper_bound"], plan["lower_bound"]), ([["city", "clinic"], []], 18002, 18002, 18002))
        self.assertRegex(self.rollout(*self.towers(*served, "--spend", "0.001k")).stdout, r"Cap +Total +Reached +Served.*\n 2027 +1 +1 +1 +1 +9,000 +99.9%")

    def test_profit_shows_the_cash_flow_and_the_payback(self):
        profit = self.towers("--objective", "profit", "--revenue", 0.1, "--years", "2027-2027", "--horizon", 2030, "--column", "required=")
        self.write("places.csv", "id,x,y,people\nfarm,0,0,2\nmill,100,0,4\n")
        table = self.rollout(*profit, "-o", "-", "-o", "plan.json").stdout
        self.assertRegex(table, r"(?s)Cash flow.* 0.4000 +-0.6000 .*pays back in 2029")
        self.assertEqual((builds(self.read("plan.json")), self.read("plan.json")["value"]), ([["mill"]], 0.6))

    def test_a_trunk_is_built_ahead_from_the_root_and_never_in_vain(self):
        levels = [{"spend": 15, "demand": ["c"]}, {"spend": 25}]
        path = self.write("chain.json", chain(levels))
        plan = self.plan("solve", path, "--objective", "served")
        self.assertEqual(builds(plan), [["a"], ["b", "c"]])
        plan["levels"][0]["build"], plan["levels"][1]["build"] = ["c"], ["a", "b"]
        self.assertIn("not connected", self.rollout("check", path, self.write("plan.json", plan), status=1).stderr)
        self.assertEqual(builds(self.plan("solve", self.write("short.json", chain(levels[:1])), "--objective", "served")), [[]])

    def test_check_finds_overspending_and_a_false_upper_bound(self):
        plan = self.plan("solve", self.write("rich.json", chain([{"spend": 30, "demand": ["c"]}])), "--objective", "served")
        self.assertIn("over its cap", self.rollout("check", self.write("poor.json", chain([{"spend": 29, "demand": ["c"]}])), self.write("plan.json", plan), status=1).stderr)
        self.assertIn("upper bound", self.rollout("check", "rich.json", self.write("plan.json", dict(plan, upper_bound=0.5)), status=1).stderr)

    def test_contradictions_name_their_cause(self):
        instance = chain([{"level": 2027, "spend": 12}, {"level": 2028, "spend": 12, "demand": ["c"]}])
        answer = self.plan("solve", self.write("chain.json", instance), status=3)
        self.assertIn("by level 2028 costs at least 30", answer["message"])
        self.assertAlmostEqual(answer["over_budget"][0]["excess"], 6, 6)
        instance["network"]["links"][0].update(cost=13, committed=2027)
        self.assertIn('committed for level 2027, such as "a"', self.plan("solve", self.write("chain.json", instance), "--objective", "served", status=3)["message"])

    def test_nonsense_is_refused_by_name(self):
        for instance, words in [(chain([{"spend": -1}]), ["spend"]), (chain([{"level": 2027}], horizon=20), ["horizon", "2027"]),
                                (chain([{}], horizon=2030.5), ["horizon", "whole"]), (chain([{"demand": [{"id": "a", "revenue": -2}]}]), ["revenue"]),
                                (chain([{"demand": [{"id": "a", "required": 1}]}]), ["required"]), (dict(chain([{"spend": 1}]), problem="edge-cover", network={}), ["spend", "edge-cover"])]:
            self.refuses(["solve", self.write("bad.json", instance)], *words)
        for roots, word in [({"roots": []}, "empty"), ({"roots": ["r", "nowhere"]}, "nowhere"), ({"roots": ["r"], "root": "a"}, "either")]:
            self.refuses(["solve", self.write("bad.json", dict(chain([{}]), network={"links": chain([])["network"]["links"], **roots}))], word)
        self.refuses(self.towers("--spend", 2, "--objective", "ratio"), "ratio", "spend")
        self.refuses(self.towers("--objective", "served", "--algorithm", "online"), "online", "served")
        self.refuses(self.towers("--spend", "40 apples"), "--spend")
        self.refuses(self.towers("--years", "2031-2027"), "--years")
        self.assertIn("only under --objective profit", self.rollout(*self.towers("--revenue", 1)).stderr)

    def test_every_root_counts(self):
        def line(west, east):
            return {"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": [[west, 0], [east, 0]]}}
        streets = ["--streets", self.write("streets.geojson", {"type": "FeatureCollection", "features": [line(30, 30.02), line(30.98, 31)]})]
        for roots in (["--root", "30,0", "--root", "31,0"], ["--roots", self.write("roots.csv", "lon,lat\n30,0\n31,0\n")]):
            for network in ([], streets):
                self.assertAlmostEqual(self.plan("fibre", FAULTS / "two-roots.csv", *roots, *network)["value"], 2223.90, 2)

    def test_a_frozen_year_does_not_spend_what_it_left(self):
        served = ["--objective", "served", "--years", "2027-2028"]
        self.rollout(*self.towers(*served, "--spend", 1, "-o", "old.json"))
        self.assertEqual(builds(self.plan(*self.towers(*served, "--spend", 2, "--start-from", "old.json", "--freeze-through", 2027))), [["city"], ["farm", "mill"]])

    def test_progress_has_the_upper_bound_and_a_cancel_keeps_the_best(self):
        call = self.connect(self.start())
        session = call("session.open", **PLANE, horizon=3)["session"]
        call("forecast.add", session=session, level=1, spend=90, demand=points(2000))
        waiting = call.send("plan.solve", session=session, objective="served", time_limit=1000)
        while len(call.notices) < 2:
            call("ping")
        call("plan.cancel", session=session)
        plan = call.result(waiting)
        for notice in call.notices:
            self.assertTrue(notice["lower_bound"] == notice["value"] <= plan["value"] <= plan["upper_bound"] <= notice["upper_bound"], notice)
