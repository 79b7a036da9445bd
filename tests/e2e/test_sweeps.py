"""Many plans at once."""
import csv
import json
import signal
import subprocess

from harness import EXAMPLES, ROLLOUT, TOWERS, Case, points

TOWNS = "id,x,y,weight,year\na,0,0,5,2027\nb,2,0,3,2027\nc,4,0,1,2028\nd,9,0,2,2027\n"


class Sweeps(Case):
    def setUp(self):
        super().setUp()
        self.towers = ["towers", self.write("towns.csv", TOWNS)]

    def test_each_run_is_the_plan_that_its_options_give_here_and_on_a_server(self):
        server = self.start("--max-queued-jobs", 2)
        self.rollout(*self.towers, "--radius", 1, "--save-instance", "towns.json")
        for base, varied in [([*self.towers, "--objective", "served"], ["radius=1..2/2", "spend=0,1,2"]), ([*self.towers, "--radius", 1], ["coverage=2028=50%..100%/3"]),
                             (["solve", "towns.json", "--objective", "npv"], ["discount-rate=0,10%"]), (["fibre", f"{EXAMPLES}/karhula.osm.pbf#buildings", "--time-limit", 0], ["cost-per-metre=1,3"])]:
            for where in ([], ["--server", server.address]):
                runs = self.plan(*base, *where, *(f"--vary={text}" for text in varied))["runs"]
                self.assertEqual(len({str(run["settings"]) for run in runs}), {"radius": 6, "covera": 3}.get(varied[0][:6], 2))
                for run in runs:
                    alone = self.plan(*base, *(f"--{name}={value}" for name, value in run["settings"].items()), "--save-instance", "run.json")
                    self.rollout("check", "run.json", self.write("plan.json", run["schedule"]))
                    self.assertAlmostEqual(run["value"] / max(alone["value"], 1e-9), alone["value"] > 0, delta=0.1 if alone["status"] == "feasible" else 1e-9)
        self.assertEqual(self.connect(server)("session.list")["sessions"], [])

    def test_a_file_is_read_once(self):
        done = subprocess.run([ROLLOUT, "towers", "-", "--vary", "radius=1,2,5", "--format", "csv"], input=TOWNS, text=True, capture_output=True, check=True)
        self.assertEqual([(row["radius"], row["total_cost"]) for row in csv.DictReader(done.stdout.splitlines())], [("1", "4"), ("2", "2"), ("5", "1")])
        self.assertEqual(done.stderr.count("4 rows"), 1)

    def test_more_money_never_does_worse_though_the_runs_alone_would(self):
        sites = "id,x,y,cost\n" + "".join(f"{point['id']},{point['x']},{point['y']},{30 + i * 37 % 101}\n" for i, point in enumerate(points(300, "s", 30)))
        demand = "id,x,y\n" + "".join(f"{point['id']},{point['x']},{point['y']}\n" for point in points(900, side=30))
        done = self.rollout("towers", self.write("homes.csv", demand), "--sites", self.write("sites.csv", sites), "--radius", 4, "--years", "2027-2029",
                            "--objective", "served", "--vary", "spend=200..219/20", "--work-limit", 0.03, "--threads", 1, "--format", "json")
        alone = [float(line.split()[-1].replace(",", "")) for line in done.stderr.splitlines() if line.startswith("Run ")]
        values = [run["value"] for run in json.loads(done.stdout)["runs"]]
        self.assertNotEqual(alone, sorted(alone))
        self.assertEqual(values, sorted(values))
        self.assertTrue(all(helped >= own for helped, own in zip(values, alone, strict=True)))

    def test_the_builds_that_all_agree_on_and_runs_without_a_plan(self):
        sweep = [*self.towers, "--radius", 2, "--objective", "served", "--vary", "spend=1,2"]
        self.assertEqual(self.plan(*sweep)["agreed"], [{"id": "b", "earliest": 2027, "latest": 2027}, {"id": "d", "earliest": 2027, "latest": 2028}])
        self.assertIn("2 builds are in every plan: b, d.", self.rollout(*sweep).stdout)
        self.assertEqual([run["status"] for run in self.plan(*self.towers, "--radius", 2, "--vary", "spend=0,2")["runs"]], ["infeasible", "optimal"])
        runs = self.plan(*self.towers, "--radius", 2, "--objective", "npv", "--vary", "horizon=2030,2020,2040", status=2)["runs"]
        self.assertEqual([run["status"] for run in runs], ["optimal", "failed", "optimal"])

    def test_an_interrupt_keeps_what_is_done(self):
        daemon = self.start("--workers", 1)
        for where in ([], ["--server", daemon.address]):
            with subprocess.Popen(list(map(str, [ROLLOUT, *TOWERS, *where, "--vary", "time-limit=0,1000,1001,1002", "--progress", "-o", self.folder / "sweep.json"])),
                                  stderr=subprocess.PIPE, text=True) as process:
                for start in ("Run 1", "progress"):
                    next(line for line in process.stderr if line.startswith(start))
                process.send_signal(signal.SIGINT)
                process.stderr.read()
            first, second, _, last = (run["status"] for run in self.read("sweep.json")["runs"])  # a server may just have begun the third
            self.assertEqual((process.returncode, first, second, last), (0, "feasible", "feasible", "not run"))
        self.assertEqual(self.connect(daemon)("session.list")["sessions"], [])

    def test_mistakes(self):
        for text, words in [("spnd=1,2", "spend"), ("spend", "OPTION=A,B,C"), ("spend=1..5", "how many"), ("spend=1,two", '"two"'), ("spend=1,000,000", "commas"), ("seed=1..2000/2000", "1000")]:
            self.refuses([*self.towers, "--radius", 2, "--vary", text], words)
        self.refuses([*self.towers, "--vary", "radius=1..40/40", "--vary", "spend=1..40/40"], "1000 runs")
        self.refuses(["fibre", EXAMPLES / "austria-towns.csv", "--vary", "radius=1,2"], "cannot vary")
        self.refuses([*self.towers, "--vary", "radius=1,2", "-o", "sweep.xlsx"], "not xlsx")
