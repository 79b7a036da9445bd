"""Made-up ids follow from the things themselves, so plans outlast changes to the files."""
import json
import random

from harness import FAULTS, Case

STREETS = ["--streets", FAULTS / "replan-streets.geojson", "--root", "14,48"]


def costs(plan):
    return [round(level["build_cost"], 2) for level in plan["levels"]]


def changes(difference):
    return {kind: [(entry.get("old_level"), entry.get("new_level")) for entry in difference[kind]]
            for kind in ("added", "dropped", "brought_forward", "put_off") if difference[kind]}


class Replanning(Case):
    def replan(self, *arguments, start="old.json"):
        self.rollout(*arguments, "--start-from", start, "--freeze-through", 2027, "-o", "new.json")
        return self.read("new.json")

    def table(self, header, rows):
        return self.write("rows.csv", header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))

    def test_a_new_premise_leaves_the_frozen_year_alone(self):
        self.rollout("fibre", FAULTS / "replan-old.csv", *STREETS, "-o", "old.json")
        plan = self.replan("fibre", FAULTS / "replan-new.csv", *STREETS)
        self.assertEqual((costs(plan)[0], round(plan["levels"][-1]["total_cost"], 2)), (1499.20, 4113.68))
        self.rollout("fibre", FAULTS / "replan-new.csv", *STREETS, "-o", "fresh.json")
        self.assertEqual(changes(self.plan("diff", "old.json", "fresh.json")), {"added": [(None, 2029)] * 2})

    def test_sorting_a_table_of_links_changes_nothing(self):
        self.rollout("fibre", FAULTS / "abc.csv", "--links", FAULTS / "links-old.csv", "-o", "old.json")
        self.assertEqual(costs(self.replan("fibre", FAULTS / "abc.csv", "--links", FAULTS / "links-sorted.csv")), [100, 900])

    def test_parallel_links_are_told_apart(self):
        rows = [("Hub", "A", 7), ("A", "Hub", 5), ("Hub", "B", 1), ("Hub", "B", 1)]
        self.rollout("fibre", FAULTS / "abc.csv", "--links", self.table("from,to,cost", rows), "-o", "old.json")
        self.assertEqual(costs(self.replan("fibre", FAULTS / "abc.csv", "--links", self.table("from,to,cost", rows[::-1]))), [5, 1])

    def test_a_plan_of_version_1_works_with_its_own_files_and_no_others(self):
        self.assertEqual(costs(self.replan("fibre", FAULTS / "replan-old.csv", *STREETS, start=FAULTS / "replan-1.0.json"))[0], 1499.20)
        self.assertIn("by row", self.rollout("diff", FAULTS / "replan-1.0.json", "new.json").stderr)
        self.assertEqual(costs(self.replan("fibre", FAULTS / "abc.csv", "--links", FAULTS / "links-old.csv", start=FAULTS / "links-1.0.json")), [100, 900])
        moved = ["fibre", FAULTS / "abc.csv", "--links", FAULTS / "links-sorted.csv", "--start-from", FAULTS / "links-1.0.json"]
        self.refuses([*moved, "--freeze-through", 2027], "does not fit")
        self.assertIn("does not fit", self.rollout(*moved).stderr)
        self.refuses(["fibre", FAULTS / "replan-new.csv", *STREETS, "--start-from", FAULTS / "replan-1.0.json", "--freeze-through", 2027], "does not fit")

    def test_towers_without_ids_go_by_their_places(self):
        rows = [(0, 0, 2027), (10, 0, 2028), (10, 0, 2028), (20, 0, 2028)]
        self.rollout("towers", self.table("x,y,year", rows), "--radius", 1, "-o", "old.json")
        self.assertEqual(self.replan("towers", self.table("x,y,year", [(30, 0, 2028), *rows[::-1]]), "--radius", 1)["levels"][0]["build"], ["0,0"])
        numbered = self.read("old.json")
        numbered["levels"][0]["build"], numbered["levels"][1]["build"] = ["1"], ["2", "4"]
        self.write("old.json", numbered)
        self.assertEqual(self.replan("towers", self.table("x,y,year", rows), "--radius", 1)["levels"][0]["build"], ["0,0"])
        self.refuses(["towers", self.table("x,y,year", rows[::-1]), "--radius", 1, "--start-from", "old.json", "--freeze-through", 2027], "does not fit")

    def test_premises_come_and_go_on_streets_and_between_neighbours(self):
        for seed in range(6):
            rng = random.Random(seed)
            lines = [[[14 + a / 500, 48 + b / 700] for a, b in [(i, j)[::turn] for j in range(5)]] for i in range(5) for turn in (1, -1)]

            def premises(prefix, count, years):
                return [(f"{prefix}{i}", round(rng.uniform(14, 14.008), 6), round(rng.uniform(48, 48.0057), 6), rng.choice(years)) for i in range(count)]

            def network():
                rng.shuffle(lines)
                features = [{"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": line[::rng.choice([1, -1])]}} for line in lines]
                layer = self.write("streets.geojson", {"type": "FeatureCollection", "features": features})
                return ["--root", "14,48", "--time-limit", 0, *(["--streets", layer] if seed % 2 else [])]

            rows = premises("p", 60, [2027, 2028, 2029])
            self.rollout("fibre", self.table("id,lon,lat,year", rows), *network(), "-o", "old.json")
            rows = rng.sample(rows, 45) + premises("q", 30, [2028, 2029])
            self.assertEqual(costs(self.replan("fibre", self.table("id,lon,lat,year", rows), *network()))[0], costs(self.read("old.json"))[0])
            self.assertNotIn("2027", json.dumps(changes(self.plan("diff", "old.json", "new.json"))))

    def test_a_frozen_link_that_is_now_part_of_a_longer_one_is_refused(self):
        def instance(*links):
            return self.write("in.json", {"problem": "steiner", "network": {"root": "a", "links": [dict(zip(("id", "from", "to"), link)) for link in links]},
                                          "levels": [{"level": 2027, "demand": ["b"]}]})
        self.rollout("solve", instance(("w[0-0.5]", "a", "b")), "-o", "old.json")
        halves = instance(("w[0-0.25]", "a", "m"), ("w[0.25-0.5]", "m", "b"), ("short", "a", "b"))
        self.assertEqual(self.replan("solve", halves)["levels"][0]["build"], ["w[0-0.25]", "w[0.25-0.5]"])
        self.refuses(["solve", instance(("w", "a", "b")), "--start-from", "old.json", "--freeze-through", 2027], "only a part")

    def test_a_session_makes_drops_and_keeps_both_halves_of_a_frozen_street(self):
        server = ["--server", self.start().address]
        self.rollout("session", "open", "fibre", FAULTS / "replan-old.csv", *STREETS, "--cost-per-metre", 2, *server)
        first = self.plan("session", "solve", "s1", *server)
        self.rollout("session", "add", "s1", FAULTS / "session-extra.csv", *STREETS[:2], *server)
        self.rollout("session", "add", "s1", self.table("id,lon,lat,year", [("a", 14.004, 48.0001, 2029), ("b", 14.006, 48.0001, 2029)]), *server)
        plan = self.plan("session", "solve", "s1", "--freeze-through", 2027, *server)
        self.assertEqual(costs(plan)[:2], costs(first))
        self.assertAlmostEqual(costs(plan)[2], 2 * (372.02 + 3 * 11.12), 1)

    def test_a_session_of_straight_routes_links_new_premises_to_their_neighbours(self):
        server = ["--server", self.start().address]
        self.rollout("session", "open", "fibre", self.table("id,x,y", [("a", 0, 0), ("b", 10, 0)]), *server)
        self.rollout("session", "add", "s1", self.table("id,x,y", [("c", 13, 4), ("d", 13, 6)]), *server)
        self.assertEqual(self.plan("session", "solve", "s1", *server)["value"], 17)

    def test_straight_routes_hold_the_spanning_tree(self):
        output = self.rollout("fibre", FAULTS / "two-villages.csv", "-o", "-", "-o", "plan.json").stdout
        self.assertEqual(costs(self.read("plan.json")), [12334.42])
        self.assertIn("on these routes", output)
