"""Towers on made-up terrain, where the right answer can be worked out by hand."""
import csv
import math
import signal
import struct
import subprocess
import zipfile

import openpyxl
from harness import ROLLOUT, TIMEOUT, Case

DEGREE = 6371008.8 * math.pi / 180
RADIO = ["--frequency", "800MHz", "--height", "30m", "--power", "58dBm", "--signal", "-80dBm"]


def at(east, north=0):
    """So many metres from the middle of the tile N00E010."""
    return f"{10.5 + east / DEGREE / math.cos(math.radians(0.5)):.7f},{0.5 + north / DEGREE:.7f}"


def tile(height_at):
    """With heights that change only from west to east, by the metres from its middle."""
    return struct.pack(">1201h", *(round(height_at((column - 600) * DEGREE / 1200)) for column in range(1201))) * 1201


def ridge(height):
    return lambda east: 100 + (height if abs(east) < 50 else 0)


def free_space(gigahertz, metres):
    return 92.4 + 20 * math.log10(gigahertz * metres / 1000)


class OnTerrain(Case):
    def terrain(self, height_at):
        self.write("N00E010.hgt", tile(height_at))
        return ["--terrain", "N00E010.hgt"]

    def places(self, name, *rows, more=""):
        self.write(name, f"id,lon,lat{more}\n" + "".join(f"{row}\n" for row in rows))
        return name

    def towers(self, points, sites, more=""):
        return ["towers", self.places("points.csv", *points), "--sites", self.places("sites.csv", *sites, more=more)]

    def saved(self, *arguments):
        self.said = self.rollout(*arguments, "--penalty", 100, "--save-coverage", "saved.csv").stderr
        with open(self.folder / "saved.csv") as rows:
            return {(row["site"], row["point"]): {key: float(row[key]) for key in ("distance", "loss", "signal")} for row in csv.DictReader(rows)}

    def built(self, *arguments):
        return sorted(build for level in self.plan(*arguments)["levels"] for build in level["build"])


class Losses(OnTerrain):
    def test_a_clear_path_and_a_short_one_lose_what_free_space_does(self):
        pairs = self.saved(*self.towers([f"far,{at(5000)}", f"near,{at(200)}", f"beyond,{at(15100)}"], [f"s,{at(0)}"]), *self.terrain(lambda _: 100),
                           *RADIO, "--height", 300, "--receiver-height", 300)
        self.assertEqual(set(pairs), {("s", "far"), ("s", "near")})
        for point, metres in ("far", 5000), ("near", 200):
            self.assertAlmostEqual(pairs["s", point]["distance"], metres, delta=0.2)
            self.assertAlmostEqual(pairs["s", point]["loss"], free_space(0.8, metres), delta=0.02)
            self.assertAlmostEqual(pairs["s", point]["signal"], 58 - pairs["s", point]["loss"], delta=0.011)

    def test_a_knife_edge_costs_what_bullingtons_formula_says(self):
        pairs = self.saved(*self.towers([f"p,{at(2779.7)}"], [f"s,{at(-2779.7)}"]), *self.terrain(ridge(400)), *RADIO, "--height", 300, "--receiver-height", 300)
        kilometres = 2 * 2.7797
        above_ray = 100 + 500 * (kilometres / 2) ** 2 / (6371 * 157 / (157 - 45))
        nu = above_ray * math.sqrt(0.002 * kilometres / (0.2998 / 0.8 * (kilometres / 2) ** 2))
        edge = 6.9 + 20 * math.log10(math.hypot(nu - 0.1, 1) + nu - 0.1)
        self.assertAlmostEqual(pairs["s", "p"]["loss"], free_space(0.8, 1000 * kilometres) + edge + (1 - math.exp(-edge / 6)) * (10 + 0.02 * kilometres), delta=0.1)

    def test_a_ridge_takes_a_site_on_each_side_and_the_saved_coverage_gives_the_same_plan(self):
        self.write("points.csv", f"lon,lat\n{at(-3000)}\n{at(3000)}\n")
        files = ["towers", "points.csv", "--sites", self.places("sites.csv", f'"w,1",{at(-2000)}', f"e,{at(2000)}")]
        self.assertEqual(len(self.built(*files, *self.terrain(lambda _: 100), *RADIO)), 1)
        self.assertEqual(self.built(*files, *self.terrain(ridge(600)), *RADIO, "--save-coverage", "saved.csv", "--save-instance", "i.json"), ["e", "w,1"])
        self.assertEqual(self.read("i.json")["network"]["metric"], "explicit")
        self.assertEqual(self.built(*files, "--distances", "saved.csv", "--signal", "-80dBm"), ["e", "w,1"])

    def test_clutter_adds_to_the_loss(self):
        command = [*self.towers([f"p,{at(3000)}"], [f"s,{at(0)}"]), *self.terrain(lambda _: 100), *RADIO]
        (self.folder / "trees").mkdir()
        self.write("trees/N00E010.hgt", tile(lambda _: 20))
        self.assertGreater(self.saved(*command, "--clutter", "trees")["s", "p"]["loss"], self.saved(*command)["s", "p"]["loss"] + 10)

    def test_threads_change_nothing_and_an_interrupt_leaves_no_file(self):
        points = [f"p{i},{at(37 * i - 7000, i % 50 * 90)}" for i in range(400)]
        command = [*self.towers(points, [f"s{i},{at(500 * i, 300)}" for i in range(5)]), *self.terrain(lambda east: 300 + 200 * math.sin(east / 700)), *RADIO]
        self.assertEqual(self.saved(*command, "--threads", 1, "--time-limit", 0), self.saved(*command, "--threads", 3, "--time-limit", 0))
        self.places("sites.csv", *(f"s{i},{at(i / 10, 300)}" for i in range(20000)))
        with subprocess.Popen([ROLLOUT, *command, "--progress", "--save-coverage", "long.csv", "-o", "plan.json"], cwd=self.folder, stderr=subprocess.PIPE, text=True) as process:
            next(line for line in process.stderr if line.startswith("paths "))
            process.send_signal(signal.SIGINT)
            self.assertIn("interrupted at", process.stderr.read())
            self.assertEqual(process.wait(TIMEOUT), 1)
        self.assertEqual([*self.folder.glob("long*"), *self.folder.glob("plan*")], [])


