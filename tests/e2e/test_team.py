"""Several planners on one session, for years."""
import os
import pty
import subprocess

from harness import PLANE, ROLLOUT, Case, eventually, points

ROW = "id,x,y,year\na,0,0,2027\nb,2,0,2027\nc,4,0,2028\n"


class Team(Case):
    def setUp(self):
        super().setUp()
        self.tokens = {name: self.token(name) for name in ("ana", "ben", "eve")}
        self.daemon = self.start()
        self.ana, self.ben, self.eve = (self.connect(self.daemon) for _ in self.tokens)
        for call, token in zip((self.ana, self.ben, self.eve), self.tokens.values()):
            call("hello", token=token)
        self.session("open", "towers", self.write("row.csv", ROW), "--radius", 2, "--name", "north")

    def session(self, *arguments, user="ana", **more):
        return self.rollout("session", *arguments, "--server", self.daemon.address, ROLLOUT_TOKEN=self.tokens[user], **more)

    def builds(self, session="north", **options):
        return [level["build"] for level in self.ana("plan.solve", session=session, **options)["levels"]]

    def test_read_cannot_write_and_a_stranger_sees_nothing(self):
        self.builds()
        self.assertIn("ben may read", self.session("share", "north", "ben", "read").stdout)
        reads = {"session.get": {}, "session.history": {}, "plan.get": {}, "plan.list": {}, "plan.wait": {}, "session.copy": {}}
        writes = {"network.add": {"nodes": []}, "network.set": {"sites": []}, "network.remove": {"sites": []}, "forecast.add": {"level": 2030},
                  "forecast.set": {"level": 2031}, "forecast.remove": {"level": 2030}, "transaction.begin": {}, "plan.solve": {}, "plan.cancel": {}, "plan.approve": {},
                  "session.set": {"settings": {}}, "session.replace": PLANE, "file.add": {"name": "a" * 32, "data": ""}}
        owners = {"session.share": {"user": "eve", "access": "read"}, "session.close": {}}
        for method, params in {**reads, **writes, **owners}.items():
            for name in ("s1", "north"):
                self.refusal("not_found", self.eve, method, session=name, **params)
        self.refusal("not_found", self.eve, "file.get", session="s1", name=self.ana("session.get", session="s1")["settings"]["project"]["files"]["row.csv"]["row.csv"][0])
        self.assertEqual(self.eve("session.list")["sessions"], [])
        for method, params in {**writes, **owners}.items():
            self.refusal("unauthorized", self.ben, method, session="s1", **params)
        for method in reads:
            self.ben(method, session="s1")
        self.assertEqual(self.ana("session.get", session="s1")["revision"], 1)
        self.session("share", "north", "ben", "write")
        for method, params in owners.items():
            self.refusal("unauthorized", self.ben, method, session="s1", **params)
        self.ben("forecast.add", session="s1", level=2030)
        transaction = self.ben("transaction.begin", session="s1")["transaction"]
        self.ben("forecast.remove", transaction=transaction, level=2027)
        self.session("share", "north", "ben", "none")
        self.refusal("not_found", self.ben, "transaction.commit", transaction=transaction)
        self.assertRegex(self.session("history", "north").stdout, r"1 .* ana .*\n +2 .* ben +Added year 2030")

    def test_a_change_from_an_old_revision_is_refused(self):
        self.session("remove", "north", "year", 2028, "--if-revision", 1)
        for action in (["remove", "north", "demand", "a"], ["add", "north", "row.csv"], ["solve", "north"]):
            self.assertIn("revision 2", self.session(*action, "--if-revision", 1, status=1).stderr)
        self.session("close", "north", "--if-revision", 1, status=2)
        self.assertEqual(self.ana.counts("north"), {2027: 2})

    def test_a_site_is_marked_built_and_a_quote_changes(self):
        self.assertEqual(self.builds(), [["b"], []])
        self.session("set", "north", self.write("quotes.csv", "id,cost,built\nb,50,\na,,yes\n"))
        self.assertEqual(self.builds(), [[], ["c"]])
        self.assertIn("line 2", self.session("set", "north", self.write("typo.csv", "id,cost\nz,1\n"), status=2).stderr)
        self.session("set", "north", self.write("whole.json", {"sites": [{"id": "b", "x": 2, "y": 0, "cost": 0.5}]}))
        self.assertEqual(self.builds(), [[], ["b"]])
        self.session("remove", "north", "sites", "b")
        self.assertEqual(self.builds(), [[], ["c"]])

    def test_a_measured_site_keeps_what_it_covers(self):
        sites = [{"id": "a", "covers": ["p"]}, {"id": "b", "cost": 2, "covers": ["p", "q"]}]
        self.session("open", self.write("measured.json", {"problem": "r-domination", "network": {"metric": "explicit", "sites": sites}, "levels": [{"demand": ["p"]}]}))
        self.session("set", "s2", self.write("quotes.csv", "id,cost\nb,0.5\n"))
        self.assertEqual(self.builds("s2"), [["b"]])

    def test_a_stale_plan_claims_no_proof(self):
        self.assertIn("Proven optimal", self.session("solve", "north").stdout)
        self.session("remove", "north", "year", 2027)
        shown = self.session("show", "north")
        self.assertNotIn("optimal", shown.stdout)
        self.assertIn("stale", shown.stdout)
        self.assertIn("stale", self.session("show", "north", "--format", "json").stderr)
        self.assertRegex(self.session("plans", "north").stdout, r"j1 +done .* ana +1 +sum +2 +stale")

    def test_the_approved_plan_is_frozen_and_kept_whatever_is_tried_since(self):
        self.builds()
        self.assertIn("in force", self.session("approve", "north").stderr)
        what_if = self.session("copy", "north", "--name", "dearer").stdout.strip()
        for name in (what_if, "north"):
            self.session("set", name, self.write("quotes.csv", "id,cost\nb,50\n"))
            for _ in range(55):
                self.assertEqual(self.builds(name, fresh=True), [["a"], ["c"]])
            self.assertEqual(self.builds(name, freeze_through=2027), [["b"], []])
        plans = self.ana("plan.list", session="north")["plans"]
        self.assertEqual((len(plans), plans[0]["job"], plans[0]["approved"]), (51, "j1", True))

    def test_a_name_that_two_sessions_have_is_not_guessed(self):
        self.session("copy", "north", "--name", "north")
        self.assertRegex(self.session("close", "north", status=2).stderr, "s1.*s2")

    def test_a_colleagues_text_cannot_steer_the_terminal(self):
        name = "a\x1b[2J\x9b\u202eb\rc"
        self.ana("forecast.add", session="north", level=2027, demand=[{"id": "b", "x": 2, "y": 0, "name": name}, {"id": name, "x": 99, "y": 0}])
        self.ana("session.copy", session="north", name=name)
        for action in (["list"], ["list", "--format", "json"], *(["solve", "north", "--format", kind] for kind in ("csv", "json", "geojson"))):
            ours, theirs = pty.openpty()
            subprocess.run([ROLLOUT, "session", *action, "--server", self.daemon.address], stdout=theirs, stderr=subprocess.DEVNULL, check=True,
                           env={**os.environ, "ROLLOUT_TOKEN": self.tokens["ana"]})
            shown = os.read(ours, 1 << 16).decode()
            os.close(ours), os.close(theirs)
            self.assertIn("[2J", shown)
            self.assertNotRegex(shown, "[\x1b\x9b\u202e]|\rc")

    def test_the_operator_ends_jobs_and_sessions_and_a_revoked_user_loses_all(self):
        first, second = self.ben.start_long_job(), self.eve.open_with(points(2000))
        self.eve("plan.solve", session=second, time_limit=1000, wait=False)
        self.assertRegex(self.admin("job", "list").stdout, f"j1 +{first} +ben +running.*\nj2 +{second} +eve")
        self.admin("job", "cancel", "j1")
        self.assertIn("value", self.ben("plan.wait", session=first))
        self.admin("token", "revoke", "eve")
        eventually(lambda: self.ana("server.stats")["jobs_running"] == 0)
        self.assertNotIn("j2", self.admin("job", "list").stdout)
        self.eve.lines.read()
        self.assertIn('"north"', self.admin("session", "list").stdout)
        self.admin("session", "delete", "s1")
        self.refusal("not_found", self.ana, "session.get", session="s1")

    def test_a_restore_keeps_revocations_and_gives_no_id_out_twice(self):
        self.admin("backup", "copy.db")
        later = self.ana.open_with(points(1))
        self.admin("token", "revoke", "eve")
        self.admin("restore", "copy.db", status=1)
        self.daemon.stop()
        self.admin("restore", "copy.db")
        call = self.connect(self.start())
        self.refusal("unauthorized", call, "hello", token=self.tokens["eve"])
        call("hello", token=self.tokens["ana"])
        self.assertEqual([session["session"] for session in call("session.list")["sessions"]], ["s1"])
        self.assertNotEqual(call.open_with(points(1)), later)
