"""Whatever a session accepted reads back, and a change is all or nothing."""
import contextlib
import copy
import json
import random
import resource
import signal
import socket
import sqlite3

from harness import PLANE, ROOT, Case, Refusal, eventually, points

FIBRE = {"problem": "steiner", "network": {"root": "hub"}}


class PlainSession:
    """A session as the protocol's page describes it. A refused change raises ValueError."""

    def __init__(self):
        self.links, self.levels, self.settings = {}, {}, None

    def apply(self, method, params):
        if method == "session.set":
            self.settings = params["settings"]
        elif method == "session.replace":
            self.links, self.levels, self.settings = {}, {}, params.get("settings")
        elif method == "file.add":
            if len(params["name"]) < 16:
                raise ValueError
        elif method == "network.add":
            for link in params["links"]:
                if self.links.setdefault(link["id"], link) != link:
                    raise ValueError
        elif method == "network.set":
            if any(link["id"] not in self.links for link in params["links"]):
                raise ValueError
            self.links.update({link["id"]: link for link in params["links"]})
        elif method == "forecast.remove":
            if params["level"] not in self.levels or not set(params.get("ids", [])) <= set(self.levels[params["level"]]["demand"]):
                raise ValueError
            for name in params.get("ids", []):
                del self.levels[params["level"]]["demand"][name]
            if "ids" not in params:
                del self.levels[params["level"]]
        elif method == "network.remove":
            if not set(params["links"]) <= set(self.links):
                raise ValueError
            self.links = {name: link for name, link in self.links.items() if name not in params["links"]}
        else:
            if method == "forecast.set":
                self.levels.pop(params["level"], None)
            level = self.levels.setdefault(params["level"], {"demand": {}})
            level.update({key: value for key, value in params.items() if key != "demand"})
            for entry in params["demand"]:
                self.add_demand(level["demand"], entry)

    def add_demand(self, demand, entry):
        places = {(twin["x"], twin["y"]) for level in self.levels.values() if "x" in (twin := level["demand"].get(entry["id"], {}))}
        places |= {(entry["x"], entry["y"])} if "x" in entry else set()
        if len(places) > 1:
            raise ValueError
        demand.setdefault(entry["id"], dict(zip("xy", next(iter(places), ())))).update(entry)

    def state(self):
        return list(self.links.values()), [dict(level, demand=list(level["demand"].values())) for _, level in sorted(self.levels.items())]


def random_change(rng):
    def entry():
        number = rng.randrange(12)
        place = {"x": number, "y": 1 + (rng.random() < 0.03)} if rng.random() < 0.4 else {}
        return {"id": f"n{number}", **place, **({"name": rng.choice(["Au", "Bühl", 'a "b"\n'])} if rng.random() < 0.3 else {})}

    if rng.random() < 0.12:
        settings = {"settings": {"title": rng.random(), "solve": {"time_limit": 0}}}
        return rng.choice([("session.set", settings), ("session.set", settings), ("session.replace", {**FIBRE, **rng.choice([settings, {}])}),
                           ("file.add", {"name": "%x" % rng.getrandbits(rng.choice([8, 128])), "data": "text"})])
    kind = rng.random()
    if kind < 0.2:
        numbers = rng.sample(range(12), 2)
        return "network.add", {"links": [{"id": f"l{i}", "from": "hub", "to": f"n{i}", "cost": 2 + i + (rng.random() < 0.1)} for i in numbers]}
    if kind < 0.24:
        return "network.remove", {"links": [f"l{rng.randrange(12)}"]}
    if kind < 0.29:
        return "network.set", {"links": [{"id": f"l{rng.randrange(12)}", "from": "hub", "to": f"n{rng.randrange(12)}", "cost": rng.randint(2, 50)}]}
    if kind < 0.35:
        return "forecast.remove", {"level": rng.randint(1, 4), **({"ids": [f"n{rng.randrange(12)}"]} if rng.random() < 0.7 else {})}
    if kind < 0.5:  # replaces enough to bring on a compaction
        return "forecast.set", {"level": 9, "demand": [{"id": f"b{i}"} for i in range(rng.choice([0, 1200]))]}
    keys = {"budget": rng.randrange(99)} if rng.random() < 0.3 else {}
    return "forecast.set" if kind < 0.62 else "forecast.add", {"level": rng.randint(1, 4), "demand": [entry() for _ in range(rng.randrange(5))], **keys}


