"""Past a limit the answer is a clear refusal, and the daemon carries on."""
import os
import re

from harness import PLANE, ROOT, Case, eventually, points


class Limits(Case):
    def test_the_config_file_shows_the_defaults_that_hello_reports(self):
        sample = (ROOT / "deploy/rolloutd.conf").read_text()
        documented = {name.replace("-", "_"): int(value) for name, value in re.findall(r"^#max-(\S+) = (\d+)", sample, re.M)}
        reported = self.connect(self.start())("hello")["limits"]
        self.assertEqual((documented["user_connections"], documented["memory_bytes"]), (0, 0), "these follow from others")
        self.assertTrue(0 < reported["memory_bytes"] <= 0.75 * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE"))
        self.assertEqual(reported, dict(documented, user_connections=documented["connections"] // 2, memory_bytes=reported["memory_bytes"]))

    def test_flags_win_over_the_config_file_and_mistakes_name_their_line(self):
        config = self.write("good.conf", "# limits\nmax-levels = 7\nmax-links = 8\n")
        limits = self.connect(self.start("--max-links", 9, "--config", config))("hello")["limits"]
        self.assertEqual((limits["levels"], limits["links"]), (7, 9))
        self.assertIn("bad.conf line 2", self.admin("--config", self.write("bad.conf", "\nworkers = many\n"), status=2).stderr)

    def test_sizes(self):
        call = self.connect(self.start("--max-message-bytes", 20000, "--max-levels", 1, "--max-points", 50, "--max-links", 1, "--max-coverage-pairs", 100))
        session = call.open_with(points(40, side=1))
        for params in ({"level": 1, "demand": points(5000)}, {"level": 2}, {"level": 1, "demand": points(11, "q")}):
            self.refusal("too_large", call, "forecast.add", session=session, **params)
        call.socket.sendall(b"[" * 5000 + b"\n")
        self.assertIn("nests", str(self.refusal("too_large", call.result, None)))
        self.refusal("too_large", call, "session.open", problem="steiner", network={"links": [{"from": 1, "to": 2}] * 2})
        self.refusal("too_large", call, "plan.solve", session=session, time_limit=1e9)
        self.assertIn("radius", str(self.refusal("too_large", call, "plan.solve", session=session)))
        self.assertEqual(call("plan.get", session=session)["state"], "failed")
        self.assertEqual((call.counts(session), len(call("session.list")["sessions"])), ({1: 40}, 1))

    def test_counts(self):
        daemon = self.start("--max-sessions", 1, "--max-queued-jobs", 1, "--max-connections", 1)
        call = self.connect(daemon)
        session = call.start_long_job()
        self.refusal("busy", call, "session.open", **PLANE)
        self.refusal("busy", call, "plan.solve", session=session)
        self.refusal("busy", self.connect(daemon).result, None)
        call("session.close", session=session)
        self.assertEqual(call("plan.solve", session=call.open_with(points(1)))["value"], 1)

    def test_a_client_that_does_not_read_is_dropped(self):
        daemon = self.start("--max-unread-bytes", 100000, "--max-stall-seconds", 1)
        deaf, other = self.connect(daemon), self.connect(daemon)
        session = deaf.open_with(points(5000))
        for _ in range(60):
            deaf.send("session.get", session=session, instance=True)
        eventually(lambda: other("server.stats")["connections"] == 1)
        self.assertIn("does not read", daemon.log.read_text())
