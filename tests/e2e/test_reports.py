"""CSV, GeoJSON, and the map in a real browser."""
import base64
import csv

from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select

from browser import requested, start_browser
from harness import EXAMPLES, FIBRE, Case, eventually

MARKUP = "</script><img src=x onerror=document.title='run'><!--"


class Reports(Case):
    def setUp(self):
        super().setUp()
        self.write("towns.csv", f"id,name,lon,lat,year,penalty\na,=1+1,15,47,2027,\nb,{MARKUP},15.5,47,2028,\nc,Farm,16,47.2,2028,0.1\n")
        self.towers = ["towers", "towns.csv", "--radius", "5km"]

    def test_csv_has_a_row_for_each_build_and_no_formulas(self):
        rows = list(csv.DictReader(self.rollout(*self.towers, "--format", "csv").stdout.splitlines()))
        self.assertEqual([(row["year"], row["id"], row["name"], row["lon"]) for row in rows], [("2027", "a", "'=1+1", "15"), ("2028", "b", MARKUP, "15.5")])

    def test_ogrinfo_opens_the_geojson(self):
        self.rollout(*self.towers, "-o", "towers.geojson")
        self.assertRegex(self.run_program("ogrinfo", "-al", "towers.geojson").stdout, r"(?s)Feature Count: 3.*year \(Integer\) = 2027.*POINT \(15 47\).*left out")
        self.rollout(*FIBRE, "--time-limit", 0, "-o", "fibre.geojson")
        self.assertIn("Geometry: Line String", self.run_program("ogrinfo", "-al", "-so", "fibre.geojson").stdout)

    def open_page(self, name, *size):
        browser = start_browser(*size)
        self.addCleanup(browser.quit)
        browser.get((self.folder / name).as_uri())
        return browser

    def check_slider_and_silence(self, browser):
        def picture():
            return browser.execute_script("return document.querySelector('#map canvas').toDataURL()")
        last = picture()
        browser.find_element(By.ID, "slider").send_keys(Keys.HOME)
        self.assertEqual(browser.find_element(By.ID, "year").text, "2027")
        self.assertNotEqual(picture(), last)
        browser.find_element(By.ID, "slider").send_keys(Keys.END)
        self.assertEqual(picture(), last)
        self.check_silence(browser)

    def check_silence(self, browser):
        self.assertEqual(browser.get_log("browser"), [])
        urls = requested(browser)
        page = browser.current_url.split("#")[0]
        self.assertIn(page, urls)
        self.assertEqual([url for url in urls if url.startswith(("http", "file")) and url != page], [])

    def test_the_tower_map(self):
        self.rollout(*self.towers, "-o", "map.html")
        browser = self.open_page("map.html")
        browser.find_element(By.CSS_SELECTOR, "tbody tr").click()
        self.assertIn(MARKUP, browser.find_element(By.CLASS_NAME, "leaflet-popup-content").get_attribute("textContent"))
        self.check_slider_and_silence(browser)
        self.assertEqual(browser.title, "Tower rollout")
        self.assertIn("2 of 3 served", browser.find_element(By.ID, "status").text)
        Select(browser.find_element(By.ID, "list-choice")).select_by_visible_text("Left out, as of 2028")
        self.assertIn("Farm", browser.find_element(By.TAG_NAME, "tbody").text)

    def test_a_key_zooms_one_step_and_all_can_be_shown_again(self):
        self.rollout(*self.towers, "-o", "map.html")
        browser = self.open_page("map.html")

        def scale():
            return browser.find_element(By.CLASS_NAME, "leaflet-control-scale-line").get_attribute("outerHTML")
        whole = scale()
        browser.find_element(By.CLASS_NAME, "leaflet-control-zoom-in").click()
        one_step = scale()
        self.assertNotEqual(one_step, whole)
        browser.find_element(By.ID, "show-all").click()
        self.assertEqual(scale(), whole)
        for key, expected in [("+", one_step), ("-", whole), ("=", one_step), ("0", whole)]:
            browser.find_element(By.ID, "map").send_keys(key)
            self.assertEqual(scale(), expected, key)
        self.check_silence(browser)

    def test_the_map_of_a_plan_for_profit(self):
        self.rollout(*self.towers, "--objective", "profit", "--revenue", 0.4, "--column", "penalty=", "--horizon", 2035, "--spend", 1, "-o", "map.html")
        browser = self.open_page("map.html")
        self.assertEqual(browser.find_element(By.ID, "accounts").text.split("\n"), ["Cap", "1", "1", "Reached", "1", "2", "Served, of those due", "100%", "66.6%", "Cash flow", "-0.60", "-0.20"])
        self.assertIn("pays back in 2029", browser.find_element(By.ID, "proof").text)
        self.check_slider_and_silence(browser)

    def test_the_map_shows_upgrades_removals_and_loads(self):
        self.write("sites.csv", "id,lon,lat,cost,capacity,requires,built,opex,removal\nidle,14,47,0,,,yes,5,1\na,15,47,1,0.5,,,,\nup,15,47,1,2,a,,,\nb,15.5,47,1,4,,,,\n")
        self.rollout(*self.towers, "--sites", "sites.csv", "--objective", "npv", "-o", "map.html")
        browser = self.open_page("map.html")
        self.assertEqual(browser.find_element(By.ID, "accounts").text.split("\n"), ["Served, of those due", "100%", "66.6%", "Upgrades", "1", "0", "Sites removed", "1", "0",
                                                                                    "% of capacity used", "40", "31", "Full masts", "0", "0"])
        self.assertRegex(self.text_of(browser, "figures"), r"2\snew sites\s1\supgrade")
        self.assertIn("up: built in 2027", self.tell(browser, "view.plan.scene.builds.find(build => build.id === 'a').path[0]"))
        self.assertIn("Carries 1 of 2.5 in 2028.", self.popup(browser))
        browser.find_element(By.CSS_SELECTOR, "tbody tr").click()
        self.assertIn("Carries 1 of 4 in 2028", browser.find_element(By.CLASS_NAME, "leaflet-popup-content").get_attribute("textContent"))
        self.check_slider_and_silence(browser)

    def test_the_fibre_map(self):
        self.rollout(*FIBRE, "--time-limit", 0, "-o", "map.html")
        self.check_slider_and_silence(self.open_page("map.html"))

    def test_the_map_switches_between_scenarios(self):
        self.write("towns.csv", "id,lon,lat,year,scenario\na,15,47,2027,\nb,15.5,47,2028,high\nc,16,47.2,2028,high\nc,16,47.2,2029,low\n")
        self.rollout(*self.towers, "--probability", "high=30%", "-o", "map.html")
        browser = self.open_page("map.html")
        self.assertIn("Built in every scenario: 2 of its 2 new sites", browser.find_element(By.ID, "outcome").text)
        Select(browser.find_element(By.ID, "scenario")).select_by_value("high")
        eventually(lambda: "2 of its 3" in browser.execute_script("return document.getElementById('outcome')?.textContent ?? ''"))
        self.assertIn("Not in every one", browser.find_element(By.ID, "keys").text)
        Select(browser.find_element(By.ID, "list-choice")).select_by_index(1)
        self.assertEqual([row.split("\t")[1] for row in self.rows(browser)], ["c", "a"])

    def text_of(self, browser, name):
        return browser.execute_script("return document.getElementById(arguments[0])?.innerText ?? ''", name)

    def rows(self, browser):
        return browser.execute_script("return [...document.querySelectorAll('#rows tbody tr')].map(row => [...row.cells].map(cell => cell.textContent).join('\\t'))")

    def popup(self, browser):
        return browser.find_element(By.CLASS_NAME, "leaflet-popup-content").get_attribute("textContent")

    def tell(self, browser, spot):
        """By keyboard, with that spot under the cross."""
        browser.execute_script(f"view.host.atlas.map.closePopup().setView(view.host.atlas.locate({spot}), 17, {{animate: false}})")
        browser.find_element(By.ID, "map").send_keys(Keys.ENTER)
        return self.popup(browser)

    def check_prints_on_one_page(self, browser, *words):
        self.write("page.pdf", base64.b64decode(browser.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})["data"]))
        self.assertRegex(self.run_program("pdfinfo", "page.pdf").stdout, r"(?s)Pages: +1\n.*size: +84\d[.\d]* x 59")
        text = " ".join(self.run_program("pdftotext", "page.pdf", "-").stdout.split())
        self.assertEqual([word for word in words if word not in text], [])
        self.run_program("pdftoppm", "-r", 30, "-singlefile", "page.pdf", "page")
        pixels = (self.folder / "page.ppm").read_bytes().split(b"\n", 3)[3]
        self.assertGreater(sum(abs(red - blue) > 60 for red, blue in zip(pixels[::3], pixels[2::3])), 100)

    def test_streets_lead_with_money_and_kilometres_and_print_whole(self):
        self.rollout("fibre", f"{EXAMPLES}/karhula.osm.pbf#buildings", "--root", "26.95,60.53", "--cost-per-metre", 45, "--time-limit", 0,
                     "--currency", "EUR", "--title", MARKUP, "-o", "map.html")
        browser = self.open_page("map.html")
        self.assertEqual(browser.title, MARKUP)
        self.assertRegex(self.text_of(browser, "figures"), r"€4\.\d+M\stotal investment\s+9\d(\.\d)? km\sof new route\s+2,219\s(?s:.*)€45,000\sfor each km")
        self.assertLessEqual(browser.find_element(By.TAG_NAME, "aside").text.count("%"), 1)
        self.assertIn("katu", self.text_of(browser, "rows"))
        self.assertEqual(browser.execute_script("return [view.plan.scene.roots.length, view.plan.scene.routes.length > 200, view.canvas.labelled.length > 1]"), [1, True, True])
        self.assertEqual(browser.find_elements(By.ID, "background"), [])
        self.assertIn("openstreetmap.org/copyright", browser.find_element(By.LINK_TEXT, "© OpenStreetMap contributors").get_attribute("href"))
        self.check_prints_on_one_page(browser, "total investment", "Cost per metre", "Not built")
        self.check_silence(browser)

    def test_a_design_leads_with_the_cost_for_a_home_and_shows_hubs_and_cables(self):
        self.rollout("fibre", f"{EXAMPLES}/karhula.osm.pbf#buildings", "--root", "26.95,60.53", "--cost-per-metre", 45, "--equipment", EXAMPLES / "central-split.csv",
                     "--time-limit", 0, "-o", "map.html")
        browser = self.open_page("map.html")
        self.assertRegex(self.text_of(browser, "figures"), r"^[\d,]+\sfor each home passed")
        self.assertRegex(self.text_of(browser, "tables"), r"(?s)Bill of quantities.*box, cabinet.*trench, drop\s[\d,]+ m")
        hubs = browser.execute_script("return view.canvas.plant.length")
        browser.find_element(By.ID, "cables").click()
        self.assertGreater(browser.execute_script("return view.canvas.plant.length"), hubs + 2219)
        self.assertRegex(browser.execute_script("return view.describe(view.plan.scene.demand[0]).join()"), r"On terminal \d+\.\d+, [\d,]+ m from the exchange, with a loss of \d\d\.\d dB")
        self.check_prints_on_one_page(browser, "for each home passed", "Bill of quantities")
        self.check_silence(browser)

    def test_tiles_are_fetched_only_when_asked_for_and_have_a_credit(self):
        self.refuses([*self.towers, "--tiles", 'https://a.invalid" onload="x/{z}/{x}/{y}', "-o", "map.html"], "--tiles")
        self.rollout(*self.towers, "--tiles", "https://tiles.invalid/{z}/{x}/{y}.png", "--tiles-credit", MARKUP, "--currency", MARKUP, "-o", "map.html")
        browser = self.open_page("map.html")
        self.check_silence(browser)
        browser.find_element(By.ID, "background").click()
        self.assertEqual(browser.find_element(By.LINK_TEXT, MARKUP).get_attribute("href"), "https://tiles.invalid/")
        self.assertIn("ERR_NAME_NOT_RESOLVED", eventually(lambda: browser.get_log("browser"))[0]["message"])

    def test_a_point_of_a_sweep_shows_its_plan(self):
        self.rollout(*self.towers[:2], "--objective", "served", "--vary", "spend=0..2/3", "--vary", "radius=5km,50km", "-o", "sweep.html")
        browser = self.open_page("sweep.html")
        self.assertIn("spend 2, radius 50km", self.text_of(browser, "picked"))
        self.assertEqual(len(browser.find_elements(By.CSS_SELECTOR, "#curve .band")), 2)
        browser.find_elements(By.CSS_SELECTOR, "#curve circle")[1].send_keys(Keys.ENTER)
        eventually(lambda: "spend 1, radius 5km" in self.text_of(browser, "picked"))
        self.assertIn("2 of 3 served", self.text_of(browser, "status"))
        self.assertEqual(browser.switch_to.active_element.get_attribute("id"), "run-1")
        browser.back()
        eventually(lambda: "spend 2, radius 50km" in self.text_of(browser, "picked"))
        browser.forward()
        eventually(lambda: "spend 1, radius 5km" in self.text_of(browser, "picked"))
        self.check_prints_on_one_page(browser, "Shown: spend 1", "Reach of a site", "Built in every plan, 2028", "Left out, 2028: Farm", "Served, of those due")
        self.check_silence(browser)

    def test_two_plans_on_one_map(self):
        self.rollout(*self.towers, "-o", "new.json")
        self.write("towns.csv", "id,name,lon,lat,year\na,A,15,47,2028\nz,Gone,15.2,47.1,2027\n")
        self.rollout(*self.towers, "-o", "old.json")
        self.rollout("diff", "old.json", "new.json", "-o", "diff.html")
        browser = self.open_page("diff.html")
        self.assertEqual(self.rows(browser), [f"Added\t{MARKUP}\t2028", "Dropped\tGone\t2027", "Brought forward\t=1+1\t2028 → 2027"])
        browser.find_element(By.CSS_SELECTOR, "#rows tbody tr").click()
        self.assertIn(MARKUP, browser.find_element(By.CLASS_NAME, "leaflet-popup-content").get_attribute("textContent"))
        self.assertEqual(browser.execute_script("return view.canvas.scene.builds.length"), 3)
        self.check_silence(browser)

    def test_a_difference_has_its_removals_value_and_sites_of_one_name(self):
        sites = "id,name,lon,lat,cost,built,opex,removal\nidle,Idle,14,47,0,yes,5,{}\na,Twin,15,47,1,,,\nb,Twin,15.5,47,1,,,\nz,Other,15,47,{},,,\ny,Other,15.5,47,{},,,\n"
        for name, prices in (("old.json", (100, 0.5, 0.5)), ("new.json", (1, 2, 2))):
            self.rollout(*self.towers, "--sites", self.write("sites.csv", sites.format(*prices)), "--objective", "npv", "--column", "year=", "--years", 2027, "-o", name)
        self.rollout("diff", "old.json", "new.json", "-o", "diff.html")
        browser = self.open_page("diff.html")
        self.assertEqual(self.rows(browser), ["Added\tTwin\t2027", "Added\tTwin\t2027", "Dropped\tOther\t2027", "Dropped\tOther\t2027", "Added\tRemoval of Idle\t2027"])
        self.assertRegex(self.text_of(browser, "costs"), r"Value\s+6.1\s+3.1\s+-3")

    def test_any_point_of_a_street_answers_and_a_place_is_found_by_name(self):
        self.rollout("fibre", f"{EXAMPLES}/karhula.osm.pbf#buildings", "--root", "26.95,60.53", "--cost-per-metre", 45, "--time-limit", 0, "-o", "map.html")
        browser = self.open_page("map.html", 500, 800)
        self.assertEqual(browser.execute_script("""const {canvas, host: {atlas}} = view;
            return canvas.scene.builds.filter(build => build.label === 'Lautakatontie').flatMap(build => build.path).filter(spot => {
              const [x, y] = canvas.onScreen(spot);
              return !canvas.find({x, y}, 1.5);
            }).length"""), 0)
        browser.find_element(By.ID, "points").click()
        self.assertRegex(self.tell(browser, "view.plan.scene.builds.findLast(build => build.label === 'Lautakatontie').middle()"), "This stretch is built in.*The whole street, in all years")
        browser.find_element(By.ID, "sort-3").send_keys(Keys.ENTER, Keys.ENTER)
        self.assertIn("2,220 drops", self.rows(browser)[0])
        browser.find_element(By.ID, "search").send_keys("otsolan kou")
        browser.find_element(By.ID, "row-0").send_keys(Keys.ENTER)
        self.assertIn("Otsolan Koulu", self.popup(browser))
        self.assertTrue(browser.execute_script("const box = document.querySelector('.leaflet-popup').getBoundingClientRect(); return box.top >= 0 && box.bottom <= innerHeight && box.left >= 0"))
        browser.switch_to.active_element.send_keys(Keys.ESCAPE)
        self.assertEqual(browser.switch_to.active_element.get_attribute("id"), "row-0")
        self.check_silence(browser)

    def test_many_years_each_have_their_figures_and_the_base_of_a_share_is_named(self):
        self.rollout(*self.towers, "--years", "2027-2038", "--opex", "10%", "--objective", "npv", "-o", "map.html")
        browser = self.open_page("map.html")
        self.assertRegex(self.text_of(browser, "years"), r"(?s)Running costs.*2027\s+1\s+0.10.*2038\s+0\s+0.20")
        browser.find_element(By.ID, "row-0").click()
        slider, player = browser.find_element(By.ID, "slider"), browser.find_element(By.ID, "play")
        slider.send_keys(Keys.HOME)
        self.assertEqual(slider.get_attribute("aria-valuetext"), "2027")
        self.assertIn("100% of the places due by then, and 33.3% of all", self.text_of(browser, "status"))
        player.click()
        self.assertEqual(player.get_attribute("aria-label"), "Pause")
        player.click()
        self.assertEqual(browser.execute_script("return view.timer"), 0)
        self.check_prints_on_one_page(browser, "2038", "Left out, 2038")
        self.assertEqual(browser.find_elements(By.CLASS_NAME, "leaflet-popup"), [])
