"""Tiny instances with any mixture of keys come out proven, and equal to brute force."""
import json
import random

from brute_force import BruteForce, oblige, plain_scenarios, tiny_fibre, tiny_instance
from harness import Case
from mixtures import solve
from web import IS_SANITIZED

OBJECTIVES = ["sum", "npv", "budget", "served", "profit"]


class Mixtures(Case):
    def compare(self, seeds, is_obliged=False, is_fibre=False, **kind):
        # The plain build tries every seed. Under a sanitizer, each takes several times as long.
        feasible, seeds = 0, seeds // 3 if IS_SANITIZED else seeds
        for seed in range(seeds):
            rng, objective = random.Random(seed), OBJECTIVES[seed % len(OBJECTIVES)]
            instance, twin = tiny_fibre(rng) if is_fibre else [oblige(rng, tiny_instance(rng, **kind)) if is_obliged else tiny_instance(rng, **kind)] * 2
            optimum = BruteForce(twin, objective).optimum()
            with self.subTest(seed=seed):
                plan = self.plan("solve", self.write("tiny.json", instance), "--objective", objective, "--threads", 1, "--work-limit", 20, status=3 * (optimum is None))
                if optimum is not None:
                    feasible += 1
                    self.assertEqual(plan["status"], "optimal")
                    self.assertAlmostEqual(plan["value"], optimum, 5)
                self.assert_large_routes_bracket(objective, optimum, [100, 1e4, 1e9][seed % 3], 1 + seed % 2)
        self.assertGreater(feasible, seeds / 4)

    def assert_large_routes_bracket(self, objective, optimum, size_factor, threads):
        """The solvers for large instances need not prove anything, but must claim nothing that is false."""
        plan = solve(self.folder, self.read("tiny.json"), objective, "--threads", threads, "--work-limit", 0.005, "--size-factor", size_factor)
        if optimum is None:
            self.assertFalse(plan["levels"])
        elif plan["status"] != "unknown":
            low, high = (plan["value"], plan["upper_bound"]) if "upper_bound" in plan else (plan["lower_bound"], plan["value"])
            self.assertTrue(low - 1e-6 <= optimum <= high + 1e-6, (low, optimum, high))

    def count_tight_bounds(self, seeds, keeps, **kind):
        """With the time for the first-order methods to converge, and sizes at which GLPK has no part."""
        tried = tight = 0
        for seed in range(seeds):
            rng, objective = random.Random(seed), OBJECTIVES[seed % len(OBJECTIVES)]
            instance = tiny_instance(rng, **kind)
            instance = oblige(rng, instance) if seed % 3 == 0 else instance
            optimum = BruteForce(instance, objective).optimum() if keeps(json.dumps(instance), objective) else None
            if optimum is None:
                continue
            with self.subTest(seed=seed):
                plan = solve(self.folder, instance, objective, "--threads", 1, "--work-limit", 0.05, "--size-factor", 1e5)
                if plan["levels"]:
                    bound = plan.get("upper_bound", plan["lower_bound"])
                    self.assertGreaterEqual((bound - optimum) * (1 if "upper_bound" in plan else -1), -1e-6)
                    tried += 1
                    tight += abs(bound - optimum) <= 0.02 * abs(optimum)
        self.assertGreater(tried, 25)
        return tight / tried

    def test_the_flows_bound_backhaul_under_any_keys(self):
        self.assertGreater(self.count_tight_bounds(120, lambda *_: True, has_backhaul=True), 0.5)

    def test_the_assignment_bounds_capacity_with_optional_demand(self):
        def is_optional(text, objective):
            return "capacity" in text and ("penalty" in text or "coverage" in text or objective in ("served", "profit"))
        self.assertGreater(self.count_tight_bounds(200, is_optional), 0.5)

    def test_radio(self):
        self.compare(300)

    def test_backhaul(self):
        self.compare(100, has_backhaul=True)

    def test_regions_crews_and_take_up(self):
        self.compare(100, is_obliged=True)
        self.compare(50, is_obliged=True, has_backhaul=True)
        self.compare(30, is_obliged=True, has_scenarios=True)

    def test_areas(self):
        self.compare(200, is_fibre=True)

    def test_scenarios(self):
        self.compare(80, has_scenarios=True)

    def test_scenarios_with_backhaul(self):
        self.compare(40, has_backhaul=True, has_scenarios=True)

    def test_the_searches_for_plain_scenarios_bracket_the_optimum(self):
        """With no time, GLPK has no part in the plan or the bound."""
        tight = 0
        for seed in range(120):
            (instance, twin), objective = plain_scenarios(random.Random(seed), seed % 2), ["sum", "npv"][seed // 2 % 2]
            optimum = BruteForce(twin, objective).optimum()
            with self.subTest(seed=seed):
                plan = self.plan("solve", self.write("tiny.json", instance), "--objective", objective, "--time-limit", 0, status=3 * (optimum is None))
                if optimum is not None:
                    self.assertLessEqual(plan["lower_bound"], optimum + 1e-6)
                    self.assertGreaterEqual(plan["value"], optimum - 1e-6)
                    tight += plan["lower_bound"] > optimum - 1e-6
        self.assertGreater(tight, 30)
