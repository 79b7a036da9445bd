"""Crashes, damaged files, full disks and colleagues: none costs a plan or a store."""
import resource
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from harness import PLANE, Case, Refusal, crash_a_thread, eventually, points


class Mishaps(Case):
    def team(self, *options):
        self.tokens = getattr(self, "tokens", None) or [self.token(name) for name in ("ana", "ben")]
        self.daemon = self.start(*options)
        calls = [self.connect(self.daemon) for _ in self.tokens]
        for call, token in zip(calls, self.tokens):
            call("hello", token=token)
        return calls

    def query(self, sql):
        with closing(sqlite3.connect(self.folder / "data/rollout.db")) as database, database:
            return database.execute(sql).fetchall()

    def blank(self, name, pages):
        with (self.folder / name).open("r+b") as file:
            for page in pages:
                file.seek(4096 * page)
                file.write(bytes(4096))

    def test_a_crash_fails_one_job_once_and_its_neighbour_ends(self):
        daemon = self.start()
        call = self.connect(daemon)
        guilty, neighbour = call.open_with(points(2000)), call.open_with(points(2000))
        for session, seconds in ((guilty, 1000), (neighbour, 3)):
            call("plan.solve", session=session, time_limit=seconds, threads=2, wait=False)
        eventually(lambda: "schedule" in call("plan.get", session=guilty))
        crash_a_thread(daemon.process, "job j1")
        call = self.connect(self.start())
        self.assertTrue(call("plan.wait", session=neighbour)["levels"])
        job = call("plan.get", session=guilty)
        self.assertEqual(job["state"], "failed")
        self.assertIn("SIGSEGV", job["error"]["message"])
        self.assertEqual(daemon.log.read_text().count('job_started job="j1"'), 1)

    def test_a_resumed_job_goes_on_from_its_best_with_its_frozen_year(self):
        daemon = self.start()
        call = self.connect(daemon)
        session = call.open_with(points(300))
        first = call("plan.solve", session=session, time_limit=0)
        call("forecast.add", session=session, level=2, demand=points(3000, "late"))
        call("plan.solve", session=session, time_limit=2, freeze_through=1, wait=False)
        before = eventually(lambda: call("plan.get", session=session).get("schedule"))
        daemon.stop()
        after = self.connect(self.start())("plan.wait", session=session)
        self.assertLessEqual(after["value"], before["value"])
        self.assertLessEqual(set(first["levels"][0]["build"]), set(after["levels"][0]["build"]))

    def test_a_damaged_backup_is_refused_and_a_replaced_store_is_kept(self):
        daemon = self.start()
        session = self.connect(daemon).open_with(points(3000))
        daemon.stop()
        self.admin("backup", "good.db")
        good, store = (self.folder / "good.db").read_bytes(), (self.folder / "data/rollout.db").read_bytes()
        for page in range(1, len(good) // 4096, 5):
            self.write("bad.db", good)
            self.blank("bad.db", [page, len(good) // 4096 - 1])
            self.assertIn("damaged", self.admin("restore", "bad.db", status=2).stderr)
        self.assertEqual((self.folder / "data/rollout.db").read_bytes(), store)
        self.assertIn("rollout.db.replaced-1", self.admin("restore", "good.db").stderr)
        self.assertEqual((self.folder / "data/rollout.db.replaced-1").read_bytes(), store)
        self.blank("data/rollout.db", range(8))
        self.assertIn("could not be carried over", self.admin("restore", "good.db").stderr)
        self.assertEqual(self.connect(self.start()).counts(session), {1: 3000})

    def test_a_restore_keeps_withdrawals(self):
        ana, ben = self.team()
        sessions = {access: ana.open_with([]) for access in ("none", "read", "write")}
        for session in sessions.values():
            ana("session.share", session=session, user="ben", access="write")
        self.admin("backup", "copy.db")
        for access, session in sessions.items():
            ana("session.share", session=session, user="ben", access=access)
        ana("session.close", session=sessions["none"])
        self.daemon.stop()
        self.admin("restore", "copy.db")
        self.assertEqual([one["access"] for one in self.team()[1]("session.list")["sessions"]], ["read", "write"])

    def test_closing_and_revoking_work_on_a_full_disk(self):
        ana, ben = self.team()
        session = ana.open_with(points(40))
        ana("session.share", session=session, user="ben", access="read")
        resource.prlimit(self.daemon.process.pid, resource.RLIMIT_FSIZE, (1000000, resource.RLIM_INFINITY))
        with self.assertRaisesRegex(Refusal, "disk.* full"):
            for _ in range(2000):
                copy = ben("session.copy", session=session)["session"]
        ana("session.share", session=session, user="ben", access="none")
        ben("session.close", session=copy)
        ana("session.close", session=session)

    def test_a_user_has_a_limit_on_bytes_and_gets_them_back(self):
        ana, ben = self.team("--max-user-bytes", 160000)
        session = ana.open_with(points(1000))
        ana("plan.solve", session=session, time_limit=0)
        ana("session.share", session=session, user="ben", access="read")
        copies = [ben("session.copy", session=session)["session"] for _ in range(2)]
        self.refusal("too_large", ben, "session.copy", session=session)
        self.refusal("too_large", ben, "forecast.add", session=copies[0], level=2, demand=points(1000, "q"))
        transaction = ben("transaction.begin", session=copies[0])["transaction"]
        ben("forecast.add", transaction=transaction, level=2, demand=points(100, "q"))
        self.refusal("too_large", ben, "forecast.add", transaction=transaction, level=2, demand=points(1000, "r"))
        ana("session.close", session=session)
        for copy in copies:
            ben("session.close", session=copy)
        self.assertEqual(self.query("SELECT sum(abs(bytes)), (SELECT count(*) FROM parts) FROM usage"), [(0, 0)])

    def test_a_copy_shares_its_text_and_outlives_the_original(self):
        daemon = self.start()
        call = self.connect(daemon)
        session = call.open_with(points(20000))
        before = call("server.stats")["store_bytes"]
        first, second = (call("session.copy", session=session)["session"] for _ in range(2))
        self.assertLess(call("server.stats")["store_bytes"], 1.05 * before)
        call("forecast.set", session=first, level=1, demand=points(3))
        call("session.close", session=session)
        daemon.stop()
        call = self.connect(self.start())
        self.assertEqual((call.counts(first), call.counts(second)), ({1: 3}, {1: 20000}))

    def test_who_loses_access_loses_his_jobs_and_learns_nothing(self):
        ana, ben = self.team("--workers", 1)
        session = ana.open_with(points(2000))
        ana("session.share", session=session, user="ben", access="write")
        waits = [ben.send("plan.solve", session=session, time_limit=1000) for _ in range(2)]
        transaction = ben("transaction.begin", session=session, if_revision=2)["transaction"]
        eventually(lambda: "schedule" in ana("plan.get", session=session, job="j1"))
        ana("forecast.add", session=session, level=2, demand=[])
        ana("session.share", session=session, user="ben", access="none")
        for wait in waits:
            self.refusal("unauthorized", ben.result, wait)
        self.refusal("not_found", ben, "transaction.commit", transaction=transaction)
        self.assertEqual([(plan["state"], "value" in plan) for plan in ana("plan.list", session=session)["plans"]], [("cancelled", False)] * 2)

    def test_a_colleagues_name_never_stands_for_mine(self):
        ana, ben = self.team()
        theirs, mine, lookalike = (call("session.open", name=name, **PLANE)["session"] for call, name in ((ana, "north"), (ben, "north"), (ben, "s1")))
        self.assertEqual(ben("session.get", session="s1")["session"], lookalike)
        ana("session.share", session=theirs, user="ben", access="write")
        self.assertEqual([ben("session.get", session=name)["session"] for name in ("north", "ana/north", "ana/s1")], [mine, theirs, theirs])
        self.assertIn("ana/s1", str(self.refusal("invalid_input", ben, "forecast.add", session="s1", level=1, demand=[])))
        ben("session.share", session="ana/north", user="ben", access="none")
        self.assertEqual(ben("session.get", session="s1")["session"], lookalike)
        self.assertEqual([ben("session.open", name=name, **PLANE)["session"] for name in ("s5", "next")], ["s4", "s6"])

    def test_many_removals_in_one_commit_do_what_they_would_one_by_one(self):
        daemon = self.start()
        call = self.connect(daemon)
        links = [{"id": f"l{i}", "from": i, "to": i + 1} for i in range(60)]
        changes = [("forecast.add", {"level": level, "demand": [{"id": i} for i in range(20)]}) for level in (1, 2)]
        for i in range(20):
            changes += [("network.remove", {"links": [f"l{i}"]}), ("network.add", {"links": [{"id": f"l{i if i % 3 == 0 else i + 100}", "from": i, "to": 0}]}),
                        ("forecast.remove", {"ids": [i], **({"level": 1} if i % 2 else {})}), ("forecast.add", {"level": 2, "demand": [{"id": i - i % 4}]})]
        changes += [("forecast.remove", {"level": 1}), ("forecast.add", {"level": 1, "demand": [{"id": 7}]})]
        alone, together = (call("session.open", problem="steiner", network={"links": links})["session"] for _ in range(2))
        transaction = call("transaction.begin", session=together)["transaction"]
        for method, params in changes:
            call(method, session=alone, **params)
            call(method, transaction=transaction, **params)
        call("transaction.commit", transaction=transaction)
        expected = call("session.get", session=alone, instance=True)["instance"]
        self.assertEqual(call("session.get", session=together, instance=True)["instance"], expected)
        transaction = call("transaction.begin", session=together)["transaction"]
        for _ in range(2):
            call("network.remove", transaction=transaction, links=["l50"])
        self.assertIn("part 2", str(self.refusal("invalid_input", call, "transaction.commit", transaction=transaction)))
        daemon.stop()
        self.assertEqual(self.connect(self.start())("session.get", session=together, instance=True)["instance"], expected)

    def test_transactions_in_use_stay_and_abandoned_ones_give_way(self):
        daemon = self.start()
        call = self.connect(daemon)
        self.write("row.csv", "id,x,y\n" + "".join(f"p{i},{i},0\n" for i in range(3000)))
        with ThreadPoolExecutor(24) as pool:
            list(pool.map(lambda _: self.rollout("session", "open", "towers", "row.csv", "--radius", 2, "--server", daemon.address), range(24)))
        transactions = [call("transaction.begin")["transaction"] for _ in range(40)]
        call("session.open", transaction=transactions[0], **PLANE)
        self.query(f"UPDATE transactions SET used = used - 3600 + id WHERE id != {transactions[0][1:]}")
        call("transaction.begin")
        self.assertEqual(self.query("SELECT count(*) FROM transactions WHERE NOT is_committed"), [(16,)])
        call("transaction.commit", transaction=transactions[0])
