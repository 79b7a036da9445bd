"""The command line."""
import gzip
import json
import os
import pty
import signal
import subprocess

from harness import CASES, FIBRE, PLANE, ROLLOUT, TOWERS, Case, points

SMALL = CASES / "towers-look-ahead.json"


class CommandLine(Case):
    def test_austria_gets_good_plans_and_tight_bounds(self):
        towers = self.plan(*TOWERS, "--threads", 1, "--work-limit", 1)
        self.assertLessEqual(towers["value"], 645)
        self.assertLess(towers["gap"], 0.02)
        self.assertLess(self.plan(*FIBRE, "--threads", 1, "--work-limit", 0.5)["gap"], 0.005)

    def test_a_solve_stops_at_the_gap_that_is_good_enough(self):
        for where in ([], ["--server", self.start().address]):
            plan = self.plan(*TOWERS, *where, "--gap", "10%", "--threads", 1, "--time-limit", 500)
            self.assertEqual(plan["status"], "feasible")
            self.assertTrue(0.02 < plan["gap"] <= 0.1, plan["gap"])

    def test_a_cut_across_thousands_of_parallel_paths_takes_the_cheaper_link_of_each(self):
        costs = [(1 + path * 7 % 13, 1 + path * 5 % 11) for path in range(3000)]
        links = [link for path, (first, second) in enumerate(costs)
                 for link in ({"from": "s", "to": path, "cost": first}, {"from": path, "to": "t", "cost": second})]
        for directed in (False, True):
            instance = {"problem": "cut", "network": {"links": links, "source": "s", "sink": "t", "directed": directed},
                        "levels": [{"level": 1, "demand": list(range(1, len(links) + 1))}]}
            plan = self.plan("solve", self.write("paths.json", json.dumps(instance)))
            self.assertEqual((plan["status"], plan["value"]), ("optimal", sum(map(min, costs))))

    def test_a_large_input_gives_the_same_plan_through_the_daemon(self):
        levels = [{"level": 2027 + i, "label": "é", "weight": 0.1, "demand": points(6000, str(i), 400)} for i in range(2)]
        solve = ["solve", self.write("large.json.gz", gzip.compress(json.dumps(dict(PLANE, levels=levels)).encode()))]
        server = ["--server", self.start("--max-message-bytes", 500000).address]
        for command in (solve, FIBRE):
            here, there = (self.plan(*command, "--threads", 1, "--work-limit", 0.2, *way) for way in ([], server))
            self.assertEqual(dict(here, seconds=0), dict(there, seconds=0))
        self.assertEqual(self.plan("session", "list", *server)["sessions"], [])

    def test_ctrl_c_on_a_terminal_keeps_the_best_plan(self):
        for way in ([], ["--server", self.start().address]):
            ours, theirs = pty.openpty()
            with subprocess.Popen([ROLLOUT, *TOWERS, "--time-limit", "1000", *way], stdout=subprocess.PIPE, stderr=theirs, text=True) as process:
                os.close(theirs)
                shown = b""
                while b"gap" not in shown:
                    shown += os.read(ours, 1000)
                process.send_signal(signal.SIGINT)
                self.assertRegex(process.stdout.read(), r"(?s)Year +Sites.*2031.*found in")
            os.close(ours)
            self.assertEqual(process.returncode, 0)

    def test_bad_instances_name_the_place_and_the_cause(self):
        def towers(**item):
            return dict(PLANE, levels=[{"demand": [{"id": "a", "x": 0, "y": 0, **item}]}])

        def fibre(*links, **network):
            return {"problem": "steiner", "network": {"links": list(links), **network}, "levels": [{"demand": ["a"]}]}
        link = {"from": "a", "to": "b"}
        for content, *words in [('{"problem": "cut",\n oops', "line 2"), (towers(colour=1), "levels[0].demand[0].colour", "unknown key"),
                                (towers(x="1"), "levels[0].demand[0].x", "a number"), (towers(weight=-1), "weight", "-1"),
                                (dict(PLANE, levels=[{"level": 2}, {"level": 2}]), "levels[1].level", "rise"), (dict(PLANE, levels=[]), "no levels"),
                                (dict(towers(), problem="tsp"), "tsp", "steiner"), (fibre(dict(link, cost=-2)), "network.links[0].cost"),
                                (fibre(dict(link, id=1), dict(link, id=1)), "network.links[1].id"), (fibre(link, root="z"), '"z"', "not a node"),
                                (fibre(dict(link, built=True, committed=1)), "both built and committed"),
                                (fibre(dict(link, committed=1, earliest=2)), "before its earliest")]:
            with self.subTest(words[0]):
                self.refuses(["solve", self.write("bad.json", content)], *words)

    def test_a_long_list_reads_like_a_short_one(self):
        def text(middle):
            links = [f'{{"from": {i}, "to": {i + 1}, "cost": 2}}' for i in range(4000)]
            links[2000] = middle
            return '{"problem": "steiner", "levels": [{"demand": [4000]}], "network": {"root": 0, "links": [\n' + ",\n".join(links) + "]}}"
        for middle, cost in [('{"from": "2000", "to": 2001, "cost": 0.25}', 0.25), ('{"from": "2\\u003000", "to": 2001, "cost": 1e2}', 100),
                             ('{"to": 2001, "from": 2000, "cost": 7, "name": "a ] \\" }"}', 7), ('{"from": 2000, "to": 2001, "cost": 1.5E1}', 15)]:
            self.assertEqual(self.plan("solve", self.write("long.json", text(middle)))["value"], 7998 + cost)
        for middle, message in [('{"from": 2000, "to": 2001, "cost": 02}', "line 2002"), ('{"from": 2000, "to": 2001, "cost": 2.}', "line 2002"),
                                ('{"from": 2000, "from": 2001}', "line 2002.*duplicate"), ('{"from": 2000, "to": 2001, "cost": 2} 5', "line 2002"),
                                ('{"from": 2000, "to": 2001, "cost": -2}', r"links\[2000\].cost"), ("", "line 2002")]:
            self.assertRegex(self.rollout("solve", self.write("long.json", text(middle)), status=2).stderr, message)

    def test_bad_usage_says_what_to_do(self):
        self.refuses(["plan"], "no command")
        self.refuses(["solve"], "usage")
        self.refuses(["solve", "absent.json"], "absent.json", "No such file")
        self.refuses(["solve", SMALL, "--objective", "cheap"], "sum, ratio")
        self.refuses(["solve", SMALL, "--time-limit", "-1"], "--time-limit")
        self.refuses(["solve", SMALL, "--radius", "1"], "does not apply")
        self.refuses(["solve", SMALL, "-o", "plan.doc"], "--format")
        self.refuses([*TOWERS[:3], "12parsecs"], "parsecs")
        self.refuses([*TOWERS, "--algorithm", "golden"], "two years")
        for command in ("towers", "fibre", "solve", "check", "compare", "diff", "export", "session", "stats"):
            self.assertIn(f"Examples:\n  rollout {command}", self.rollout(command, "--help").stdout)

    def test_failures_leave_earlier_output_alone(self):
        daemon = self.start()
        daemon.stop()
        earlier = self.write("plan.json", "earlier")
        self.assertIn("cannot connect", self.rollout("solve", SMALL, "--server", daemon.address, "-o", earlier, status=1).stderr)
        self.assertEqual((earlier.read_text(), list(self.folder.glob("*.part"))), ("earlier", []))
        self.assertIn("cannot write", self.rollout("solve", SMALL, "-o", "/dev/full", status=1).stderr)

    def test_check_rejects_a_wrong_schedule(self):
        plan = self.plan("solve", SMALL)
        plan["levels"][0].update(build=[], build_cost=0)
        self.assertIn("not served", self.rollout("check", SMALL, self.write("plan.json", plan), status=1).stderr)

    def test_a_budget_without_proof_is_unknown(self):
        answer = self.plan(*TOWERS, "--objective", "budget", "--budget", "2031=200", "--time-limit", 0, status=4)
        self.assertEqual([(over["level"], over["excess"] > 0) for over in answer["over_budget"]], [(2031, True)])

    def test_compare_prices_nesting_and_the_forecast(self):
        sites = [{"id": "a", "cost": 10, "covers": ["p"]}, {"id": "b", "cost": 12, "covers": ["p", "q"]}]
        path = self.write("two.json", {"problem": "r-domination", "network": {"metric": "explicit", "sites": sites}, "levels": [{"demand": ["p"]}, {"demand": ["q"]}]})
        result = self.plan("compare", path)
        self.assertEqual([result[way]["value"] for way in ("separate", "plan", "online", "paper")], [22, 24, 32, 24])
        self.assertRegex(self.rollout("compare", path).stdout, r"tearing down costs 2 .*\nThe forecast is worth 8 ")

    def test_a_session_from_open_to_close(self):
        server = ["--server", self.start().address]
        self.write("first.csv", "id,x,y,year\na,0,0,2027\nb,50,0,2028\n")
        self.write("more.csv", "id,x,y,year\nc,0,1,2028\n")
        session = self.rollout("session", "open", "towers", "first.csv", "--radius", 3, "--name", "north", *server).stdout.strip()
        self.assertIn("north", self.rollout("session", "list", *server).stdout)
        self.assertEqual(self.plan("session", "solve", session, *server)["value"], 3)
        self.rollout("session", "add", session, "more.csv", "--replace", *server)
        self.assertEqual(self.plan("session", "solve", session, *server)["value"], 2)
        self.assertEqual(self.plan("session", "show", session, *server)["levels"][0]["build"], ["a"])
        self.assertIn("# TYPE rolloutd_jobs_done_total counter\nrolloutd_jobs_done_total 2\n", self.rollout("stats", "--format", "prometheus", *server).stdout)
        self.rollout("session", "close", session, *server)
        self.refuses(["session", "show", session, *server], "no session")
