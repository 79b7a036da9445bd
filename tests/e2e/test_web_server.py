"""The workspace lets nobody in where they do not belong."""
import json
import os
import signal
import ssl
import unittest
from pathlib import Path

from harness import EXAMPLES, eventually
from web import DESK, IS_SANITIZED, WebCase

ROW = b"id,x,y,year\na,0,0,2027\n"


class Guards(WebCase):
    def test_it_needs_its_token_its_name_and_its_own_pages(self):
        web = self.serve()
        status, headers, page = web.request("GET", "/", Authorization=None)
        self.assertEqual((status, web.token.encode() in page), (200, False))
        self.assertRegex(headers["Content-Security-Policy"], "^default-src 'none'; script-src 'self'; style-src 'self';.*frame-ancestors 'none'")
        for method, path in [("POST", "/api/about"), ("POST", "/api/call"), ("POST", DESK), ("PUT", f"{DESK}/a.csv"), ("GET", f"{DESK}/a.csv")]:
            for token in (None, "Bearer ", "Bearer wrong", web.token, "Bearer \xe9"):
                self.assertEqual(web.request(method, path, Authorization=token)[0], 401, (path, token))
        for headers in [{"Host": "other.example"}, {"Host": "127.0.0.1.other.example"}, {"Origin": "http://other.example"}, {"Origin": "null"}, {"Origin": "http://127.0.0.1:1"}]:
            self.assertEqual((web.request("POST", "/api/about", **headers)[0], web.request("GET", "/", **headers)[0]), (403, 403), headers)
        self.assertEqual(web.request("POST", "/api/about", Origin=f"http://{web.address}")[0], 200)
        self.assertEqual((self.folder / "web/web-token").stat().st_mode & 0o77, 0)

    def test_it_needs_a_token_even_where_its_daemon_does_not(self):
        web = self.serve("--server", self.start().address)
        self.assertEqual([web.request("POST", "/api/about", Authorization=f"Bearer {token}")[0] for token in (web.token, "wrong")], [200, 401])

    def test_beyond_loopback_it_needs_tls(self):
        self.refuses(["web", "--listen", "0.0.0.0:0", "--data-dir", "web"], "TLS")
        web = self.serve(*self.certificate("IP:127.0.0.1,DNS:plans.example"), context=ssl.create_default_context(cafile=self.folder / "cert.pem"))
        self.assertTrue(web.url.startswith("https://"))
        self.assertEqual([web.request("POST", "/api/about", Host=name, Origin=f"https://{name}")[0] for name in ("plans.example", "other.example")], [200, 403])

    def test_a_name_is_never_a_path(self):
        web, secret = self.serve(), self.write("secret.csv", ROW)
        for name in ("..%2Fweb-token", "..", "a/b.csv", "%2Ftmp%2Fa.csv", "-o", "a%5Cb", "a%0Ab", "%FF", "a" * 300):
            self.assertEqual([web.request(method, f"{DESK}/{name}")[0] for method in ("PUT", "GET", "DELETE")], [400] * 3, name)
        for path in ("/examples/..%2F..%2F..%2FCMakeCache.txt", "/../web/web-token", "/api/desks/../web-token"):
            self.assertIn(web.request("GET", path)[0], (400, 404), path)
        self.assertEqual(web.request("PUT", f"{DESK}/row.csv", ROW)[0], 200)
        for path in (str(secret), "../../../../secret.csv", "row.csv#../secret.csv", "-"):
            self.assertIn("error", web.run("session open towers", path, radius="1"))
            for option in ("sites", "output", "save_instance", "start_from", "areas"):
                self.assertIn("error", web.run("session open towers", "row.csv", radius="1", **{option: path}), option)
        for command, options in [("web", {}), ("session forbid", {}), ("session map", {"server": "127.0.0.1:1"}), ("session map", {"token_file": "row.csv"})]:
            self.assertIn("error", web.run(command, "s1", **options))
        self.assertEqual(web.run("session open towers", "row.csv", radius="1")["result"]["output"], ["s1"])

    def test_a_users_files_are_their_own_until_their_token_is_revoked(self):
        ana, ben = (f"Bearer {self.token(name)}" for name in ("ana", "ben"))
        web = self.serve("--server", self.start().address)
        self.assertEqual(web.token, "")
        web.request("PUT", f"{DESK}/row.csv", ROW, Authorization=ana)
        self.assertEqual([web.request("GET", f"{DESK}/row.csv", Authorization=user)[0] for user in (ana, ben)], [200, 404])
        self.admin("token", "revoke", "ana")
        self.assertEqual(web.request("GET", f"{DESK}/row.csv", Authorization=ana)[0], 401)

    def test_uploads_and_requests_have_limits(self):
        web = self.serve("--max-upload", "100k")
        status, _, body = web.request("PUT", f"{DESK}/big.csv", Content_Length="100001")
        self.assertEqual((status, "limit of 0.1 MB" in body.decode()), (413, True))
        self.assertEqual([web.request("PUT", f"{DESK}/{i}.csv", b"x" * 90000)[0] for i in range(4)], [200] * 4)
        self.assertEqual(web.request("PUT", f"{DESK}/more.csv", Content_Length="90000")[0], 413)
        os.utime(next((self.folder / "web/desks").glob("*/*")), (0, 0))
        self.assertEqual(web.request("PUT", f"{DESK}/more.csv", b"x" * 90000)[0], 200)
        self.assertEqual(web.request("POST", "/api/call", Content_Length="9999999")[0], 413)
        for body in (b"", b"{", b"[]", b"\xff", {"method": "plan.wait", "params": {}}, {"method": "session.list", "params": 1}, {"command": "diff", "operands": [1, 2]}):
            for path in ("/api/call", DESK):
                self.assertEqual(json.loads(web.request("POST", path, body)[2])["error"]["kind"], "invalid_input", body)

    def read_a_fine_grid(self, web):
        web.request("PUT", f"{DESK}/towns.csv", (EXAMPLES / "austria-towns.csv").read_bytes())
        reply = web.run("session open towers", "towns.csv", radius="12km", candidates="400m")
        self.assertEqual(web.request("POST", "/api/about")[0], 200)
        eventually(lambda: not list((self.folder / "web/desks").glob("*/*/.*")))
        return str(reply)

    def test_reading_has_a_limit_on_time(self):
        self.assertIn("limit of 0.01 seconds", self.read_a_fine_grid(self.serve("--max-seconds", 0.01)))

    @unittest.skipIf(IS_SANITIZED, "a sanitizer cannot start under a limit on memory")
    def test_reading_has_a_limit_on_memory(self):
        self.assertIn("memory", self.read_a_fine_grid(self.serve("--max-memory", "30M")))

    def test_its_own_daemon_is_started_again_and_ends_with_it(self):
        web = self.serve()
        self.assertIn("another", self.rollout("web", "--listen", "127.0.0.1:0", "--data-dir", "web", "--no-browser", status=1).stderr)

        def children():
            return Path(f"/proc/{web.process.pid}/task/{web.process.pid}/children").read_text().split()
        first, = children()
        os.kill(int(first), signal.SIGKILL)
        second, = eventually(lambda: set(children()) - {first})
        eventually(lambda: web.request("POST", "/api/about")[0] == 200)
        web.stop()
        self.assertFalse(Path(f"/proc/{second}").exists())
        self.assertEqual(self.serve().token, web.token)