class History(Case):
    maxDiff = None

    def instance(self, call, session):
        return call("session.get", session=session, instance=True)["instance"]

    def database(self):
        database = sqlite3.connect(self.folder / "data/rollout.db", isolation_level=None)
        self.addCleanup(database.close)
        return database

    def send_changes(self, call, session, changes, revision):
        if len(changes) == 1:
            return call(changes[0][0], session=session, if_revision=revision, **changes[0][1])
        transaction = call("transaction.begin", session=session, if_revision=revision)["transaction"]
        for method, params in changes:
            call(method, transaction=transaction, **params)
        return call("transaction.commit", transaction=transaction)

    def test_random_changes_agree_with_a_plain_model_through_compaction_eviction_and_restarts(self):
        compactions = 0
        for seed in range(4):
            rng, plain, revision, options = random.Random(seed), PlainSession(), 1, ["--max-idle-seconds", 300 * (seed % 2)]
            daemon = self.start(*options)
            call = self.connect(daemon)
            session, solved = call("session.open", **FIBRE)["session"], {}
            for step in range(120):
                changes, trial = [random_change(rng) for _ in range(rng.choice([1, 1, 1, 3]))], copy.deepcopy(plain)
                try:
                    for change in changes:
                        trial.apply(*change)
                except ValueError:
                    self.refusal("invalid_input", self.send_changes, call, session, changes, revision)
                else:
                    self.refusal("conflict", self.send_changes, call, session, changes, revision + 1)
                    self.assertEqual(self.send_changes(call, session, changes, revision)["revision"], revision + 1)
                    plain, revision = trial, revision + 1
                if rng.random() < 0.05:
                    self.assertEqual(self.instance(call, call("session.copy", session=session)["session"]), self.instance(call, session))
                if rng.random() < 0.05:
                    daemon.stop(rng.choice([signal.SIGKILL, signal.SIGTERM]))
                    daemon = self.start(*options)
                    call = self.connect(daemon)
                if step == 60 and seed % 2 == 0:
                    eventually(lambda: call("server.stats")["sessions_in_memory"] == 0)
                instance = self.instance(call, session)
                self.assertEqual((instance["network"].get("links", []), instance["levels"]), plain.state(), (seed, step, changes))
                self.assertEqual(call("session.get", session=session).get("settings"), plain.settings)
                if rng.random() < 0.1 and any(level["demand"] for level in plain.levels.values()):
                    job = call("plan.solve", session=session, wait=False, objective="served", fresh=True)["job"]
                    with contextlib.suppress(Refusal):
                        if "value" in call("plan.wait", session=session, job=job):
                            solved[job] = instance, plain.settings
            self.assertTrue(solved)
            for job, then in solved.items():
                plan = call("plan.get", session=session, job=job, instance=True)
                self.assertEqual((plan["instance"], plan.get("settings")), then)
            self.assertEqual([change["revision"] for change in call("session.history", session=session)["changes"]], list(range(1, revision + 1)))
            daemon.stop()
            compactions += self.database().execute("SELECT count(*) FROM changes WHERE session = ? AND kind = 'session.open' AND body NOT LIKE '%jsonrpc%'",
                                                   (session[1:],)).fetchone()[0] > 0
        self.assertEqual(compactions, 4, "a session was never compacted")

    def old_store(self, *rows):
        """The released sample, with more rows for its steiner session. Returns a client that may see it."""
        (self.folder / "data").mkdir()
        self.write("data/rollout.db", (ROOT / "tests/stores/version-1.db").read_bytes())
        self.database().executemany("INSERT INTO changes (session, kind, body) VALUES (2, ?, ?)", rows)
        call = self.connect(self.start())
        call("hello", token="sample")
        return call

    def test_an_old_snapshot_with_a_place_between_two_bare_entries_opens(self):
        levels = [{"level": 2027, "demand": [{"id": "a"}]}, {"level": 2028, "demand": [{"id": "a", "x": 1, "y": 2}]}, {"level": 2029, "demand": [{"id": "a"}]}]
        call = self.old_store(("snapshot", json.dumps(dict(FIBRE, levels=levels))))
        self.assertEqual(call.counts("s2"), {2027: 1, 2028: 1, 2029: 1})
        self.assertNotIn("warning", call("session.get", session="s2"))

    def test_an_old_row_that_was_cut_at_a_nul_costs_only_itself(self):
        call = self.old_store(("network.add", '{"params":{"links":[{"from":"a","to":"c","cost":4'), ("forecast.add", '{"params":{"level":3,"demand":["a"]}}'))
        self.assertEqual(call.counts("s2"), {1: 1, 2: 1, 3: 1})
        self.assertIn("could not be read", self.rollout("session", "show", "s2", "--server", "%s:%d" % call.socket.getpeername(), ROLLOUT_TOKEN="sample").stderr)

    def test_a_nul_byte_is_a_parse_error(self):
        call = self.connect(self.start())
        session = call("session.open", **FIBRE)["session"]
        call.socket.sendall(b'{"jsonrpc":"2.0","id":9,"method":"network.add","params":{"session":"s1","links":[{"from":"a","to":"b","cost":4\0}]}}\n')
        self.assertEqual(self.refusal("invalid_input", call.result, 9).code, -32700)
        self.assertEqual(call("session.get", session=session)["links"], 0)

    def test_a_command_that_is_refused_half_way_changes_nothing(self):
        daemon = self.start()
        call = self.connect(daemon)
        session = call.open_with(points(3))
        call("forecast.add", session=session, level=2, demand=points(7, "q"))
        before = self.instance(call, session)
        rows = [f"{'p0' if i == 6000 else f'r{i}'},{i},0,2" for i in range(12000)]
        self.refuses(["session", "add", session, self.write("more.csv", "id,x,y,year\n" + "\n".join(rows)), "--replace", "--server", daemon.address], "p0", "nothing was changed")
        self.assertEqual(self.instance(call, session), before)

    def test_a_transaction_counts_only_once_committed_and_outlives_its_connection(self):
        daemon = self.start()
        call = self.connect(daemon)
        session = call.open_with(points(3))
        transaction = call("transaction.begin", session=session)["transaction"]
        for _ in range(2):
            call("forecast.set", transaction=transaction, part=1, level=1, demand=points(5, "q"))
        daemon.stop(signal.SIGKILL)
        call = self.connect(self.start())
        self.assertEqual(call.counts(session), {1: 3})
        self.refusal("invalid_input", call, "forecast.add", transaction=transaction, part=3, level=1)
        for _ in range(2):
            self.assertEqual(call("transaction.commit", transaction=transaction)["demand"], 5)
        aborted = call("transaction.begin")["transaction"]
        call("session.open", transaction=aborted, **PLANE)
        call("transaction.abort", transaction=aborted)
        self.refusal("not_found", call, "transaction.commit", transaction=aborted)
        self.assertEqual(len(call("session.list")["sessions"]), 1)

    def test_a_plan_that_ends_on_a_full_disk_is_stored_once_there_is_room(self):
        daemon = self.start("--workers", 2)
        call = self.connect(daemon)
        doomed, session = call.start_long_job(), call.open_with(points(2000))
        call("plan.solve", session=session, time_limit=2, wait=False)
        eventually(lambda: call("server.stats")["jobs_running"] == 2)
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))
        with self.assertRaisesRegex(Refusal, "disk.* full"):
            call("plan.cancel", session=doomed)
        eventually(lambda: call("server.stats")["jobs_running"] == 1)
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        self.assertEqual(call("plan.get", session=doomed)["state"], "running")
        call("plan.cancel", session=doomed)
        value = call("plan.wait", session=session)["value"]
        eventually(lambda: call("plan.get", session=session)["state"] == "done")
        daemon.stop(signal.SIGKILL)
        call = self.connect(self.start())
        job = call("plan.get", session=session)
        self.assertEqual((job["state"], job["schedule"]["value"], call("plan.get", session=doomed)["state"]), ("done", value, "cancelled"))

    def test_a_queued_job_keeps_the_start_that_it_was_submitted_with(self):
        daemon = self.start("--workers", 1)
        call = self.connect(daemon)
        session = call.open_with(points(2000))
        first = call("plan.solve", session=session, time_limit=0)["levels"][0]["build"]
        rival = call("plan.solve", session=session, time_limit=1000, fresh=True, wait=False)["job"]
        eventually(lambda: call("plan.get", session=session, job=rival).get("schedule", {}).get("value", 1e9) < len(first))
        blocker = call("plan.solve", session=session, time_limit=1000, wait=False)["job"]
        frozen = call("plan.solve", session=session, freeze_through=1, time_limit=0, wait=False)["job"]
        call("plan.cancel", session=session, job=rival)
        call("plan.wait", session=session, job=rival)
        daemon.stop(signal.SIGKILL)
        call = self.connect(self.start("--workers", 1))
        call("plan.cancel", session=session, job=blocker)
        self.assertEqual(call("plan.wait", session=session, job=frozen)["levels"][0]["build"], first)

    def test_a_slow_client_that_keeps_talking_gets_its_whole_plan_at_sigterm(self):
        daemon = self.start()
        call = self.connect(daemon)
        call.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        session = call.open_with(points(2000) + [{"id": f"a-long-and-lonely-name-{i}", "x": 1000 + 10 * i, "y": 0} for i in range(9000)])
        waiting = call.send("plan.solve", session=session, time_limit=1000)
        eventually(lambda: call("ping") and call.notices)
        daemon.process.terminate()
        received = b""
        while b'"id":%d,' % waiting not in received or not received.endswith(b"\n"):
            call.send("ping")
            piece = call.lines.read1(2000)
            self.assertTrue(piece, "the reply was cut short")
            received += piece
        reply = next(message for message in map(json.loads, received.splitlines()) if message.get("id") == waiting)
        self.assertGreater(len(reply["result"]["levels"][0]["build"]), 9000)
        call.close()
        self.assertEqual(daemon.process.wait(), 0)

    def test_demand_that_comes_again_takes_its_new_name(self):
        call = self.connect(self.start())
        session = call.open_with([dict(points(1)[0], name="old")])
        call("forecast.add", session=session, level=1, demand=[dict(points(1)[0], name="new")])
        self.assertEqual(self.instance(call, session)["levels"][0]["demand"], [dict(points(1)[0], name="new")])

    def test_links_without_ids_are_added_after_those_of_the_session(self):
        daemon = self.start()
        call = self.connect(daemon)
        session = call("session.open", problem="steiner", network={"root": "hub", "links": [{"from": "hub", "to": "a"}]})["session"]
        self.rollout("session", "add", session, self.write("more.json", {"network": {"links": [{"from": "a", "to": "b"}]}}), "--server", daemon.address)
        self.assertEqual([(link["id"], link["to"]) for link in self.instance(call, session)["network"]["links"]], [("1", "a"), ("2", "b")])

    def test_a_link_in_place_of_the_store_is_not_followed(self):
        (self.folder / "data").mkdir()
        (self.folder / "data/rollout.db").symlink_to(self.write("target", ""))
        self.assertIn("symbolic link", self.admin("token", "list", status=1).stderr)
        self.assertEqual((self.folder / "target").read_bytes(), b"")

    def test_no_output_replaces_an_input(self):
        text = "id,x,y\na,0,0\n"
        self.write("same.csv", text)
        (self.folder / "alias.csv").symlink_to("same.csv")
        for more in (["-o", "same.csv"], ["-o", "alias.csv"], ["--save-instance", "./same.csv"]):
            self.refuses(["towers", "same.csv", "--radius", 5, *more], "is an input")
        self.refuses(["towers", "same.csv", "--radius", 5, "-o", "a.json", "--save-instance", "a.json"], "twice")
        self.assertEqual((self.folder / "same.csv").read_text(), text)
        self.rollout("towers", "same.csv", "--radius", 5, "-o", "plan.json")
        self.rollout("towers", "same.csv", "--radius", 5, "--start-from", "plan.json", "-o", "plan.json")
