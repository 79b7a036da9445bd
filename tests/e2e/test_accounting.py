"""Public data and the formats' own corners: each row is used, or is left out for a reason that is said."""
import gzip
import json
import resource
import shlex
import shutil
import signal
import subprocess
import zipfile
from xml.dom.minidom import parseString

import openpyxl
from harness import EXAMPLES, FAULTS, ROLLOUT, TIMEOUT, Case

SERVED = "--objective served --spend"
VISIBLE = "--radius 5km --column site=ict_id --column point=poi_id --column distance=ground_distance"
# The command; its cost, or its cost and the weight that it serves; and words that stderr must hold.
PLANS = [
    ("towers yearly-traffic.csv --sites yearly-sites.csv --radius 1km", 2, "ID@YEAR"),
    ("towers yearly-people.csv --radius 1km --coverage 2027=90%", (2, 6000)),
    ("towers three-villages.csv --existing register.csv --radius 1km", 2, '1 as "Decommissioned"'),
    ("towers three-villages.csv --existing register.csv --radius 1km --where id!=m1,v1", 2, "by --where"),
    ("towers three-villages.csv --existing register.csv --radius 1km --where three-villages.csv:lon<=10.1", 1),
    ("fibre beside-backbone.csv --roots backbone.geojson", 1111.95),
    ("fibre three-towns.csv --links length-in-km.geojson --cost-per-metre 10", 182670, "read as km"),
    ("fibre three-towns.csv --links ways.geojson --cost-per-metre 10", 182669.9, "in degrees"),
    ("fibre three-towns.csv --links ways.geojson --cost-per-metre 10 --column cost=", 182669.9),
    ("fibre three-towns.csv --links ways.geojson --cost-per-metre 10 --where gid!=2", 203619.8),
    ("towers two-farms.csv --existing cells.csv --radius 3km --redundancy 2", 2, "same mast"),
    (f"towers numbered-homes.csv --sites numbered-masts.csv --distances numbered-matrix.csv --radius 3km {SERVED} 1", (1, 4), "holds the sites"),
    ("towers named-homes.csv --sites named-masts.csv --distances named-matrix.csv --radius 1km", 1),
    ("fibre road-homes.csv --streets segments.geojson", 3653.7, '"rail"'),
    ("fibre road-homes.csv --streets segments.geojson --street-cost rail=1 --where subtype=road", 3653.7),
    ("towers schools.csv --existing covered-today.geojson --radius 2km", 1),
    (f"towers hrsl.csv --radius 1km {SERVED} 1", (1, 90.25)),
    ("towers zensus-2011.csv --crs EPSG:3035 --radius 1km", 2, "no data"),
    ("towers three-villages.csv --existing masts.osm --radius 1km", 2),
    (f"towers poi.csv --sites cell-sites.csv --distances visibility.csv {VISIBLE} --column id=poi_id --column id=ict_id", 2),
    (f"towers poi.csv --sites cell-sites.csv --distances visibility.csv {VISIBLE}", 2),
    (f"towers poi-plain.csv --sites sites-plain.csv --distances visibility-gaps.csv {VISIBLE} {SERVED} 2", (2, 2)),
    ("towers three-villages.csv --existing old-masts.csv --sites new-masts.csv --radius 1km", 2, "new-masts.csv has the id"),
    ("towers three-villages.csv --sites patches.geojson", 100),
    ("towers three-villages.csv --sites bands.geojson --signal -100dBm", 3),
    ("towers zensus.csv --crs EPSG:3035 --radius 1km", 2),
    ("fibre immeubles.csv --crs EPSG:3857", 1488.08),
    ("towers three-villages.csv --existing sitefinder.csv --radius 1km", 2),
    ("towers three-villages.csv --sites transmitters.csv --radius 8km", 1),
    (f"towers geostat.csv --radius 2km {SERVED} 1", (1, 90)),
    *((f"towers {name} --radius 1km", 2) for name in ("homes.fgb", "homes.mif", "homes.gml", "homes.gdb.zip", "footprints.csv.gz", "table.zip")),
]
REFUSALS = [
    (f"towers hrsl-two-years.csv --radius 1km {SERVED} 1", "population_2015", "population_2020"),
    ("fibre sinks.geojson --links edges.geojson", "--streets"),
    ("towers three-villages.csv --radius 1km --where operator=A", '"operator"'),
    ("towers three-villages.csv --radius 1km --where id=v9", "no row"),
    ("towers three-villages.csv --radius 1km --where id", "is not like"),
]
HOMES = "id,lon,lat\nA,14,48\nB,14.5,48\n"


