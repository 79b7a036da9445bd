"""What gets installed, and how it runs under systemd."""
import os
import re
import socket
import subprocess

from harness import BUILD, TIMEOUT, EXAMPLES, ROLLOUTD, ROOT, Client, eventually
from web import DESK, WebCase


class Install(WebCase):
    def check_plans_austria(self, prefix):
        towns = prefix / "share/rollout/examples/austria-towns.csv"
        self.assertIn("2031", self.run_program(prefix / "bin/rollout", "towers", towns, "--radius", "12km", "--time-limit", 0, "-o", "-", "-o", "map.html").stdout)
        web = self.serve(program=prefix / "bin/rollout")
        self.assertIn(b"import", web.request("GET", "/web/app/main.js")[2])
        web.request("PUT", f"{DESK}/towns.csv", web.request("GET", "/examples/austria-towns.csv")[2])
        self.assertEqual(web.run("session open towers", "towns.csv", radius="12km")["result"]["output"], ["s1"])

    def test_an_installed_prefix_works_from_another_folder(self):
        prefix = self.folder / "prefix"
        self.run_program("cmake", "--install", BUILD, "--prefix", prefix)
        self.check_plans_austria(prefix)
        flags = self.run_program("pkg-config", "--cflags", "--libs", "rollout", PKG_CONFIG_PATH=str(next(prefix.glob("**/pkgconfig")))).stdout.split()
        self.run_program("cc", prefix / "share/rollout/examples/plan_towers.c", *flags, "-o", "example")
        self.assertRegex(self.run_program("./example", prefix / "share/rollout/examples/austria-towns.csv").stdout, r"2031: \d+ towers\nvalue \d{3},")
        exported = self.run_program("nm", "-D", "--defined-only", "-j", next(prefix.glob("**/librollout.so"))).stdout.split()
        self.assertEqual([name for name in exported if not name.startswith("rollout_")], [])
        for page in prefix.glob("share/man/*/*"):
            self.assertEqual(self.run_program("man", "--warnings", "-l", page).stderr, "")
        units = list(prefix.glob("lib/systemd/system/*"))
        self.assertEqual((len(units), self.run_program("systemd-analyze", "verify", "--man=no", *units).stderr), (4, ""))
        for page in prefix.glob("share/doc/**/*.md"):
            for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")

    def layout(self, folder, members):
        """The size of each struct and the offset of each member, under the header in this folder."""
        lines = "".join(f'printf("%zu\\n", {"offsetof" if member else "sizeof"}({name}{member and ", " + member}));' for name, member in members)
        self.run_program("cc", self.write("layout.c", f"#include <rollout.h>\n#include <stdio.h>\nint main(void) {{ {lines} }}"), "-I", folder, "-o", "layout")
        return self.run_program("./layout").stdout

    def test_the_released_example_still_works_and_never_meets_another_layout(self):
        released, current = ROOT / "tests/released", ROOT / "lib/include"
        header = re.sub(r"/\*.*?\*/", "", (released / "rollout.h").read_text(), flags=re.S)
        members = [(name, member) for body, name in re.findall(r"typedef struct {(.*?)} (\w+);", header, re.S)
                   for member in ["", *re.findall(r"(\w+)(?:\[\d+\])?[;,]", re.sub(r"\(\*(\w+)\)\(.*\)", r"\1", body))]]
        self.assertIn(("rollout_options", "on_progress"), members)
        keeps_soname = "[librollout.so.1]" in self.run_program("readelf", "-d", BUILD / "lib/librollout.so").stdout
        self.assertEqual(keeps_soname, self.layout(released, members) == self.layout(current, members))
        for folder in [current, released][:1 + keeps_soname]:
            self.run_program("cc", "-Wall", "-Werror", self.write("example.c", (released / "plan_towers.c").read_text()), "-I", folder,
                             "-L", BUILD / "lib", "-lrollout", "-o", "example")
            output = self.run_program("./example", EXAMPLES / "austria-towns.csv", LD_LIBRARY_PATH=str(BUILD / "lib")).stdout
            self.assertRegex(output, r"2031: \d+ towers\nvalue \d{3},")

    def test_the_package_holds_everything(self):
        self.run_program("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", ".")
        package = next(self.folder.glob("*.deb"))
        self.assertIn("libglpk", self.run_program("dpkg-deb", "--field", package, "Depends").stdout)
        self.run_program("dpkg-deb", "--extract", package, "root")
        for pattern in ("etc/rollout/rolloutd.conf", "usr/bin/rolloutd", "usr/**/librollout.so.[0-9]", "usr/include/rollout.h", "usr/**/rollout.pc",
                        "usr/lib/systemd/system/rolloutd.service", "usr/share/man/man8/*", "usr/share/bash-completion/completions/rollout"):
            self.assertTrue(list((self.folder / "root").glob(pattern)), pattern)
        self.check_plans_austria(self.folder / "root/usr")

    def test_socket_activation_readiness_and_the_watchdog(self):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            address = f"127.0.0.1:{probe.getsockname()[1]}"
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notify:
            notify.bind(os.fspath(self.folder / "notify"))
            notify.settimeout(TIMEOUT)
            process = subprocess.Popen(["systemd-socket-activate", "-l", address, "-E", f"NOTIFY_SOCKET={self.folder}/notify", "-E", "WATCHDOG_USEC=2000000",
                                        ROLLOUTD, "--data-dir", self.folder / "data"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            self.addCleanup(process.kill)

            def connect():
                try:
                    return Client(address)
                except ConnectionRefusedError:
                    return None
            call = eventually(connect)
            self.addCleanup(call.close)
            self.assertEqual(call("ping"), "pong")
            self.assertEqual([notify.recv(100), notify.recv(100)], [b"READY=1", b"WATCHDOG=1"])
            process.terminate()
            eventually(lambda: notify.recv(100) == b"STOPPING=1")
            self.assertEqual(process.wait(TIMEOUT), 0)
