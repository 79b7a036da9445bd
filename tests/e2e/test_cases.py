"""The small cases with known answers, the paper's reductions among them: in process, through the daemon, and in glpsol."""
import csv
import json
import re

import jsonschema

from harness import CASES, ROOT, Case

ANSWERS = list(csv.DictReader((CASES / "answers.tsv").read_text().splitlines(), delimiter="\t"))


def validate(document, name):
    jsonschema.validate(document, json.loads((ROOT / f"proto/schemas/{name}.schema.json").read_text()))


class Cases(Case):
    def test_every_answer_is_proven(self):
        server = ["--server", self.start().address]
        for row in ANSWERS:
            with self.subTest(row["case"], objective=row["objective"]):
                path, is_infeasible = CASES / f"{row['case']}.json", row["optimum"] == "infeasible"
                here, there = (self.plan("solve", path, "--objective", row["objective"], "--threads", 1, "--work-limit", 20, *way,
                                         status=3 if is_infeasible else 0) for way in ([], server))
                self.assertEqual(dict(here, seconds=0), dict(there, seconds=0))
                validate(json.loads(path.read_text()), "instance")
                validate(here, "schedule")
                self.assertEqual(here["status"], "infeasible" if is_infeasible else "optimal")
                if not is_infeasible:
                    self.assertAlmostEqual(here["value"], float(row["optimum"]), 6)
                    self.rollout("check", path, self.write("plan.json", here))

    def test_every_mixture_of_keys_is_proven_and_exported(self):
        server = ["--server", self.start().address]
        for row in map(json.loads, ((CASES / "mixed.jsonl").read_text() + (CASES / "building.jsonl").read_text()).splitlines()):
            with self.subTest(row["name"], objective=row["objective"]):
                path, objective = self.write("mixed.json", row["instance"]), ["--objective", row["objective"]]
                here, there = (self.plan("solve", path, *objective, "--threads", 1, "--work-limit", 20, *way, status=3 * (row["optimum"] is None))
                               for way in ([], server))
                self.assertEqual(dict(here, seconds=0), dict(there, seconds=0))
                validate(row["instance"], "instance")
                validate(here, "schedule")
                if row["optimum"] is not None:
                    self.assertEqual(here["status"], "optimal")
                    self.assertAlmostEqual(here["value"], row["optimum"], 5)
                    self.rollout("check", path, self.write("plan.json", here))
                    self.rollout("export", "--lp", path, *objective, "-o", "model.lp")
                    self.run_program("glpsol", "--lp", "model.lp", "-o", "solution")
                    self.assertAlmostEqual(float(re.search(r"value = (\S+)", (self.folder / "solution").read_text())[1]), row["optimum"], 5)

    def test_infeasible_answers_name_the_cause(self):
        for case, item in (("steiner-cut-off", "8"), ("towers-out-of-reach", "far")):
            unserved = self.plan("solve", CASES / f"{case}.json", status=3)["unserved"]
            self.assertEqual([(entry["id"], entry["level"]) for entry in unserved], [(item, 2)])
        over = self.plan("solve", CASES / "cut-multiway-no.json", "--objective", "budget", status=3)["over_budget"]
        self.assertTrue(over and all(entry["excess"] > 0 for entry in over))

    def test_the_exported_model_has_the_same_optimum(self):
        for row in ANSWERS:
            if row["objective"] != "ratio" and row["optimum"] != "infeasible":
                with self.subTest(row["case"]):
                    self.rollout("export", "--lp", CASES / f"{row['case']}.json", "--objective", row["objective"], "-o", "model.lp")
                    self.run_program("glpsol", "--lp", "model.lp", "-o", "solution")
                    self.assertEqual(re.search(r"value = (\S+)", (self.folder / "solution").read_text())[1], row["optimum"])

    def test_the_graph_metric_measures_along_links(self):
        links = [{"from": a, "to": b, "cost": cost} for a, b, cost in (("a", "b", 2), ("b", "c", 2), ("c", "d", 3))]
        for radius, towers in ((1, 4), (2, 2), (4, 1)):
            instance = {"problem": "r-domination", "network": {"metric": "graph", "radius": radius, "links": links}, "levels": [{"demand": list("abcd")}]}
            self.assertEqual(self.plan("solve", self.write("graph.json", instance))["value"], towers)