class Files(Case):
    def setUp(self):
        super().setUp()
        shutil.copytree(FAULTS / "files", self.folder, dirs_exist_ok=True)

    def test_plans(self):
        before = sorted(self.folder.iterdir())
        for command, expected, *words in PLANS:
            with self.subTest(command):
                done = self.rollout(*shlex.split(command), "--format", "json")
                last = json.loads(done.stdout)["levels"][-1]
                cost, served = expected if isinstance(expected, tuple) else (expected, None)
                self.assertAlmostEqual(last["total_cost"], cost, delta=0.06 if cost < 1e5 else 0.5)
                self.assertTrue(served is None or last["served_share"] == 1 or last["served_weight"] == served)
                for word in words:
                    self.assertIn(word, done.stderr)
        self.assertEqual(sorted(self.folder.iterdir()), before)

    def test_refusals(self):
        for command, *words in REFUSALS:
            with self.subTest(command):
                self.refuses(shlex.split(command), *words)

    def test_the_workbook_has_the_whole_account(self):
        self.rollout("towers", self.folder / "three-villages.csv", "--existing", "register.csv", "--radius", "1km", "--cell-size", "1km", "-o", "plan.xlsx")
        rows = set(openpyxl.load_workbook(self.folder / "plan.xlsx")["assumptions"].values)
        self.assertLessEqual({("three-villages.csv", "3 of 3 lines used"), ("--cell-size", "has no effect"),
                              ("register.csv", '1 of 3 lines used; left out: 1 as "Decommissioned", 1 as "Planned"')}, rows)

    def test_a_file_is_known_by_its_content_also_in_a_zip(self):
        for name in "homes.fgb", "homes.gml", "sinks.geojson":
            expected = self.plan("towers", name, "--radius", "1km")["value"]
            self.write("renamed.csv", (self.folder / name).read_bytes())
            self.write("packed", gzip.compress((self.folder / name).read_bytes()))
            with zipfile.ZipFile(self.folder / "both.zip", "w") as archive:
                archive.write(self.folder / name, f"data/{name}")
                archive.write(self.folder / "three-villages.csv", "other.csv")
            for path in "renamed.csv", "packed", f"both.zip#{name}":
                self.assertEqual(self.plan("towers", path, "--radius", "1km")["value"], expected, path)
        self.refuses(["towers", "both.zip", "--radius", "1km"], "other.csv", "#NAME")
        self.run_program("ogr2ogr", "-f", "ESRI Shapefile", "nested", "homes.fgb")
        shutil.make_archive(self.folder / "nested", "zip", self.folder, "nested")
        self.run_program("ogr2ogr", "-t_srs", "EPSG:25832", "homes.dxf", "homes.fgb", "-select", "")
        self.assertEqual([self.plan("towers", name, "--radius", "1km", "--crs", "EPSG:25832")["value"] for name in ("nested.zip", "homes.dxf")], [2, 2])

    def test_a_format_that_cannot_be_read_is_named_and_no_link_is_followed(self):
        for content, words in (b"\xD0\xCF\x11\xE0\0", "Excel"), (b"%PDF-1.7", "PDF"), (b"7z\xBC\xAF", "7-Zip"), (b"AC1032\0", "DWG"), (
                b'<OGRVRTDataSource><OGRVRTLayer name="homes"><SrcDataSource>homes.fgb</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>', "not followed"):
            self.refuses(["towers", self.write("a.csv", content), "--radius", "1km"], words)


