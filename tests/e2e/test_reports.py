"""CSV, GeoJSON, and the map in a real browser."""
import csv
import json

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select

from harness import FIBRE, Case, eventually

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

    def open_page(self, name):
        options = webdriver.ChromeOptions()
        for flag in ("--headless=new", "--no-sandbox", "--disable-dev-shm-usage", "--window-size=1300,800", "--host-resolver-rules=MAP * ~NOTFOUND"):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        browser = webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)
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
        self.assertEqual(browser.get_log("browser"), [])
        events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
        urls = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
        self.assertIn(browser.current_url, urls)
        self.assertEqual([url for url in urls if url.startswith(("http", "file")) and url != browser.current_url], [])

    def test_the_tower_map(self):
        self.rollout(*self.towers, "-o", "map.html")
        browser = self.open_page("map.html")
        browser.find_element(By.CSS_SELECTOR, "tbody tr").click()
        self.assertIn(MARKUP, browser.find_element(By.CLASS_NAME, "leaflet-popup-content").get_attribute("textContent"))
        self.check_slider_and_silence(browser)
        self.assertEqual(browser.title, "Tower rollout")
        self.assertIn("2 of 3 served", browser.find_element(By.ID, "status").text)
        browser.find_element(By.ID, "switch-list").click()
        self.assertIn("Farm", browser.find_element(By.TAG_NAME, "tbody").text)

    def test_the_map_of_a_plan_for_profit(self):
        self.rollout(*self.towers, "--objective", "profit", "--revenue", 0.4, "--column", "penalty=", "--horizon", 2035, "--spend", 1, "-o", "map.html")
        browser = self.open_page("map.html")
        self.assertEqual(browser.find_element(By.ID, "accounts").text.split("\n"), ["Cap", "1", "1", "Reached", "1", "2", "Cash flow", "-0.6", "-0.2"])
        self.assertIn("pays back in 2029", browser.find_element(By.ID, "proof").text)
        self.check_slider_and_silence(browser)

    def test_the_map_shows_upgrades_removals_and_loads(self):
        self.write("sites.csv", "id,lon,lat,cost,capacity,requires,built,opex,removal\nidle,14,47,0,,,yes,5,1\na,15,47,1,0.5,,,,\nup,15,47,1,2,a,,,\nb,15.5,47,1,4,,,,\n")
        self.rollout(*self.towers, "--sites", "sites.csv", "--objective", "npv", "-o", "map.html")
        browser = self.open_page("map.html")
        self.assertEqual(browser.find_element(By.ID, "accounts").text.split("\n"), ["Upgrades", "1", "0", "Sites removed", "1", "0", "% of capacity used", "40", "31"])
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
        self.assertIn("2 of its 2 new sites are built in every scenario", browser.find_element(By.ID, "outcome").text)
        Select(browser.find_element(By.ID, "scenario")).select_by_value("high")
        eventually(lambda: "2 of its 3" in browser.execute_script("return document.getElementById('outcome')?.textContent ?? ''"))
        self.assertIn("Not in every one", browser.find_element(By.ID, "keys").text)
