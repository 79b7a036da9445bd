"""Every row of the table of solvers is in the manual, is reached by the keys that it claims, and says that it runs."""
import re

from harness import CASES, ROOT, Case, points
from mixtures import Mixture

ROWS = re.findall(r'^    \{"([\w-]+)"', (ROOT / "lib/api/solvers.c").read_text(), re.M)
SEARCHES = {
    "set-cover": [["r-domination"], ["r-domination", "penalty"]],
    "siting": [["r-domination", "capacity"], ["r-domination", "redundancy", "penalty"], ["r-domination", "region_coverage"]],
    "steiner-tree": [["steiner"], ["steiner", "max_route"]],
    "prize-collecting": [["steiner", "penalty"], ["steiner", "coverage", "max_route"], ["steiner", "area", "penalty"]],
    "fibre-design": [["steiner", "tiers", "penalty"]],
    "backhaul": [["backhaul"], ["backhaul", "capacity", "max_route"]],
    "scenario-cover": [["r-domination", "scenarios"]],
    "scenario-tree": [["steiner", "scenarios"]],
    "scenario-trials": [["backhaul", "scenarios"], ["steiner", "scenarios", "penalty"]],
}
FILES = {"matching": "edge-cover-odd-cycles.json", "minimum-cuts": "cut-3sat-yes.json"}
EXACT = {"milp": ["backhaul", "capacity"], "scenario-milp": ["r-domination", "scenarios", "capacity"]}


class SolverTable(Case):
    def rows_that_run(self, path, work):
        done = self.rollout("solve", path, "--progress", "--threads", 1, "--work-limit", work)
        return re.findall(r"^solver (\S+)$", done.stderr, re.M)

    def generated(self, size, chosen):
        return self.write("instance.json", Mixture(1, size, chosen).instance)

    def test_the_manual_and_this_test_have_the_rows_of_the_code(self):
        shown = (ROOT / "docs/architecture.md").read_text().split("| Row | Problem |")[1].split("\n\n")[0]
        self.assertEqual(re.findall(r"^\| `([\w-]+)`", shown, re.M), ROWS)
        self.assertCountEqual([*SEARCHES, *FILES, *EXACT], ROWS)

    def test_each_search_is_the_first_for_its_keys(self):
        for row, mixtures in SEARCHES.items():
            for chosen in mixtures:
                with self.subTest(chosen):
                    self.assertEqual(self.rows_that_run(self.generated(100, chosen), 0)[0], row)
        for row, name in FILES.items():
            self.assertEqual(self.rows_that_run(CASES / name, 0), [row])

    def test_small_instances_also_get_an_exact_row(self):
        """Unless the search has a proof first, which it has at some sizes."""
        for row, chosen in EXACT.items():
            self.assertTrue(any(row in self.rows_that_run(self.generated(size, chosen), 0.5) for size in (9, 16, 25, 36)), row)

    def test_the_daemon_logs_the_row(self):
        daemon = self.start()
        client = self.connect(daemon)
        client("plan.solve", session=client.open_with(points(100)), time_limit=0)
        daemon.stop()
        self.assertRegex(daemon.log.read_text(), "solver_started.*set-cover")
