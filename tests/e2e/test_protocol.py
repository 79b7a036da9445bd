"""The methods, over real sockets."""
import socket

from harness import PLANE, Case, eventually, points


class Protocol(Case):
    def setUp(self):
        super().setUp()
        self.daemon = self.start("--workers", 1)
        self.call = self.connect(self.daemon)

    def test_levels_come_in_any_order_and_repeats_change_nothing(self):
        session = self.call("session.open", **PLANE)["session"]
        for level, prefix in ((2030, "a"), (2027, "b"), (2030, "c"), (2030, "a")):
            self.call("forecast.add", session=session, level=level, demand=points(3, prefix))
        self.assertEqual(self.call.counts(session), {2027: 3, 2030: 6})
        self.call("forecast.set", session=session, level=2030, demand=points(1, "d"))
        self.assertEqual(self.call.counts(session), {2027: 3, 2030: 1})
        self.assertEqual([level["level"] for level in self.call("plan.solve", session=session)["levels"]], [2027, 2030])
        self.assertEqual(self.call.notices[-1]["session"], session)

    def test_a_refused_request_changes_nothing(self):
        session = self.call.open_with(points(3))
        before = self.call("session.get", session=session, instance=True)
        for method, params, path in [("forecast.add", {"level": 2, "demand": points(2, "q") + [{"id": "p0", "x": 1, "y": 1}]}, "demand[2].id"),
                                     ("forecast.set", {"level": 1, "weight": 5, "demand": [{"id": "z"}]}, "demand[0].x"),
                                     ("forecast.add", {"demand": []}, "level"), ("forecast.add", {"level": 1, "extra": 1}, "extra"),
                                     ("network.add", {"sites": [{"id": "s", "x": 0, "y": 0}, {"id": "t"}]}, "sites[1].x"),
                                     ("plan.solve", {"time_limit": -1}, "time_limit")]:
            self.assertEqual(self.refusal("invalid_input", self.call, method, session=session, **params).path, path)
        self.assertEqual(self.call("session.get", session=session, instance=True), before)

    def test_malformed_messages_get_errors_and_the_connection_lives(self):
        for line, code in [(b"{oops", -32700), (b"\xff\xfe", -32700), (b'"\x00"', -32700), (b"[]", -32600), (b"7", -32600),
                           (b'{"method": "ping"}', -32600), (b'{"jsonrpc": "2.0", "id": {}, "method": "ping"}', -32600)]:
            self.call.socket.sendall(line + b"\n")
            self.assertEqual(self.refusal("invalid_input", self.call.result, None).code, code)
        self.assertEqual(self.refusal("not_found", self.call, "plan.make").code, -32601)
        self.refusal("not_found", self.call, "session.get", session="s99")
        self.assertEqual(self.call("ping"), "pong")

    def test_pipelined_requests_take_effect_in_order_even_after_a_half_close(self):
        session = self.call("session.open", **PLANE)["session"]
        sizes = [2000, 1, 500, 2] * 30 + [1]
        numbers = [self.call.send("forecast.set", session=session, level=1, demand=points(size)) for size in sizes]
        solve = self.call.send("plan.solve", session=session)
        self.call.socket.shutdown(socket.SHUT_WR)
        self.assertEqual([self.call.result(number)["demand"] for number in numbers], sizes)
        self.assertEqual(self.call.result(solve)["value"], 1)
        self.assertEqual(self.call.lines.readline(), b"")

    def test_a_waiting_connection_serves_other_requests_and_can_cancel(self):
        session = self.call.open_with(points(2000))
        solve = self.call.send("plan.solve", session=session, time_limit=1000)
        eventually(lambda: self.call("ping") and self.call.notices)
        self.assertEqual(self.call("plan.get", session=session)["state"], "running")
        cancelled = self.call("plan.cancel", session=session)
        self.assertEqual((cancelled["state"], cancelled["schedule"]["status"]), ("cancelled", "feasible"))
        self.assertLessEqual(self.call.result(solve)["value"], cancelled["schedule"]["value"])

    def test_a_job_solves_the_session_as_it_was_and_outlives_its_connection(self):
        blocker, other = self.call.start_long_job(), self.connect(self.daemon)
        session = other.open_with(points(1))
        first, second = (other("plan.solve", session=session, wait=False)["job"] for _ in range(2))
        other("forecast.add", session=session, level=1, demand=[{"id": "far", "x": 999, "y": 0}])
        other.close()
        self.assertEqual(self.call("plan.get", session=session, job=first)["state"], "queued")
        self.assertEqual(self.call("plan.cancel", session=session, job=second)["state"], "cancelled")
        self.call("session.close", session=blocker)
        self.assertEqual(self.call("plan.wait", session=session, job=first)["value"], 1)
        self.assertEqual(self.call("plan.get", session=session, job=first)["state"], "done")

    def test_workers_take_users_in_turn(self):
        blocker, other = self.call.start_long_job(), self.connect(self.daemon)
        mine, theirs = self.call.open_with(points(2000)), other.open_with(points(1))
        for _ in range(3):
            self.call("plan.solve", session=mine, time_limit=1000, wait=False)
        waiting = other.send("plan.solve", session=theirs)
        other("ping")
        self.call("plan.cancel", session=blocker)
        self.assertEqual(other.result(waiting)["status"], "optimal")

    def test_users_text_cannot_forge_a_log_line(self):
        self.call("session.open", name='a"\nstopped\x1b', **PLANE)
        self.assertIn(r'name="a\x22\x0astopped\x1b"', self.daemon.log.read_text())
