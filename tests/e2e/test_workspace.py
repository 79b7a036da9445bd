"""A planner's whole job in a real browser, by keyboard alone."""
import re
import shlex

import openpyxl
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from browser import requested, start_browser
from harness import eventually
from test_projects import line
from web import WebCase

MARKUP = "<img src=x onerror=document.title='run'>"
TOWNS = f"id,name,lon,lat,Folk,year\na,{MARKUP},15,47,100,2027\nb,Bach,15.5,47,200,2028\nc,Farm,16,47.2,1,2028\n,Nowhere,,,5,2028\n"
SITES = "id,name,lon,lat,cost\nA,Alm,15,47.01,100\nB,Berg,15.5,47.01,100\nB2,Bühel,15.5,46.99,150\nC,Cliff,16,47.21,900\n"


class Planner:
    def __init__(self, case, url, *size):
        self.case, self.url, self.browser = case, url.split("#")[0], start_browser(*size)
        case.addCleanup(self.browser.quit)
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(case.folder / "downloads")})
        self.browser.get(url)

    def text(self, name):
        return self.browser.execute_script("return document.querySelector(arguments[0])?.innerText ?? ''", name if re.search("[#. ]|^dialog", name) else f"#{name}")

    def sees(self, name, pattern):
        try:
            eventually(lambda: re.search(pattern, self.text(name), re.S))
        except AssertionError:
            self.case.fail(f"{name} never showed {pattern}:\n{self.text('html body')}\n{self.browser.get_log('browser')}")

    def keys(self, name, *keys):
        def send():
            try:
                return any(control.send_keys(*keys) or True for control in self.browser.find_elements(By.CSS_SELECTOR, f"#{name}:not([aria-busy=true], :disabled)"))
            except StaleElementReferenceException:
                return False
        try:
            eventually(send)
        except AssertionError:
            self.case.fail(f"there never was a {name}:\n{self.text('html body')}\n{self.browser.get_log('browser')}")

    def press(self, *names):
        for name in names:
            self.keys(name, Keys.ENTER)

    def fill(self, **texts):
        for name, text in texts.items():
            name = name.replace("_", "-")
            control = eventually(lambda: self.browser.find_elements(By.ID, name))[0]
            for summary in control.find_elements(By.XPATH, "ancestor::details[not(@open)]/summary"):
                summary.send_keys(Keys.ENTER)
            if control.tag_name == "select":
                position = [choice.text.startswith(text) for choice in control.find_elements(By.TAG_NAME, "option")].index(True)
                self.keys(name, Keys.HOME, *[Keys.DOWN] * position)
            else:
                self.keys(name, Keys.CONTROL, "a", Keys.NULL, Keys.DELETE, str(text))

    def start(self, kind, *files, **texts):
        self.press("new")
        self.fill(kind=kind)
        self.keys("files", "\n".join(map(str, files)))
        self.sees("dropped", files[-1].name)
        self.fill(**texts)
        self.press("read")

    def plan(self, value):
        self.press("solve")
        self.shows_plan(value)

    def shows_plan(self, value):
        self.sees("objective", rf"is \D?{value}\b")
        eventually(lambda: self.text("solve") == "Search further" and not self.text("waiting") and self.text("proof").startswith("Proven"))

    def pick(self, name):
        self.fill(search=name)
        self.press("row-0")
        self.sees(".leaflet-popup", re.escape(name))

    def click_map(self, *steps):
        """Enter, after each group of arrow keys."""
        for arrows in steps:
            for arrow in arrows:
                self.browser.find_element(By.ID, "map").send_keys(arrow)
                eventually(lambda: not self.browser.find_elements(By.CLASS_NAME, "leaflet-pan-anim"))
            self.press("map")

    def download(self, name, pattern):
        self.press(name)
        return eventually(lambda: list((self.case.folder / "downloads").glob(pattern)))[0]

    def was_quiet(self, expected="^$"):
        self.case.assertEqual([entry["message"] for entry in self.browser.get_log("browser") if not re.search(expected, entry["message"])], [])
        self.case.assertEqual([url for url in requested(self.browser) if url.startswith("http") and not url.startswith(self.url)], [])