class Files(OnTerrain):
    def test_every_form_of_the_same_hill_gives_the_same_loss(self):
        command = [*self.towers([f"p,{at(4000, 900)}"], [f"s,{at(-3000)}"]), *RADIO]
        loss = self.saved(*command, *self.terrain(lambda east: 500 - min(400, east ** 2 / 1e4)))["s", "p"]["loss"]
        with zipfile.ZipFile(self.folder / "tile.zip", "w") as archive:
            archive.write(self.folder / "N00E010.hgt", "srtm/N00E010.hgt")
        for name, west, east in ("west.tif", 10.4, 10.5), ("east.tif", 10.5, 10.6):
            self.run_program("gdal_translate", "-projwin", west, 0.6, east, 0.4, "N00E010.hgt", name)
        self.run_program("gdalwarp", "-t_srs", "EPSG:32632", "-r", "cubic", "-ot", "Float32", "-te_srs", "EPSG:4326", "-te", 10.4, 0.4, 10.6, 0.6, "N00E010.hgt", "utm.tif")
        self.run_program("gdal_translate", "-ot", "Float32", "-scale", 0, 0.3048, 0, 1, "N00E010.hgt", "feet.tif")
        self.run_program("/usr/bin/python3", "-c", "from osgeo import gdal; file = gdal.Open('feet.tif', 1); file.GetRasterBand(1).SetUnitType('foot')")
        for files, slack in (["tile.zip"], 0), (["west.tif", "east.tif"], 0.02), (["utm.tif"], 0.3), (["feet.tif"], 0.02):
            self.assertAlmostEqual(self.saved(*command, *(word for name in files for word in ("--terrain", name)))["s", "p"]["loss"], loss, delta=slack, msg=files)

    def test_voids_are_filled_and_only_the_needed_part_is_read(self):
        command = [*self.towers([f"p,{at(3000)}"], [f"s,{at(-3000)}"]), *RADIO, "--radius", "7km"]
        whole = self.saved(*command, *self.terrain(lambda _: 100))
        self.assertEqual(self.saved(*command, *self.terrain(lambda east: -32768 if abs(east) < 500 else 100)), whole)
        self.assertRegex(self.said, r"15\d by 15\d heights(.|\n)*voids .* filled")

    def test_what_the_model_cannot_take_is_named(self):
        terrain = [*self.terrain(lambda _: 100), *RADIO]
        good = self.towers([f"p,{at(0)}", f"edge,{at(55000)}"], [f"s,{at(100)},800", f"wild,{at(0)},26GHz"], ",frequency")
        self.refuses([*good, *terrain], "sites.csv line 3", "26000 MHz")
        self.places("sites.csv", f"s,{at(100)}", f"sea,{at(57000)}")
        self.refuses([*good, *terrain], "sites.csv line 3", '"sea" lies off the terrain')
        stray = [*self.towers([f"p,{at(0)}", f"sea,{at(57000)}"], [f"s,{at(100)}"]), *terrain]
        self.refuses(stray, "points.csv line 3", '"sea" lies off the terrain')
        self.assertIn('"sea" lies off the terrain', self.rollout(*stray, "--coverage", "1=50%").stderr)
        for option, value, words in ("--frequency", "10MHz", "30 to 6000"), ("--height", "0.5m", "1 to 3000"), ("--power", "58V", "not a power"), ("--terrain", "points.csv", "GeoTIFF"):
            self.refuses([*stray, option, value], words)
        self.refuses(stray[:-2], "--signal")
        self.refuses([*stray[:-4], *stray[-2:]], '"s" has no power')


