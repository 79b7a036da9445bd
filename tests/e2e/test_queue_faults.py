"""What goes wrong around the queue is logged, and every job still ends."""
import json
import socket
import threading
import time

import test_queue
from cluster import Nats, Relay, Worker
from harness import ROOT, TIMEOUT, crash_a_thread, eventually


class QueueFaults(test_queue.Cluster):
    def relay(self, **hooks):
        relay = Relay(self.nats.port, **hooks)
        self.addCleanup(relay.close)
        return relay.url

    def logged(self, words):
        return eventually(lambda: words in self.daemon.log.read_text())

    def test_a_crash_fails_its_job_at_once_and_the_next_worker_is_spared(self):
        call = self.cluster(silence=600)
        worker, session = self.worker(), call.start_long_job()
        crash_a_thread(worker.process, "job j1")
        self.assertIn("SIGSEGV", str(self.refusal("internal", call, "plan.wait", session=session)))
        spared = self.worker()
        self.assert_ends_once(call, self.submit(call, 0))
        self.assertEqual(spared.count("job_started"), 1)

    def test_refused_logins_are_tried_again_and_any_password_works(self):
        sample = (ROOT / "deploy/nats.conf").read_text()
        self.assertIn("PASSWORD=\"'", sample)

        def settings(password):
            return self.write("nats.conf", f"authorization {{user: me, password: '{password}'}}")
        password = 'a"b\\c;d e'
        self.nats = Nats(self.folder / "nats", "-c", settings(password))
        self.addCleanup(lambda: self.nats.stop())
        login = ["--queue-credentials", self.write("login", f"me:{password}\n")]
        self.options = ["--queue", self.nats.url, "--workers", 0, *login]
        call = self.start_daemon()
        self.worker(*login)
        for now in ("mistyped", password):
            self.nats.stop()
            settings(now)
            self.nats.start()
            eventually(lambda: now == password or (self.nats.folder / "log").read_text().count("authentication error") > 6)
        self.logged("Authorization")
        self.assert_ends_once(call, self.submit(call, 0))

    def test_a_stalled_upload_is_noticed_and_sent_again(self):
        self.nats, has_stalled, is_over = Nats(self.folder / "nats"), threading.Event(), threading.Event()
        self.addCleanup(self.nats.stop)
        self.addCleanup(is_over.set)

        def stall_once(block):
            if b"rollout.piece." in block and b"PUB rollout" in block and not has_stalled.is_set():
                has_stalled.set()
                is_over.wait(TIMEOUT)
        self.options = ["--queue", self.relay(upload=stall_once), "--workers", 0]
        call = self.start_daemon()
        self.worker()
        self.assert_ends_once(call, self.submit(call, 0))
        self.logged("queue_lost")

    def test_a_handshake_that_hangs_does_not_hold_up_the_start(self):
        with socket.create_server(("127.0.0.1", 0)) as door:
            def greet():
                self.guest = door.accept()[0]
                self.guest.sendall(b'INFO {"server_id":"mute","proto":1,"max_payload":1024,"tls_required":true}\r\n')
            threading.Thread(target=greet, daemon=True).start()
            self.daemon = self.start("--queue", f"tls://127.0.0.1:{door.getsockname()[1]}")
            self.guest.close()
        self.logged("does not finish its greeting")

    def test_a_full_store_fails_the_job_with_the_cause(self):
        self.write("nats.conf", "jetstream {max_file_store: 50000}")
        call = self.cluster("-c", self.folder / "nats.conf")
        self.worker()
        self.assertIn("no room", str(self.refusal("too_large", call, "plan.wait", session=self.submit(call, 0, 8000))))
        self.logged("queue_failed")

    def test_a_job_passes_a_link_of_one_megabit(self):
        call = self.cluster(silence=10)
        worker = self.worker(url=self.relay(download=lambda block: time.sleep(len(block) / 125000)))
        self.assert_ends_once(call, self.submit(call, 0, 9000))
        self.assertEqual(worker.count("job_given_back"), 0)

    def test_resends_end(self):
        call = self.cluster()
        self.worker()
        stream = self.nats.request("$JS.API.STREAM.INFO.ROLLOUT_PIECES")["config"]
        self.assertNotIn("error", self.nats.request("$JS.API.STREAM.UPDATE.ROLLOUT_PIECES", json.dumps({**stream, "max_msgs": 1})))
        self.assertIn("back 10 times", str(self.refusal("internal", call, "plan.wait", session=self.submit(call, 0, 9000))))

    def test_a_miss_is_confirmed_at_the_leader(self):
        call, sent = self.cluster(), []
        self.worker(url=self.relay(upload=sent.append))
        self.assert_ends_once(call, self.submit(call, 0))
        self.assertIn(b"$JS.API.STREAM.MSG.GET.ROLLOUT_OUTCOMES", b"".join(sent))

    def test_a_worker_of_another_version_leaves_jobs_alone(self):
        call = self.cluster()
        consumer = eventually(lambda: self.nats.request("$JS.API.CONSUMER.INFO.ROLLOUT_JOBS.workers").get("config"))

        def announce(version):
            change = {"stream_name": "ROLLOUT_JOBS", "config": {**consumer, "description": version}}
            self.assertNotIn("error", self.nats.request("$JS.API.CONSUMER.DURABLE.CREATE.ROLLOUT_JOBS.workers", json.dumps(change)))
        announce("0.9.0")
        worker, session = Worker(self.folder / "worker.log", self.nats.url), self.submit(call, 0)
        self.addCleanup(worker.stop)
        eventually(lambda: worker.count("takes no jobs"))
        self.assertEqual((worker.count("job_started"), call("plan.get", session=session)["state"]), (0, "queued"))
        announce(consumer["description"])
        self.assert_ends_once(call, session)
        self.assertIn("rolloutd-worker.service", (ROOT / "deploy/debian/postinst").read_text())