class Growth(Case):
    ROWS = "id,lon,lat,year,homes,revenue\nx,10,50,2027,1,0\na,10.001,50,2027,2,10\na,10.001,50,2028,5,25\na,10.001,50,2029,4,25\n"

    def test_a_later_row_adds_what_it_has_more_and_a_fall_is_said(self):
        self.write("distances.csv", "site,point,distance\ns,x,1\ns,a,1\n")
        for command in (["fibre", "--root", "x"], ["fibre", "--root", "x", "--equipment", EXAMPLES / "central-split.csv"], ["fibre", "--areas", 3],
                        ["towers", "--radius", "1km"], ["towers", "--distances", "distances.csv", "--radius", 2]):
            done = self.rollout(*command, self.write("demand.csv", self.ROWS), "--objective", "served", "--spend", "1M", "--time-limit", 1, "--format", "json")
            self.assertEqual([level["served_weight"] for level in json.loads(done.stdout)["levels"]], [3, 6, 6], command)
            self.assertIn('line 5: warning: an amount of "a" falls', done.stderr)

    def test_each_scenario_grows_on_its_own(self):
        rows = "id,lon,lat,year,weight,scenario\na,10,50,2027,2,\na,10,50,2028,5,high\na,10,50,2028,3,low\na,10,50,2029,6,\n"
        futures = self.imported("towers", self.write("demand.csv", rows), "--radius", "1km")["scenarios"]
        self.assertEqual([[item.get("weight", 1) for level in future["levels"] for item in level["demand"]] for future in futures], [[3, 1], [1, 3]])

    def test_json_keeps_the_first_item_and_warns(self):
        levels = [{"demand": [{"id": "a", "x": 0, "y": 0, "weight": weight}]} for weight in (1, 9)]
        instance = {"problem": "r-domination", "network": {"metric": "plane", "radius": 1}, "levels": levels}
        self.assertIn('"a" comes again at level 2', self.rollout("solve", self.write("a.json", instance)).stderr)


class Layers(Case):
    def demand(self, path):
        return [item for level in self.imported("towers", path, "--radius", "1km")["levels"] for item in level["demand"]]

    def test_all_folders_of_a_kml_are_read_without_their_lines(self):
        def mark(name, shape):
            return f"<Placemark><name>{name}</name><{shape}><coordinates>{ord(name)},48 {'15,48' * (shape != 'Point')}</coordinates></{shape}></Placemark>"
        folders = f"<Folder><name>n</name>{mark('a', 'Point')}</Folder><Folder><name>s</name>{mark('r', 'LineString')}{mark('b', 'Point')}</Folder>"
        self.assertEqual([item["id"] for item in self.demand(self.write("a.kml", f"<kml><Document>{folders}</Document></kml>"))], ["a", "b"])

    def test_an_id_is_no_date(self):
        features = [{"type": "Feature", "properties": {"id": f"10-1-{i}"}, "geometry": {"type": "Point", "coordinates": [i, 48]}} for i in (1, 2)]
        for content in {"type": "FeatureCollection", "features": features}, "\n".join(map(json.dumps, features)):
            self.assertEqual([item["id"] for item in self.demand(self.write("a", content))], ["10-1-1", "10-1-2"])

    def test_a_raster_of_density_across_the_date_line(self):
        self.write("a.asc", "ncols 2\nnrows 1\nxllcorner 179.99\nyllcorner 0\ncellsize 0.01\n1000 2000\n")
        self.run_program("gdal_translate", "-a_srs", "EPSG:4326", "a.asc", "a.tif")
        self.write("a.tif.aux.xml", '<PAMDataset><PAMRasterBand band="1"><UnitType>persons/km2</UnitType></PAMRasterBand></PAMDataset>')
        self.assertEqual([(round(item["lon"], 3), round(item["weight"])) for item in self.demand("a.tif")], [(179.995, 1236), (-179.995, 2473)])

    def test_a_way_that_an_editor_has_deleted_is_no_street(self):
        nodes = "".join(f'<node id="{i}" lon="{x}" lat="{y}"/>' for i, (x, y) in enumerate([(10, 0), (10.01, 0), (10, 0.01)], 1))
        road = '<tag k="highway" v="residential"/></way>'
        ways = f'<way id="8" action="delete"><nd ref="1"/><nd ref="2"/>{road}<way id="9"><nd ref="1"/><nd ref="3"/><nd ref="2"/>{road}'
        plan = self.plan("fibre", self.write("a.csv", "id,lon,lat\na,10,0\nb,10.01,0\n"), "--streets", self.write("a.osm", f'<osm version="0.6">{nodes}{ways}</osm>'))
        self.assertAlmostEqual(plan["value"], 1111.95 * (1 + 2 ** 0.5), delta=0.1)