class Sites(OnTerrain):
    def test_units_of_power_height_and_frequency(self):
        sites = [f"a,{at(0)},1kW,100ft,0.8GHz", f"b,{at(0)},30dBW,30.48,800", f"c,{at(0)},1000,,"]
        pairs = self.saved(*self.towers([f"p,{at(3000)}"], sites, ",EIRP (W),Height,Frequency (MHz)"), *self.terrain(lambda _: 100), *RADIO, "--height", 30.48)
        self.assertEqual([pairs["a", "p"], pairs["b", "p"]], [pairs["c", "p"]] * 2)
        self.assertAlmostEqual(pairs["a", "p"]["signal"] + pairs["a", "p"]["loss"], 60, delta=0.011)

    def test_a_taller_mast_is_chosen_where_it_pays(self):
        self.write("types.csv", "name,cost,height\nlow,1,10m\ntall,3,400m\n")
        command = [*self.towers([f"p,{at(3000)}"], [f"s,{at(-500)}"]), *RADIO, "--types", "types.csv"]
        self.assertEqual(self.built(*command, *self.terrain(lambda _: 100)), ["s/low"])
        self.assertEqual(self.built(*command, *self.terrain(ridge(200))), ["s/tall"])

    def test_sectors_lose_by_the_angle_and_are_one_mast(self):
        points = [f"north,{at(0, 2000)}", f"east,{at(2000)}", f"south,{at(0, -2000)}"]
        sites = [f"one,{at(0)},0,90", f"two,{at(0, 1)},0,90", f"two,{at(0, 1)},180,90"]
        pairs = self.saved(*self.towers(points, sites, ",azimuth,beamwidth"), *self.terrain(lambda _: 100), *RADIO)
        self.assertEqual([round(58 - pair["loss"] - pair["signal"]) for _, pair in sorted(pairs.items())], [12, 0, 25, 12, 0, 0])
        cells = [*self.towers(points[:1], [f"a,{at(0)},350", f"b,{at(0)},10"], ",azimuth"), "--terrain", "N00E010.hgt", *RADIO]
        self.assertEqual(self.plan(*cells)["value"], 1)
        self.rollout(*cells, "--redundancy", 2, status=3)

    def test_candidates_climb(self):
        instance = self.imported("towers", self.places("points.csv", f"p,{at(0)}"), "--candidates", "1km", "--radius", "1km", *self.terrain(ridge(300)), *RADIO)
        self.assertIn(10.5, [round(site["lon"], 6) for site in instance["network"]["sites"]])

    def test_the_workbook_has_the_strongest_site_and_its_signal(self):
        sites = [f"near,{at(1000)},45,yes", f"loud,{at(-2000)},70,yes"]
        pairs = self.saved(*self.towers([f"p,{at(0)}"], sites, ",power,built"), *self.terrain(lambda _: 100), *RADIO, "-o", "plan.xlsx")
        self.rollout("towers", "points.csv", "--sites", "sites.csv", "--distances", "saved.csv", "--signal", "-80dBm", "-o", "again.xlsx")
        for name in "plan.xlsx", "again.xlsx":
            row = dict(zip(*openpyxl.load_workbook(self.folder / name)["demand"].values))
            self.assertEqual((row["served_by"], row["signal_dbm"], round(row["distance_m"])), ("loud", pairs["loud", "p"]["signal"], 2000))


