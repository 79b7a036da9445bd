"""One user cannot hold up or lock out the others. How long they wait is for the load benchmark."""
import signal
import socket
import time

from harness import Case, Refusal, eventually, points


class Fairness(Case):
    def user(self, daemon, token):
        call = self.connect(daemon)
        call("hello", token=token)
        return call

    def test_the_clock_caps_counted_work_too(self):
        daemon = self.start("--max-time-limit", 1)
        call = self.connect(daemon)
        self.assertIn("value", call("plan.solve", session=call.open_with(points(4000)), work_limit=1, threads=64))
        eventually(lambda: "job_out_of_time" in daemon.log.read_text())

    def test_a_job_past_the_memory_fails_alone(self):
        call = self.connect(self.start("--max-memory-bytes", 40_000_000, "--workers", 2))
        dense, small = call.open_with(points(5000, side=8)), call.open_with(points(50))
        doomed = call.send("plan.solve", session=dense)
        self.assertEqual(call("plan.solve", session=small)["status"], "optimal")
        self.assertIn("memory", str(self.refusal("too_large", call.result, doomed)))
        self.assertEqual(call("plan.solve", session=small)["status"], "optimal")

    def test_replies_wait_for_room_and_none_is_lost(self):
        daemon = self.start("--max-unread-bytes", 100_000)
        call = self.connect(daemon)
        session = call.open_with(points(10000))
        asked = [call.send("session.get", session=session, instance=True) for _ in range(32)]
        self.assertEqual(self.connect(daemon).counts(session), {1: 10000})
        for number in asked:
            call.send("ping")
            self.assertEqual(len(call.result(number)["instance"]["levels"][0]["demand"]), 10000)

    def test_a_line_has_a_deadline_and_a_user_a_share_of_the_connections(self):
        heavy, light = self.token("heavy"), self.token("light")
        daemon = self.start("--max-connections", 6, "--max-stall-seconds", 2)
        crowd = [self.user(daemon, heavy) for _ in range(3)]
        self.refusal("busy", self.user, daemon, heavy)
        self.assertEqual(self.user(daemon, light)("ping"), "pong")
        for call in crowd:
            call.socket.sendall(b'{"jsonrpc":')
        for call in crowd:
            call.lines.read()
        self.assertEqual(self.user(daemon, heavy)("ping"), "pong")

    def test_a_slow_reader_is_judged_by_its_progress(self):
        call = self.connect(self.start("--max-unread-bytes", 10_000, "--max-stall-seconds", 1))
        session = call.open_with(points(100000))
        call.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 16)
        call.send("session.get", session=session, instance=True)
        received = b""
        while b'"p99999"' not in received[-1 << 17:]:
            piece = call.lines.read1(1 << 16)
            self.assertTrue(piece, "it was dropped")
            received += piece
            call.send("ping")
            time.sleep(0.02)

    def test_empty_sessions_do_not_evict_a_large_one(self):
        call = self.connect(self.start())
        for demand in [points(20000)] + [[]] * 100:
            call.open_with(demand)
        self.assertEqual(call("server.stats")["sessions_in_memory"], 101)

    def test_only_a_running_job_is_blamed_for_crashes(self):
        daemon = self.start("--workers", 1)
        call = self.connect(daemon)
        guilty, innocent = call.start_long_job(), call.open_with(points(5))
        call("plan.solve", session=innocent, wait=False)
        for _ in range(21):
            eventually(lambda: call("server.stats")["jobs_running"] == 1)
            daemon.stop(signal.SIGKILL)
            daemon = self.start("--workers", 1)
            call = self.connect(daemon)
        self.assertEqual(call("plan.wait", session=innocent)["status"], "optimal")
        self.assertEqual(call("plan.get", session=guilty)["state"], "failed")

    def test_a_session_is_measured_by_what_it_holds_now(self):
        call = self.connect(self.start("--max-session-bytes", 200_000))
        session = call.open_with([])
        for _ in range(30):
            call("forecast.set", session=session, level=1, demand=points(500))
        with self.assertRaisesRegex(Refusal, "limit"):
            for batch in range(100):
                call("forecast.add", session=session, level=2, demand=points(100, f"{batch}-"))
        call("forecast.set", session=session, level=2, demand=[])
        call("forecast.add", session=session, level=2, demand=points(100, "q"))
