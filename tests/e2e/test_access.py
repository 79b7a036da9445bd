"""Tokens and TLS."""
import socket

from harness import CASES, Case, points

SOLVE = ["solve", CASES / "towers-look-ahead.json"]


class Access(Case):
    def test_a_session_belongs_to_its_tokens_name(self):
        tokens = [self.token(name) for name in ("north", "north", "south")]
        daemon = self.start()
        north, north_again, south, stranger = (self.connect(daemon) for _ in range(4))
        for call, token in zip((north, north_again, south), tokens):
            call.send("hello", token=token)
        session = north.open_with(points(1000))
        self.assertEqual(north_again.counts(session), {1: 1000})
        self.assertEqual(south("session.list")["sessions"], [])
        for method in ("session.get", "plan.solve", "plan.get", "session.close"):
            self.refusal("not_found", south, method, session=session)
        for method in ("ping", "hello", "session.list", "server.stats"):
            self.refusal("unauthorized", stranger, method)
        self.refusal("unauthorized", stranger, "hello", token="wrong")
        self.refusal("unauthorized", stranger, "forecast.add", demand=points(1000))
        stored = b"".join(path.read_bytes() for path in [daemon.log, *(self.folder / "data").iterdir()])
        self.assertNotIn(tokens[0].encode(), stored)

    def test_tokens_change_at_once_and_the_last_revoke_does_not_open_the_daemon(self):
        daemon = self.start()
        call = self.connect(daemon)
        session = call.open_with(points(1))
        token = self.token("north", "--adopt")
        self.refusal("unauthorized", call, "session.list")
        call("hello", token=token)
        self.assertEqual(call.counts(session), {1: 1})
        self.assertIn("north", self.admin("token", "list").stdout)
        self.admin("token", "revoke", "north")
        for client in (call, self.connect(daemon)):
            self.refusal("unauthorized", client, "session.list")
        self.admin("token", "revoke", "north", status=2)

    def test_a_silent_stranger_is_dropped(self):
        self.token("north")
        self.assertEqual(self.connect(self.start("--max-auth-seconds", 1)).lines.readline(), b"")

    def test_the_client_verifies_tls_and_sends_its_token(self):
        token = self.token("north")
        server = ["--server", self.start(*self.certificate("IP:127.0.0.1")).address]
        trusted = [*SOLVE, *server, "--ca-file", "cert.pem"]
        self.assertEqual(self.plan(*trusted, ROLLOUT_TOKEN=token)["value"], 2)
        self.assertEqual(self.plan(*trusted, "--token-file", self.write("token", token + "\n"))["value"], 2)
        self.assertIn("needs a token", self.rollout(*trusted, status=1).stderr)
        self.assertIn("cannot trust", self.rollout(*SOLVE, *server, "--tls", status=1).stderr)
        self.assertIn("--tls", self.rollout(*SOLVE, *server, status=1).stderr)

    def test_a_certificate_for_another_host_is_refused(self):
        port = self.start(*self.certificate("DNS:elsewhere.invalid")).address.split(":")[1]
        for host in ("127.0.0.1", "localhost"):
            self.assertIn("mismatch", self.rollout(*SOLVE, "--server", f"{host}:{port}", "--ca-file", "cert.pem", status=1).stderr)

    def test_listening_beyond_loopback_needs_both(self):
        self.assertIn("no token", self.admin("--listen", "0.0.0.0:0", *self.certificate("DNS:x"), status=2).stderr)
        self.token("north")
        self.assertIn("no TLS", self.admin("--listen", "[::]:0", status=2).stderr)

    def test_ipv6(self):
        try:
            socket.create_server(("::1", 0), family=socket.AF_INET6).close()
        except OSError:
            self.skipTest("this machine has no IPv6 loopback")
        self.assertEqual(self.plan(*SOLVE, "--server", self.start(listen="[::1]:0").address)["value"], 2)