class Workspace(WebCase):
    def start_towers(self, planner):
        planner.start("Towers", self.write("towns.csv", TOWNS), self.write("sites.csv", SITES), name="North", option_skip_unplaced="Leave")
        planner.sees("account", "3 of 4 lines used")

    def test_towers_from_files_to_a_closed_year(self):
        me = Planner(self, self.serve().url)
        me.sees("screen", "There is none yet")
        self.assertNotIn("token", me.browser.current_url)
        me.start("Towers", self.write("towns.csv", TOWNS), self.write("sites.csv", SITES), name="North", option_radius="far")
        me.sees("option-radius-error", "far")
        me.fill(option_radius="5km")
        me.press("read")
        me.sees("dropped", "line 5")
        me.fill(option_skip_unplaced="Leave")
        me.press("read")
        me.sees("account", "3 of 4 lines used; left out.*not used:.*Folk")
        me.press("correct")
        me.fill(column_header="Folk")
        me.press("accept")
        me.sees("figures", r"301\sin weight")

        me.press("next")
        me.fill(option_coverage="2027=most", option_currency="EUR")
        me.press("save-objective")
        me.sees("option-coverage-error", "most")
        self.assertEqual(me.browser.switch_to.active_element.get_attribute("id"), "option-coverage")
        me.fill(option_coverage="2027=90%")
        me.press("save-objective")
        me.shows_plan(300)
        me.pick("Farm")
        me.sees(".leaflet-popup", "never served.*Why:.*costs €900")
        me.press("require")
        me.sees("news", 'Required "Farm"')
        me.plan("1,200")
        me.pick("Berg")
        me.press("forbid-own")
        me.sees("stale", "changed")
        me.plan("1,250")
        me.press("changes")
        me.sees("rows", r"Added\sBühel.*Dropped\sBerg")
        me.sees("costs", r"In all.*\+€50")
        me.press("tab-plan", "undo")
        me.sees("news", "Took back")
        me.plan("1,200")
        me.press("add-site", "give-up", "tab-data")
        me.pick("Cliff")
        me.press("reprice-own")
        me.fill(price=500)
        me.press("accept")
        me.sees("news", "Repriced")
        me.press("add-site")
        me.click_map([])
        me.fill(site_name="Mine", site_cost=7, site_year="In 2028")
        me.press("accept")
        me.sees("news", 'Added the site "Mine"')
        me.press("tab-plan")
        me.plan("(807|307)")
        me.pick("Mine")

        me.press("approve", "tab-team", "close-year")
        me.keys("as-built", str(self.write("built.csv", "name,cost\nAlm,130\n")))
        me.press("accept")
        me.sees("actuals", r"2027\s+100\s+130\s+\+30")
        me.browser.refresh()
        me.sees("history", 'Closed 2027.*Forbade "Berg".*Opened from towns.csv')
        me.press("tab-plan")
        me.plan("(607|107)")
        me.press("tab-export")
        self.assertIn("builds", openpyxl.load_workbook(me.download("take-xlsx", "*.xlsx")).sheetnames)
        self.assertIn(b"<title>", me.download("take-html", "*.html").read_bytes())
        self.check_command_repeats(me, "(607|107)")
        self.assertEqual(me.browser.title, "North – Rollout")
        me.was_quiet()

    def check_command_repeats(self, me, value):
        for control in me.browser.find_elements(By.CSS_SELECTOR, "[id^=input-]"):
            path = me.download(control.get_attribute("id"), control.text)
            self.write(path.name, path.read_bytes())
        self.assertRegex(self.rollout(*shlex.split(me.text("command").replace("\\\n", ""))[1:]).stderr, rf": \D?{value}, found in")

    def test_fibre_is_edited_on_the_map_and_compared(self):
        streets = [line("Short St", [10, 50], [10.002, 50]), line("Long Way", [10, 50], [10, 50.001], [10.002, 50.001], [10.002, 50])]
        me = Planner(self, self.serve().url, 820, 1100)
        me.start("Fibre", self.write("homes.csv", "id,name,lon,lat,year\na,Mill,10.002,50,2027\n"), self.write("streets.geojson", {"type": "FeatureCollection", "features": streets}),
                 option_root="10,50", option_cost_per_metre=1)
        me.press("tab-plan")
        me.plan("142")
        self.assertLessEqual(me.browser.execute_script("return document.documentElement.scrollWidth - innerWidth"), 0)
        me.click_map([])
        me.sees(".leaflet-popup", "Short St.*This stretch is built")
        me.press("forbid-street")
        me.sees("stale", "changed")
        me.plan("365")
        me.press("undo")
        me.sees("news", "Took back")
        me.press("draw-area")
        me.click_map([Keys.UP], [Keys.DOWN, Keys.DOWN, Keys.LEFT], [Keys.RIGHT, Keys.RIGHT])
        me.press("finish", "forbid-area")
        me.sees("news", "Forbade the routes in an area")
        me.plan("365")
        me.press("undo")
        me.sees("news", "Took back")
        me.press("add-street")
        me.click_map([Keys.LEFT, Keys.UP], [Keys.UP, Keys.UP])
        me.press("finish")
        me.fill(street_name="Cut")
        me.press("accept")
        me.sees("news", 'Added the street "Cut"')
        me.plan("142")

        me.press("tab-compare", "add-what-if")
        me.fill(what_if_option="Cost of a metre of route", what_if_value="dear")
        me.press("accept")
        me.sees("dialog", '"dear"')
        me.fill(what_if_value=10)
        me.press("accept")
        me.sees("what-ifs", r"Cost of a metre of route\s1\s10\sValue\s142.\d+\s1,429")
        me.fill(sweep_option="Cost of a metre of route", sweep_value="1..3/3")
        me.press("run-sweep")
        me.sees("picked", "cost-per-metre 3")
        me.press("run-0")
        me.sees("picked", "cost-per-metre 1")
        me.press("tab-export")
        self.assertGreater(me.download("take-gpkg", "*.gpkg").stat().st_size, 1000)
        self.check_command_repeats(me, r"142\.\d+")
        me.press("tab-ask")
        me.fill(option_spend=1)
        me.press("save-objective")
        me.sees("side", "No plan can do what is asked.*Infeasible")
        me.was_quiet()

    def test_backhaul_is_watched_stopped_and_outlasts_a_restart(self):
        web = self.serve()
        me = Planner(self, web.url)
        me.press("example-3", "next")
        me.sees("where", "in the hills")
        me.fill(option_time_limit=3000, option_microwave_cost="30k")
        me.press("save-objective")
        me.sees("progress", r"proven within [\d.]+%")
        me.browser.get("about:blank")
        me.browser.get(me.url)
        me.sees("projects", "Planned")
        me.press("projects a")
        me.sees("figures", "by microwave")
        me.was_quiet()
        web.stop()
        me.sees("lost", "connection is lost")
        self.serve(listen=web.address)
        eventually(lambda: not me.browser.find_element(By.ID, "lost").is_displayed())
        me.press("stop", "approve")
        me.sees("about-plan", "Approved")
        me.was_quiet("Failed to load resource")

    def test_a_team_sees_each_others_changes_and_loses_none(self):
        tokens = {name: self.token(name) for name in ("ana", "ben")}
        web = self.serve("--server", self.start().address)
        ana, ben = Planner(self, web.url), Planner(self, web.url)
        ben.fill(token="wrong" + Keys.ENTER)
        ben.sees("form .error", "token")
        ben.was_quiet("401")
        for planner, token in zip((ana, ben), tokens.values()):
            planner.fill(token=token + Keys.ENTER)
        self.start_towers(ana)
        ana.press("tab-plan")
        ana.plan("1,200")
        ana.press("tab-team")
        ana.fill(colleague="ben" + Keys.ENTER)
        ana.sees("screen", "ben may look")
        ben.browser.refresh()
        ben.press("projects a")
        ben.pick("Alm")
        self.assertEqual(ben.browser.find_elements(By.CSS_SELECTOR, "#solve, #approve, #tools, #forbid-own"), [])
        ben.press("tab-compare", "add-what-if")
        ben.fill(what_if_option="Reach of a site", what_if_value="50km")
        ben.press("accept")
        ben.sees("what-ifs", r"Value\s1,200\s200")
        ben.press("tab-ask")
        ben.sees("screen", "You may look")

        ana.fill(access="Look and", colleague="ben" + Keys.ENTER)
        ben.keys("option-opex", "5%")
        ana.press("tab-ask")
        ana.fill(option_spend="2k")
        ana.press("save")
        ben.sees("news", "ana: Changed most to spend in a year: 2k")
        ben.press("save")
        ben.sees("clash", "ana.*2k")
        ben.press("accept")
        ana.sees("news", "ben: Changed running cost")
        for planner in (ana, ben):
            eventually(lambda: [planner.browser.execute_script(f"return document.getElementById('option-{name}').value") for name in ("spend", "opex")] == ["2k", "5%"])
        ana.press("tab-team", "unshare-ben")
        ben.sees("screen", "not shared with you")
        ana.press("delete", "accept")
        ana.sees("screen", "There is none yet")
        ana.was_quiet()
        ben.was_quiet()