class Workbooks(Case):
    def sites(self, path, *more):
        return self.imported("towers", self.write("homes.csv", HOMES), "--sites", path, *more)["network"]["sites"]

    def xlsx(self, header, cells, formats=()):
        book = openpyxl.Workbook()
        book.active.append(["id", "lon", "lat", *header])
        book.active.append([7, 14.25, 48, *cells])
        for column, code in formats:
            book.active[f"{column}2"].number_format = code
        book.save(self.folder / "a.xlsx")
        return "a.xlsx"

    def ods(self, *rows):
        with zipfile.ZipFile(self.folder / "a.ods", "w") as book:
            book.writestr("content.xml", f'<d><table name="a">{"".join(rows)}</table></d>')
        return "a.ods"

    def test_cells_count_as_they_are_shown_in_both_formats(self):
        self.xlsx(["radius", "Cost_x000D_\n(EUR)", "opex", "capacity"], [60, 1000, 6, 250000], [("A", "000"), ("D", '0 "km"'), ("F", '0"%"'), ("G", '0,"k"')])
        self.run_program("soffice", f"-env:UserInstallation=file://{self.folder}/profile", "--headless", "--convert-to", "ods", "a.xlsx")
        for path in "a.xlsx", "a.ods":
            site, = self.sites(path)
            self.assertEqual([site[key] for key in ("id", "radius", "cost", "opex", "capacity")], ["007", 60000, 1000, 60, 250000], path)

    def test_a_time_is_in_seconds(self):
        book = openpyxl.Workbook()
        for row in ["site", "point", "time"], ["s", "A", 10 / 1440], ["s", "B", 50 / 1440], ["t", "B", "0:14:00"]:
            book.active.append(row)
            book.active.cell(book.active.max_row, 3).number_format = "h:mm:ss"
        book.save(self.folder / "a.xlsx")
        sites = self.imported("towers", self.write("homes.csv", HOMES), "--distances", "a.xlsx", "--radius", "15min")["network"]["sites"]
        self.assertEqual([site["covers"] for site in sites], [["A"], ["B"]])

    def test_a_formula_without_a_result_is_refused_by_cell_where_it_is_needed(self):
        command = ["towers", self.write("homes.csv", HOMES), "--radius", "30km", "--sites"]
        self.refuses([*command, self.xlsx(["capacity"], ["=B2*2"])], "D2", "no result")
        self.rollout(*command, self.xlsx(["remark"], ["=B2*2"]))
        def row(*cells):
            return "<table-row>" + "".join(cell if cell[0] == "<" else f"<table-cell><p>{cell}</p></table-cell>" for cell in cells) + "</table-row>"
        failed = '<table-cell formula="1/0" value="0" value-type="error"><p>#DIV/0!</p></table-cell>'
        self.refuses([*command, self.ods(row("id", "lon", "lat", "cost"), row("s", "14.25", "48", failed))], "D2", "#DIV/0!")
        boxed = '<table-cell><frame><text-box><p>check</p></text-box></frame><p>s <s c="2"/>1</p></table-cell>'
        self.assertEqual(self.sites(self.ods(row("id", "lon", "lat"), row(boxed, "14.25", "48")), "--radius", "30km")[0]["id"], "s   1")

    def test_the_strings_are_where_the_relationship_says(self):
        with zipfile.ZipFile(self.folder / self.xlsx([], [])) as old, zipfile.ZipFile(self.folder / "b.xlsx", "w") as new:
            for name in old.namelist():
                new.writestr(name.replace("sharedStrings.xml", "text.xml"), old.read(name).replace(b"sharedStrings.xml", b"text.xml"))
        self.assertEqual(self.sites("b.xlsx", "--radius", "30km")[0]["id"], "7")

    def test_a_workbook_past_the_limits_is_refused(self):
        self.ods('<table-row number-rows-repeated="1048576"><table-cell number-columns-repeated="16384" value="1"/></table-row>')
        self.refuses(["towers", "a.ods", "--radius", "1km"], "over 20000000 cells")
        with zipfile.ZipFile(self.folder / "a.ods", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book, book.open("content.xml", "w") as part:
            for _ in range(1025):
                part.write(bytes(1 << 20))
        self.refuses(["towers", "a.ods", "--radius", "1km"], "over 1024 MB")

    def test_outputs_are_xml_whatever_the_names_hold(self):
        self.rollout("towers", self.write("a.csv", "id,name,lon,lat\nA,a\uffffb,14,48\n"), "--radius", "1km", "--title", "a\x02b", "-o", "a.kml", "-o", "a.xlsx")
        with zipfile.ZipFile(self.folder / "a.xlsx") as book:
            for text in (self.folder / "a.kml").read_bytes(), *map(book.read, book.namelist()):
                self.assertTrue(parseString(text).documentElement)

    def test_a_workbook_that_is_cut_short_is_an_error(self):
        def cramp():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (200000, 200000))
        self.write("a.csv", "id,lon,lat\n" + "".join(f"p{i},14,{48 + i / 1e6}\n" for i in range(2000)))
        done = subprocess.run([ROLLOUT, "towers", "a.csv", "--sites", self.write("s.csv", HOMES), "--radius", "5km", "-o", "a.xlsx"],
                              cwd=self.folder, preexec_fn=cramp, capture_output=True, text=True, timeout=TIMEOUT)
        self.assertEqual((done.returncode, (self.folder / "a.xlsx").exists()), (1, False), done.stderr)


