"""Tiny instances with any mixture of keys come out proven, and equal to brute force."""
import random

from brute_force import BruteForce, tiny_instance
from harness import Case

OBJECTIVES = ["sum", "npv", "budget", "served", "profit"]


class Mixtures(Case):
    def compare(self, seeds, **kind):
        feasible = 0
        for seed in range(seeds):
            instance, objective = tiny_instance(random.Random(seed), **kind), OBJECTIVES[seed % len(OBJECTIVES)]
            optimum = BruteForce(instance, objective).optimum()
            with self.subTest(seed=seed):
                plan = self.plan("solve", self.write("tiny.json", instance), "--objective", objective, "--threads", 1, "--work-limit", 20, status=3 * (optimum is None))
                if optimum is not None:
                    feasible += 1
                    self.assertEqual(plan["status"], "optimal")
                    self.assertAlmostEqual(plan["value"], optimum, 5)
        self.assertGreater(feasible, seeds / 4)

    def test_radio(self):
        self.compare(300)
