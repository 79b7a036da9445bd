"""What was acknowledged is never lost."""
import json
import random
import resource
import signal
import sqlite3
import subprocess
import threading

from harness import PLANE, ROLLOUT, ROOT, TOWERS, Case, Refusal, eventually, points


class Storage(Case):
    def test_kills_in_mid_stream_lose_no_acknowledged_batch_and_leave_none_half(self):
        rng, acknowledged, session = random.Random(1), set(), None
        for attempt in range(8):
            daemon = self.start()
            call = self.connect(daemon)
            session = session or call("session.open", **PLANE)["session"]
            counts = call.counts(session)
            self.assertLessEqual(acknowledged, set(counts))
            self.assertLessEqual(set(counts.values()), {300})
            sent = {call.send("forecast.add", session=session, level=level, demand=points(300, f"{level}-")): level
                    for level in range(20 * attempt, 20 * attempt + 20)}
            for number in list(sent)[:rng.randint(1, 12)]:
                call.result(number)
                acknowledged.add(sent[number])
            daemon.stop(signal.SIGKILL)

    def test_interrupted_jobs_run_again_on_the_forecast_that_they_had(self):
        daemon = self.start("--workers", 1)
        call = self.connect(daemon)
        running, queued = call.start_long_job(), call.open_with(points(1))
        call("plan.solve", session=queued, wait=False)
        call("forecast.set", session=queued, level=1, demand=[])
        daemon.stop(signal.SIGKILL)
        call = self.connect(self.start())
        self.assertEqual(call("plan.wait", session=queued)["value"], 1)
        self.assertEqual(call("plan.get", session=running)["state"], "running")

    def test_sigterm_keeps_the_best_plan(self):
        daemon = self.start()
        call = self.connect(daemon)
        session = call.open_with(points(2000))
        waiting = call.send("plan.solve", session=session, time_limit=1000)
        eventually(lambda: call("ping") and call.notices)
        daemon.stop()
        best = call.result(waiting)["value"]
        self.assertLessEqual(self.connect(self.start())("plan.get", session=session)["schedule"]["value"], best)

    def test_the_client_resumes_after_a_restart(self):
        daemon = self.start()
        with subprocess.Popen([ROLLOUT, *TOWERS, "--server", daemon.address, "--time-limit", "2", "--progress", "--format", "json"],
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as client:
            next(line for line in client.stderr if line.startswith("progress"))
            daemon.stop(signal.SIGKILL)
            self.start(listen=daemon.address)
            output, errors = client.communicate()
        self.assertIn("trying again", errors)
        self.assertEqual(json.loads(output)["status"], "feasible")

    def test_idle_sessions_leave_memory_and_replaced_demand_leaves_the_store(self):
        call = self.connect(self.start("--max-idle-seconds", 0))
        session = call.open_with(points(1000))
        call("forecast.add", session=session, level=2, label="later", demand=["p7"])
        for _ in range(30):
            call("forecast.set", session=session, level=1, demand=points(1000, "q"))
        eventually(lambda: call("server.stats")["sessions_in_memory"] == 0)
        self.assertLess(call("server.stats")["store_bytes"], 600000)
        levels = call("session.get", session=session, instance=True)["instance"]["levels"]
        self.assertEqual(levels, [{"level": 1, "demand": points(1000, "q")}, {"level": 2, "label": "later", "demand": [points(8)[7]]}])

    def test_a_full_disk_is_a_clear_error_and_the_daemon_carries_on(self):
        daemon = self.start()
        call = self.connect(daemon)
        session, stored = call.open_with([]), 0
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (400000, resource.RLIM_INFINITY))
        with self.assertRaisesRegex(Refusal, "disk.* full"):
            for batch in range(100):
                stored = call("forecast.add", session=session, level=1, demand=points(500, f"{batch}-"))["demand"]
        self.assertEqual(call.counts(session), {1: stored})
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        call("forecast.add", session=session, level=1, demand=points(1))
        daemon.stop(signal.SIGKILL)
        self.assertEqual(self.connect(self.start()).counts(session), {1: stored + 1})

    def test_a_second_daemon_is_refused(self):
        self.start()
        self.assertIn("already using", self.admin("--listen", "127.0.0.1:0", status=1).stderr)

    def test_a_backup_of_a_running_daemon_restores(self):
        daemon = self.start()
        call = self.connect(daemon)
        session = call.open_with(points(5))
        writer = threading.Thread(target=lambda: [call("forecast.add", session=session, level=2, demand=points(10, f"{i}-")) for i in range(100)])
        writer.start()
        self.admin("backup", "copy.db")
        writer.join()
        self.assertIn("exists", self.admin("backup", "copy.db", status=1).stderr)
        daemon.stop()
        self.admin("restore", "copy.db")
        counts = self.connect(self.start()).counts(session)
        self.assertEqual((counts[1], counts.get(2, 0) % 10), (5, 0))

    def test_every_released_format_opens_whole_and_a_newer_one_is_refused(self):
        samples = sorted((ROOT / "tests/stores").glob("*.db"))
        (self.folder / "data").mkdir()
        for sample in samples:
            self.write("data/rollout.db", sample.read_bytes())
            daemon = self.start()
            call = self.connect(daemon)
            for method, params, expected in json.loads(sample.with_suffix(".json").read_text()):
                result = call(method, **params)
                self.assertEqual({key: result[key] for key in expected}, expected)
            daemon.stop()
        database = sqlite3.connect(self.folder / "data/rollout.db")
        self.assertEqual(database.execute("PRAGMA user_version").fetchone(), (len(samples),))
        database.execute("PRAGMA user_version = 999")
        database.close()
        self.assertIn("format version 999", self.admin("--listen", "127.0.0.1:0", status=1).stderr)
