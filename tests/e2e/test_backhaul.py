"""Towers with their backhaul."""
import csv
import random

from harness import EXAMPLES, Case
from mixtures import Mixture


class Backhaul(Case):
    def towers(self, *more):
        demand, sites = self.write("town.csv", "id,x,y,year\ntown,10,0,2027\n"), self.write("sites.csv", "id,x,y,cost\nnear,6,0,5\ncheap,14,0,1\n")
        return ["towers", demand, "--sites", sites, "--radius", 4, "--backhaul", "--root", "0,0", *more]

    def test_a_dearer_tower_wins_by_its_shorter_link(self):
        table = self.rollout(*self.towers("-o", "-", "-o", "plan.json", "-o", "plan.csv", "-o", "map.html")).stdout
        self.assertRegex(table, r"Sites +Links +Cost.*\n 2027 +1 +1 +11 ")
        self.assertEqual([(row["name"] == "", row["cost"]) for row in csv.DictReader((self.folder / "plan.csv").read_text().splitlines())], [(True, "5"), (False, "6")])
        frozen = self.plan(*self.towers("--start-from", "plan.json", "--freeze-through", 2027, "--cost-per-metre", 0.1, "--server", self.start().address))
        self.assertEqual(frozen["levels"][0]["build"], self.read("plan.json")["levels"][0]["build"])

    def test_check_finds_a_tower_without_its_link(self):
        plan = self.plan(*self.towers("--save-instance", "in.json"))
        plan["levels"][0]["build"] = ["near"]
        self.assertIn("not served", self.rollout("check", "in.json", self.write("plan.json", plan), status=1).stderr)

    def test_faults_are_named(self):
        def instance(site, link):
            return self.write("in.json", {"problem": "backhaul", "levels": [{"demand": ["p"]}],
                                          "network": {"metric": "explicit", "root": "o", "sites": [{"covers": ["p"], **site}], "links": [{"from": "o", "to": "a", **link}]}})
        self.refuses(["solve", instance({"id": "a"}, {"id": "a"})], "both have the id", '"a"')
        self.refuses(["solve", instance({"id": "s", "node": "z"}, {})], "on no link", '"s"')
        self.assertIn('"s" is on no link', self.rollout("solve", instance({"id": "s"}, {}), status=3).stderr)
        self.refuses(self.towers()[:-2], "--root")

    def test_a_country_gets_a_plan_with_and_without_caps(self):
        towers = ["towers", EXAMPLES / "austria-towns.csv", "--radius", "20km", "--backhaul", "--root", "2761369", "--cost-per-metre", 1e-4, "--threads", 1, "--work-limit", 0.3]
        self.assertGreater(self.plan(*towers)["lower_bound"], 0)
        self.assertGreater(self.plan(*towers, "--objective", "served", "--spend", 40)["levels"][-1]["served_share"], 0.3)

    def test_a_town_comes_close_to_its_bound(self):
        """The first plan and bound leave a third."""
        rng, across = random.Random(1), 14
        sites = [{"id": node, "x": node % across, "y": node // across, "cost": rng.randint(20, 40)} for node in range(across ** 2)]
        links = [{"id": f"{node}+{step}", "from": node, "to": node + step, "cost": rng.randint(8, 18)}
                 for node in range(across ** 2) for step in (1, across) if node + step < across ** 2 and (step > 1 or (node + 1) % across)]
        levels = [{"demand": [{"id": f"h{level}-{i}", "x": rng.uniform(0, across - 1), "y": rng.uniform(0, across - 1)} for i in range(count)]}
                  for level, count in enumerate((20, 60, 200))]
        town = self.write("town.json", {"problem": "backhaul", "levels": levels, "network": {"metric": "plane", "radius": 2, "root": 0, "sites": sites, "links": links}})
        for threads in (1, 2):
            self.assertLess(self.plan("solve", town, "--threads", threads, "--work-limit", 0.4)["gap"], 0.04)

    def test_the_search_gains_under_caps_where_links_take_most_of_the_money(self):
        towers = ["towers", EXAMPLES / "austria-towns.csv", "--radius", "12km", "--backhaul", "--root", "2761369", "--cost-per-metre", 5e-4,
                  "--threads", 1, "--objective", "served", "--spend", 100]
        self.assertGreater(self.plan(*towers, "--work-limit", 1)["value"], 1.005 * self.plan(*towers, "--time-limit", 0)["value"])

    def test_a_standing_site_is_linked_only_where_that_pays(self):
        """The capacity is a radio key. At this size factor, the plan is the search's own."""
        sites = [{"id": "far", "built": True, "covers": ["p"]}, {"id": "near", "cost": 5, "capacity": 9, "covers": ["p"]}]
        links = [{"id": f"to {name}", "from": "o", "to": name, "cost": cost} for name, cost in (("far", 100), ("near", 1))]
        for removal, spend in [({}, {}), ({"removal": 50}, {}), ({}, {"spend": 10})]:
            network = {"metric": "explicit", "root": "o", "sites": [{**sites[0], **removal}, sites[1]], "links": links}
            instance = self.write("in.json", {"problem": "backhaul", "network": network, "levels": [{"demand": ["p"], **spend}]})
            level = self.plan("solve", instance, "--objective", "npv", "--threads", 1, "--work-limit", 0.01, "--size-factor", 1e9)["levels"][0]
            self.assertEqual((level["build"], level.get("remove", [])), (["near", "to near"], []))

    def solve_mixture(self, keys, objective, work):
        instance = self.write("in.json", Mixture(3, 400, ["backhaul", *keys]).instance)
        return self.plan("solve", instance, "--objective", objective, "--threads", 1, "--work-limit", work)

    def test_second_masts_and_optional_load_count_in_plan_and_bound(self):
        self.assertLess(self.solve_mixture(["redundancy"], "sum", 1)["gap"], 0.07)
        first, later = (self.solve_mixture(["capacity", "growth"], "profit", work) for work in (0, 1))
        self.assertGreater(later["value"], first["value"])
        self.assertLess(later["gap"], 0.13)
