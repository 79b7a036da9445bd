"""Prices and distances at the ends of their range."""
import json

from harness import FAULTS, Case


class Proofs(Case):
    def solve(self, name, objective="budget", **more):
        return self.plan("solve", FAULTS / f"{name}.json", "--objective", objective, **more)

    def test_a_price_that_means_never_gives_no_false_proof(self):
        for name, objective, most in [("dear-site", "sum", 214), ("dear-link-budget", "budget", 981), ("dear-site-crash", "budget", 990), ("dear-site-unknown", "budget", 508)]:
            plan = self.solve(name, objective)
            self.assertEqual(plan["status"], "optimal", name)
            self.assertLessEqual(plan["value"], most, name)

    def test_the_excess_is_the_real_one(self):
        overruns = self.solve("dear-site-excess", status=3)["over_budget"]
        instance = json.loads((FAULTS / "dear-site-excess.json").read_text())
        for share, status in [(0.99, 3), (1.01, 0)]:
            raised = {entry["level"]: entry["budget"] + share * entry["excess"] for entry in overruns}
            levels = [dict(level, budget=raised.get(level.get("level", number))) for number, level in enumerate(instance["levels"], 1)]
            self.plan("solve", self.write("raised.json", dict(instance, levels=levels)), "--objective", "budget", status=status)

    def test_budgets_hold_to_the_cent_and_at_zero(self):
        self.assertEqual(self.solve("cents")["status"], "optimal")
        tiny = {"problem": "steiner", "network": {"root": "a", "links": [{"from": "a", "to": "b", "cost": 1e-10}]}, "levels": [{"budget": 0, "demand": ["b"]}]}
        self.plan("solve", self.write("tiny.json", tiny), "--objective", "budget", status=3)

    def test_points_whose_distance_has_no_square_are_apart(self):
        near = {"problem": "r-domination", "network": {"metric": "plane", "radius": 0}, "levels": [{"demand": [{"id": i, "x": i * 1e-170, "y": 0} for i in (0, 1)]}]}
        self.assertEqual(self.plan("solve", self.write("near.json", near))["value"], 2)
