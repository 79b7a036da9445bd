"""What the manual shows, works."""
import json
import os
import re
import shutil
import subprocess

import openpyxl
from harness import BUILD, EXAMPLES, TIMEOUT, ROOT, Case


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S)


def without_times(line):
    return json.loads(re.sub(r'"seconds":[\d.e-]+', '"seconds":0', line))


class Docs(Case):
    def test_the_protocol_transcript_replays_through_nc(self):
        lines = blocks("docs/protocol.md", "console")[0].splitlines()
        host, port = self.start().address.split(":")
        sent = "".join(line[2:] + "\n" for line in lines if line.startswith("> "))
        received = subprocess.run(["nc", "-N", host, port], input=sent, capture_output=True, text=True, timeout=TIMEOUT).stdout
        self.assertEqual(list(map(without_times, received.splitlines())), [without_times(line[2:]) for line in lines if line.startswith("< ")])

    def test_the_instance_on_the_formats_page_gives_the_schedule_there(self):
        instance, design, with_scenarios, schedule = blocks("docs/formats.md", "json")
        self.assertEqual(self.plan("solve", self.write("design.json", design))["value"], 2000 + 600 + 70 + 900 + 35 + 2 * 25)
        self.assertEqual(self.plan("solve", self.write("futures.json", with_scenarios))["value"], 9.8)
        self.assertEqual(dict(self.plan("solve", self.write("instance.json", instance)), seconds=0), dict(json.loads(schedule), seconds=0))

    def test_the_guide_runs(self):
        for path in EXAMPLES.iterdir():
            self.write(path.name, path.read_bytes())
        script = 'rollout() { case $1 in diff | profile) command rollout "$@";; *) command rollout "$@" --time-limit 0.5;; esac; }\n' + "".join(blocks("docs/guide.md", "sh"))
        output = self.run_program("sh", "-ec", script, PATH=f"{BUILD}/bin:{os.environ['PATH']}").stdout
        self.assertIn("Brought forward", output)
        plan, replan = self.read("plan.json"), self.read("replan.json")
        last = list(openpyxl.load_workbook(self.folder / "licence.xlsx")["years"].values)
        self.assertGreaterEqual(last[-1][last[0].index("served")], 0.98 * last[-1][last[0].index("demand")])
        self.assertTrue(plan["levels"][0]["build"])
        self.assertCountEqual(plan["levels"][0]["build"], replan["levels"][0]["build"])
        self.assertTrue((self.folder / "towers.html").exists() and (self.folder / "fibre.gpkg").exists())

    def test_the_layer_check_fails_on_an_include_that_goes_upward_or_sideways(self):
        for folder in ("lib", "proto", "daemon", "clients", "docs"):
            shutil.copytree(ROOT / folder, self.folder / folder)
        check = ["/usr/bin/python3", "-B", ROOT / "tests/layers.py", "."]
        self.run_program(*check)
        wrong = {"lib/model/a.c": "engine/task.h", "lib/problems/cut/a.c": "../towers/towers.h", "daemon/store/a.c": "runtime/worker.h",
                 "clients/settings/a.c": "report/facts/report.h", "clients/report/a.c": "cli/destinations.h", "lib/attic/a.c": "base/arena.h"}
        (self.folder / "lib/attic").mkdir()
        for path, header in wrong.items():
            self.write(path, f'#include "{header}"\n')
        self.assertEqual({line.split(":")[0] for line in self.run_program(*check, status=1).stderr.splitlines()}, set(wrong))

    def test_every_link_and_named_file_exists(self):
        for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
            for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")
            for target in re.findall(r"`((?:lib|proto|daemon|clients|tests|deploy)/[\w./-]*)`", page.read_text()):
                self.assertTrue((ROOT / target).exists(), f"{page.name}: {target}")
