"""Jobs on other machines: each ends once, with a checked plan, whatever dies meanwhile."""
import json
import os
import re
import shutil
import signal
import time
from unittest import mock

from cluster import Nats, Worker
from harness import ROOT, Case, eventually, points


class Cluster(Case):
    def setUp(self):
        super().setUp()
        self.workers = []

    def cluster(self, *options, silence=2, workers=0):
        self.nats = Nats(self.folder / "nats", *options)
        self.addCleanup(self.nats.stop)
        self.options = ["--queue", self.nats.url, "--workers", workers, "--max-silence-seconds", silence]
        return self.start_daemon()

    def start_daemon(self):
        self.daemon = self.start(*self.options)
        return self.connect(self.daemon)

    def worker(self, *options, url=None):
        worker = Worker(self.folder / f"worker-{len(self.workers)}.log", url or self.nats.url, *options)
        self.addCleanup(worker.stop)
        self.workers.append(worker)
        eventually(lambda: worker.count("worker_ready"))
        return worker

    def submit(self, call, seconds, count=2000):
        session = call.open_with(points(count))
        call("plan.solve", session=session, time_limit=seconds, wait=False)
        return session

    def assert_ends_once(self, call, session):
        self.write("plan.json", call("plan.wait", session=session))
        self.write("instance.json", call("session.get", session=session, instance=True)["instance"])
        self.rollout("check", "instance.json", "plan.json")
        plan, = call("plan.list", session=session)["plans"]
        self.assertEqual(plan["state"], "done")
        eventually(lambda: re.search(rf'job_ended job="{plan["job"]}" state="done"', self.daemon.log.read_text()))
        self.assertEqual(len(re.findall(rf'job_ended job="{plan["job"]}" state="done"', self.daemon.log.read_text())), 1)

    
