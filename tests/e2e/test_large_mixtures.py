"""Mixtures of keys at the sizes where other solvers take over, and the instances that once went wrong there."""
import gzip
import json

from harness import FAULTS, Case
from mixtures import Mixture, size_for, solve, try_mixture


class LargeMixtures(Case):
    def solve(self, name, *options, **more):
        self.write("instance.json", gzip.decompress((FAULTS / f"solver/{name}.json.gz").read_bytes()))
        return self.plan("solve", "instance.json", "--threads", 1, *options, **more)

    def test_no_fault_no_beaten_bound_and_no_worse_replan(self):
        planned = 0
        for seed in [*range(80), 20071]:
            with self.subTest(seed=seed):
                planned += try_mixture(seed, size_for(seed, 2500), work=0.01)
        self.assertGreater(planned, 40)

    def test_a_stage_alone_has_a_model_of_its_own(self):
        self.assertEqual(self.solve("crash-backhaul-spend", "--work-limit", 0.1, status=3)["status"], "infeasible")
        self.assertEqual(self.solve("crash-towers-penalty-spend", "--work-limit", 0.2, status=3)["status"], "infeasible")

    def test_many_optional_points_in_scenarios(self):
        self.assertTrue(self.solve("crash-towers-scenarios-penalty", "--work-limit", 0.1)["levels"])
        self.assertTrue(self.solve("crash-towers-scenarios-profit", "--work-limit", 0.1, "--objective", "profit")["levels"])

    def test_a_valid_start_is_the_plan_to_beat(self):
        for name, options in [("replan-worse-than-start", ["--objective", "budget", "--freeze-through", 2028]),
                              ("replan-unknown-fibre-coverage-spend", ["--objective", "npv"])]:
            start = FAULTS / f"solver/{name}.plan.json"
            plan = self.solve(name, "--work-limit", 0.2, "--start-from", start, *options)
            self.assertLessEqual(plan["value"], json.loads(start.read_text())["value"] + 1e-6)

    def test_scenarios_under_tight_caps_have_a_plan(self):
        self.assertTrue(self.solve("unknown-towers-spend-scenarios", "--work-limit", 3)["levels"])

    def test_capacity_with_a_share_has_a_bound(self):
        self.assertLess(self.solve("bound-zero-capacity-coverage", "--objective", "budget", "--work-limit", 1)["gap"], 0.25)

    def test_caps_just_above_a_known_plan_leave_a_plan(self):
        tried = 0
        for seed in range(40):
            mixture = Mixture(seed, size_for(seed, 300))
            instance, options = mixture.instance, [mixture.objective, "--threads", 1, "--work-limit"]
            known = mixture.objective in ("sum", "npv") and solve(self.folder, instance, *options, 0.02)
            if not known or not known["levels"] or "removal" in mixture.keys:
                continue
            for forecast, steps in [(instance, known), *zip(instance.get("scenarios", []), known.get("scenarios", []))]:
                for level, step in zip(forecast["levels"], steps["levels"]):
                    level["spend"] = 1.02 * step["build_cost"]
            with self.subTest(seed=seed):
                tried += 1
                self.assertTrue(solve(self.folder, instance, *options, 0.3, "--seed", 5)["levels"])
        self.assertGreater(tried, 8)

    def test_building_nothing_is_a_plan_at_any_limit(self):
        for limit in (0, 0.1):
            self.assertTrue(self.solve("unknown-backhaul-served-radio", "--objective", "served", "--work-limit", limit)["levels"])