class Hops(OnTerrain):
    def backhaul(self, height_at, *more):
        return [*self.towers([f"p,{at(5500)}"], [f"s,{at(5003.7)}"]), *self.terrain(height_at), *RADIO, "--radius", "2km", "--backhaul", "--root", at(-5003.7),
                "--microwave", "15km", "--microwave-cost", 500, *more]

    def test_a_hop_needs_six_tenths_of_the_first_fresnel_zone(self):
        # In the middle of 10 km the zone's radius at 18 GHz is 6.46 m, and the earth bulges by 1.47 m: 30 - 1.47 - 3.87 = 24.66.
        self.assertEqual(self.plan(*self.backhaul(ridge(24)))["value"], 501)
        self.assertAlmostEqual(self.plan(*self.backhaul(ridge(25)))["value"], 1 + 10008, delta=1)
        self.assertGreater(self.plan(*self.backhaul(ridge(0), "--microwave", "9km"))["value"], 10000)
        self.refuses(self.backhaul(ridge(0))[:-2], "--microwave-cost")

    def test_hops_streets_and_links_work_together_and_a_hop_is_no_trench(self):
        self.write("streets.csv", f'wkt\n"LINESTRING({at(-5003.7).replace(",", " ")},{at(-4000).replace(",", " ")})"\n')
        self.write("links.csv", "from,to,cost\ns,far,7\n")
        command = self.backhaul(lambda east: 100 + (900 if -4600 < east < -4400 or 7000 < east < 7200 else 0), "--streets", "streets.csv", "--links", "links.csv")
        self.places("points.csv", f"p,{at(5500)}", f"q,{at(9500)}")
        self.places("sites.csv", f"s,{at(5000)}", f"relay,{at(-4000)}", f"far,{at(9000)}")
        said = self.rollout(*command, "-o", "plan.json", "-o", "plan.xlsx").stderr
        self.assertAlmostEqual(self.read("plan.json")["value"], 2 + 1003.7 + 500 + 7, delta=0.1)
        self.assertIn("1 microwave hop, of 9.0 km in all. They pass relay before any site", said)
        self.assertIn("hop", [row[0] for row in openpyxl.load_workbook(self.folder / "plan.xlsx")["builds"].values])

    def test_a_mast_that_stands_is_on_air(self):
        command = self.backhaul(ridge(200), "--existing", self.places("masts.csv", f"old,{at(1000)}"))
        self.assertEqual(self.plan(*command)["value"], 501)
        self.places("masts.csv", f"old,{at(5400)}")
        self.assertEqual(self.plan(*command)["value"], 0)


class Profile(OnTerrain):
    def test_it_has_the_loss_that_planning_uses(self):
        terrain = self.terrain(ridge(150))
        loss = self.saved(*self.towers([f"p,{at(3000)}"], [f"s,{at(-3000)}"]), *terrain, *RADIO)["s", "p"]["loss"]
        command = ["profile", "--from", at(-3000), "--to", at(3000), *terrain, *RADIO[:-2]]
        said = self.rollout(*command, "-o", "p.json", "-o", "p.html", "-o", "p.csv").stderr
        self.assertAlmostEqual(self.read("p.json")["loss"], loss, delta=0.011)
        self.assertIn(f"a loss of {loss:.1f} dB", said)
        self.assertIn("blocks the line of sight", (self.folder / "p.html").read_text())
        self.assertNotIn("loss", self.plan(*command, "--frequency", "18GHz"))
        self.refuses([*command, "--to", at(60000)], "--to", "off the terrain")