class Queue(Cluster):
    def test_a_worker_repeats_the_daemons_own_plan_and_a_large_session_travels_once(self):
        call = self.cluster("-c", self.write("nats.conf", "max_payload: 65536"))
        self.worker()
        session = call.open_with(points(5000, side=200))
        options = {"threads": 1, "work_limit": 0.05, "fresh": True}
        remote = call("plan.solve", session=session, **options)
        self.assertTrue(call.notices)
        pieces = self.nats.stream("PIECES")["last_seq"]
        self.assertGreater(pieces, 10)
        self.assertEqual(call("plan.solve", session=session, **options)["levels"], remote["levels"])
        self.assertLess(self.nats.stream("PIECES")["last_seq"], pieces + 3)
        self.daemon.stop()
        self.assertEqual(self.connect(self.start())("plan.solve", session=session, **options)["levels"], remote["levels"])

    def test_the_best_plan_so_far_and_cancel(self):
        call = self.cluster()
        waiting = self.submit(call, 1000)
        self.assertEqual(call("plan.cancel", session=waiting)["state"], "cancelled")
        self.worker()
        session = call.start_long_job()
        self.assertIn("value", call("plan.cancel", session=session)["schedule"])
        self.assertIn("value", call("plan.wait", session=session))
        self.assert_ends_once(call, self.submit(call, 0))
        eventually(lambda: self.nats.stream("JOBS")["messages"] == 0)

    def test_users_take_turns(self):
        heavy, light = self.cluster(), self.connect(self.daemon)
        sessions = [self.submit(heavy, 0) for _ in range(5)] + [self.submit(light, 0)]
        worker = self.worker()
        for session in sessions:
            heavy("plan.wait", session=session)
        self.assertEqual(re.findall(r'job_started job="j(\d)', worker.log.read_text()), list("162345"))

    def test_a_killed_workers_job_is_taken_up_within_30_seconds_by_default(self):
        call = self.cluster(silence=re.search(r"#max-silence-seconds = (\d+)", (ROOT / "deploy/rolloutd.conf").read_text())[1])
        doomed, session = self.worker(), self.submit(call, 2)
        eventually(lambda: doomed.count("job_started"))
        doomed.stop(signal.SIGKILL)
        began, heir = time.monotonic(), self.worker()
        eventually(lambda: heir.count("job_started"))
        self.assertLess(time.monotonic() - began, 30)
        self.assert_ends_once(call, session)

    def test_a_job_that_kills_its_workers_fails_alone_but_outlasts_any_that_are_stopped(self):
        call = self.cluster(silence=1)
        guilty, innocent = self.submit(call, 1000), self.submit(call, 0)
        for number in [signal.SIGTERM] * 4 + [signal.SIGKILL] * 3:
            worker = self.worker()
            eventually(lambda: worker.count('job_started job="j1-') and "schedule" in call("plan.get", session=guilty))
            worker.stop(number)
        self.worker()
        self.assertIn("3 workers died", str(self.refusal("internal", call, "plan.wait", session=guilty)))
        self.assert_ends_once(call, innocent)

    def test_a_job_that_is_delivered_twice_is_stored_once(self):
        call = self.cluster(silence=1)
        slow, session = self.worker(), self.submit(call, 2)
        eventually(lambda: slow.count("job_started"))
        slow.process.send_signal(signal.SIGSTOP)
        try:
            other = self.worker()
            eventually(lambda: other.count("job_started"))
        finally:
            slow.process.send_signal(signal.SIGCONT)
        eventually(lambda: all(worker.count("job_ended") + worker.count("job_given_back") for worker in self.workers))
        self.assert_ends_once(call, session)

    def test_nats_restarts_with_its_data_or_without(self):
        call = self.cluster()
        worker = self.worker()
        for number, keeps_data in ((signal.SIGTERM, True), (signal.SIGKILL, True), (signal.SIGKILL, False)):
            started = worker.count("job_started")
            sessions = [self.submit(call, 1.5), self.submit(call, 0)]
            eventually(lambda: worker.count("job_started") > started)
            self.nats.stop(number)
            if not keeps_data:
                shutil.rmtree(self.folder / "nats/data")
            self.nats.start()
            for session in sessions:
                self.assert_ends_once(call, session)

    def test_a_worker_goes_on_while_the_daemon_restarts(self):
        call = self.cluster()
        worker = self.worker()
        for round, (number, waits) in enumerate(((signal.SIGTERM, False), (signal.SIGKILL, False), (signal.SIGKILL, True)), 1):
            session = self.submit(call, 1.5)
            eventually(lambda: worker.count("job_started") == round)
            self.daemon.stop(number)
            eventually(lambda: not waits or worker.count("job_ended") == round)
            call = self.start_daemon()
            self.assert_ends_once(call, session)
            self.assertEqual(worker.count("job_started"), round)

    def test_the_daemon_takes_back_a_job_that_no_worker_is_left_for(self):
        call = self.cluster(silence=1, workers=1)
        blocker, worker, session = call.start_long_job(), self.worker(), self.submit(call, 1)
        eventually(lambda: worker.count("job_started"))
        worker.stop(signal.SIGKILL)
        call("plan.cancel", session=blocker)
        self.assert_ends_once(call, session)

    def test_a_wrong_plan_from_a_worker_is_refused(self):
        call = self.cluster()
        worker, session = self.worker(), self.submit(call, 1000)
        plan = eventually(lambda: call("plan.get", session=session).get("schedule"))
        del plan["levels"][0]["build"][1:]
        ticket = re.search(r'job_started job="(.*?)"', worker.log.read_text())[1]
        self.nats.request(f"rollout.outcome.{ticket}", json.dumps({"schedule": json.dumps(plan)}))
        self.assertIn("did not pass the check", str(self.refusal("internal", call, "plan.wait", session=session)))
        eventually(lambda: worker.count("job_given_back"))

    def test_a_plan_that_drops_a_frozen_build_is_refused(self):
        call = self.cluster()
        worker, session = self.worker(), self.submit(call, 0)
        first, other = call("plan.wait", session=session), call("plan.solve", session=session, work_limit=0.2, threads=1, fresh=True)
        self.assertLess(other["value"], first["value"])
        call("forecast.add", session=session, level=2, demand=[{**point, "x": point["x"] + 100} for point in points(2000, "late")])
        unfrozen = call("plan.solve", session=session, time_limit=0, start=other)
        call("plan.solve", session=session, time_limit=1000, start=first, freeze_through=1, wait=False)
        ticket = eventually(lambda: re.search(r'job_started job="(j4-.*?)"', worker.log.read_text()))[1]
        self.nats.request(f"rollout.outcome.{ticket}", json.dumps({"schedule": json.dumps(unfrozen)}))
        self.assertIn("frozen", str(self.refusal("internal", call, "plan.wait", session=session)))

    @mock.patch.dict(os.environ, TSAN_OPTIONS=f"suppressions={ROOT}/tests/thread-sanitizer-nats.supp")
    def test_the_sample_configuration_with_tls_and_credentials(self):
        self.certificate("DNS:localhost")
        sample = (ROOT / "deploy/nats.conf").read_text().replace("/etc/nats/", f"{self.folder}/").replace("store_dir: /var/lib/nats", "")
        self.nats = Nats(self.folder / "nats", "-c", self.write("nats.conf", re.sub(r"\$(\w+)_PASSWORD", r'"secret-of-\1"', sample)))
        self.addCleanup(self.nats.stop)
        url, trust = f"tls://localhost:{self.nats.port}", ["--queue-ca", self.folder / "cert.pem"]
        login = {name: ["--queue-credentials", self.write(name, f"{name}:secret-of-{name.upper()}\n")] for name in ("daemon", "worker", "stranger")}
        self.options = ["--queue", url, "--workers", 0, *trust, *login["daemon"]]
        call = self.start_daemon()
        worker = self.worker(*trust, *login["worker"], url=url)
        self.assert_ends_once(call, self.submit(call, 0, 20000))
        call("plan.cancel", session=call.start_long_job())
        eventually(lambda: worker.count("job_ended") == 2)
        self.assertEqual(worker.count("queue_error"), 0)
        self.assertIn("Authorization", self.admin("worker", "--queue", url, *trust, *login["stranger"], status=1).stderr)
        self.assertIn("SSL", self.admin("worker", "--queue", url, *login["worker"], status=1).stderr)
        system = shutil.copy(self.folder / "cert.pem", self.folder / "system.pem")
        self.certificate("DNS:localhost")
        self.assertIn("SSL", self.admin("worker", "--queue", url, *trust, *login["worker"], status=1, SSL_CERT_FILE=str(system)).stderr)
        shutil.copy(system, self.folder / "cert.pem")
        self.assertIn("SSL", self.admin("worker", "--queue", f"tls://127.0.0.1:{self.nats.port}", *trust, *login["worker"], status=1).stderr)

    def test_wrong_settings(self):
        for options, words in [(["--workers", 0], "needs --queue"), (["worker"], "needs --queue"), (["--queue", "127.0.0.1:1"], "nats://"),
                               (["--queue", "nats://a:b@127.0.0.1:1"], "--queue-credentials"), (["worker", "--queue", "nats://0.0.0.0:1"], "beyond loopback")]:
            self.assertIn(words, self.admin(*options, status=2).stderr)