class Dialects(Case):
    """Each table reads the same with other separators, decimal commas, title rows and letter case."""

    def dialects(self, rows):
        header, *body = rows
        yield "\n".join(",".join(f'"{cell}"' if "," in cell else cell for cell in row) for row in rows)
        for separator in ";\t|":
            lines = [[cell if "(" in cell else cell.replace(".", ",") for cell in row] for row in body]
            yield "\r\n".join(["Export of March", "", separator.join(header).upper(), *map(separator.join, lines)])

    def test_the_tables_of_a_design_of_terrain_and_of_regions(self):
        homes = self.write("homes.csv", "id,lon,lat\n" + "".join(f"h{i},{-84.25 + i / 2000},36.6\n" for i in range(6)))
        catalogue = [line.split(",") for line in (EXAMPLES / "cascaded-split.csv").read_text().splitlines()]
        square = "POLYGON((-84.3 36.5,-84.249 36.5,-84.249 36.7,-84.3 36.7,-84.3 36.5))"
        fibre = ["fibre", homes, "--root", "h0"]
        towers = ["towers", homes, "--terrain", EXAMPLES / "jacksboro.tif", "--signal", "-95dBm", "--power", 20, "--penalty", 9]
        for command, option, rows in [
            (fibre, "--equipment", catalogue),
            ([*fibre, "--equipment", EXAMPLES / "cascaded-split.csv"], "--hub-sites", [["id", "lon", "lat", "boxes"], ["c", "-84.2495", "36.6", "1"]]),
            (fibre, "--regions", [["region", "wkt"], ["west", square]]),
            (fibre, "--areas", [["area", "wkt"], ["west", square]]),
            (towers, "--sites", [["id", "lon", "lat", "height", "frequency", "azimuth"], ["s", "-84.249", "36.6", "12.5", "3.5", "90.5"]]),
            ([*towers, "--height", 10], "--types", [["name", "cost", "frequency"], ["cell", "1.5", "2.6"]]),
        ]:
            first, *others = (self.imported(*command, option, self.write("table.csv", text)) for text in self.dialects(rows))
            self.assertEqual(others, [first] * 3, option)
