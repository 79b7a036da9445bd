"""Files as other tools save them: every row, unit and option is used, or its absence is said."""
import json
import shlex
import shutil
import zipfile

from harness import FAULTS, Case

# The command, its value, and words that stderr must hold. Towers have a radius of 5 km unless it is given or ruled out by a "!".
PLANS = [
    ("towers quote.csv --radius 2km", 4, "4 rows"),
    ("fibre wkt.csv --links wkt-links.csv", 7),
    ("towers multipoint.geojson --radius 2km", 2, "several points"),
    ("towers two.csv --sites text-thousands.xlsx", 2 * 125000.5 + 98000),
    ("towers two.csv --sites capex-k.csv --objective npv", 125000 + 2 * 4800 + 98000 + 3600, "no --discount-rate"),
    ("towers two.csv --sites opex-percent.xlsx --objective npv", 98000 * 1.06),
    ("towers two.csv --sites mixcur.csv", 348000, "line 3", "USD", "EUR"),
    ("towers one-workbook.xlsx#Demand --sites one-workbook.xlsx#Sites --objective npv", 223000),
    ("fibre length-demand.csv --links length-links.csv", 200),
    ("fibre length-demand.csv --links length-links.csv --cost-per-metre 45", 9000),
    ("fibre two.csv --links cpm-links.csv", 1395000),
    ("fibre grid-xyz.csv --cost-per-metre 10", 5.2, "--crs"),
    ("towers grid-xyz.csv --radius 5000", 1, "--crs"),
    ("fibre proposed-road-homes.csv --streets proposed-road.osm --root 10,0", 2446.29, '"proposed" are left out'),
    ("fibre proposed-road-homes.csv --streets proposed-road.osm --root 10,0 --street-cost proposed=2,track=1", 444.78, 'the class "track"'),
    ("fibre corner-home.csv --streets corner-streets.geojson --root 10,0", 12.23),
    ("fibre corner-home.csv --streets corner-streets.geojson --root 10,0 --drop-cost 10", 122.31),
    ("fibre two.csv --links case-links.csv", 90000, "line 3", '"a1"', '"A1"'),
    ("towers two.csv --opex 5%", 3, "opex counts only"),
    ("fibre wkt.csv --links wkt-links.csv --cost-per-metre 3 --tolerance 1m", 7, "--cost-per-metre has no effect", "--tolerance has no effect"),
    ("towers two.csv --radius 1km --radius 50km", 2, "--radius is given 2 times"),
    ("towers typo.csv", 6, "line 3: warning: the year 2208", "line 4: warning: the year 28"),
    ("fibre null-island.csv --cost-per-metre 0", 0, "line 4: warning: 0, 0"),
    ("towers q.csv", 2, "line 2", "2027 Q1"),
    ("towers two.csv --sites cost-unknown.csv", 348000),
    ("towers two.csv --sites status-sites.csv", 98000),
    ("towers two.csv --sites two.csv", 3, "no cost column"),
    ("towers rfs.csv", 3),
    ("towers jahr.csv --objective served --spend 1", 2 * 204846 + 61233),
    ("towers fabric.csv --objective served --spend 1", 40, 'id = "location_id"'),
    ("fibre nested-nodes.geojson --links nested-spans.geojson", 22232.24),
    ("fibre phase-nodes.geojson", 22232.24, "no year column"),
    ("towers wkt.csv --radius 1km", 1),
    ("towers dms.csv --radius 1km", 1),
    ("towers cells-demand.csv --existing split-dms.csv --radius 2km", 0),
    ("fibre utm-homes.geojson --streets utm-streets.geojson --root 500000,5600000 --crs EPSG:25833", 109.73),
    ("fibre utm-columns.csv --crs EPSG:25833", 99.73),
    ("fibre pgr-demand.csv --links pgr-edges.csv", 30),
    ("towers cells-demand.csv --sites service-areas.geojson !", 1),
    ("towers two.csv --distances matrix.csv", 3),
    ("towers two.csv --distances rsrp.csv --signal -100dBm !", 3),
    ("towers postcodes.csv --radius 1km --skip-unplaced", 1, "line 4", "ZZ1 1AD"),
    ("towers cover-sheet.xlsx", 3, '"Demand"'),
    ("towers merged.xlsx", 2),
    ("towers two.csv --sites builtyear.csv", 98000),
    ("towers two.csv --sites s2.csv --coverage 2030=50%", 98000, "2030"),
    ("towers two.csv --sites s2.csv --objective budget --budget 2030=20M", 125000 + 2 * 223000, "2030"),
]
# The command, its exit status, and words that its output must hold.
REFUSALS = [
    ("towers one-workbook.xlsx --sites one-workbook.xlsx --layer Demand --layer Sites", 2, "one-workbook.xlsx#Demand"),
    ("towers one-workbook.xlsx --sites one-workbook.xlsx", 2, "for each role"),
    ("towers two.csv --column lon=lat --column lat=lat", 2, "both the lon and the lat"),
    ("towers postcodes.csv", 2, "line 4", "--skip-unplaced"),
    ("towers two.csv --distances rsrp.csv !", 2, "--signal"),
    ("towers two.csv --distances rsrp.csv --signal -90 !", 3, "A2"),
    ("towers two.csv --distances blank-dist.csv", 3, "distance is blank in 2"),
    ("towers two.csv --sites radius-bare.csv", 3, "range of 5 is read as metres"),
    ("fibre gap-nodes.csv --streets gap-lines.geojson", 2, '"b" lies over', "gap of 11 m", "--tolerance 12m"),
    ("towers two.csv --start-from s2.csv", 2, "not a schedule", "plan.json"),
    ("fiber two.csv", 2, "did you mean fibre?"),
    ("towers two.csv --raduis 1km", 2, "did you mean --radius?"),
]


def features(*shapes):
    return {"type": "FeatureCollection", "features": [{"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}
                                                      for kind, coordinates, properties in shapes]}


class Misreadings(Case):
    def setUp(self):
        super().setUp()
        shutil.copytree(FAULTS, self.folder, dirs_exist_ok=True)

    def command(self, text):
        words = shlex.split(text)
        return [word for word in words if word != "!"] + ["--radius", "5km"] * (words[0] == "towers" and "--radius" not in words and "!" not in words)

    def check(self, text, value, *words):
        done = self.rollout(*self.command(text), "--format", "json")
        self.assertAlmostEqual(json.loads(done.stdout)["value"], value, delta=0.006)
        for word in words:
            self.assertIn(word, done.stderr)

    def demand(self, text):
        return [dict(item, level=level["level"]) for level in self.imported(*self.command(text))["levels"] for item in level["demand"]]

    def test_plans(self):
        for text, *expected in PLANS:
            with self.subTest(text):
                self.check(text, *expected)

    def test_refusals(self):
        for text, status, *words in REFUSALS:
            with self.subTest(text):
                done = self.rollout(*self.command(text), status=status)
                for word in words:
                    self.assertIn(word, done.stderr + done.stdout)
        self.refuses(["solve", self.write("zero.json", b'{"problem"\0}')], "NUL", "text was expected")

    def test_ids_and_years_are_kept(self):
        self.assertEqual(self.demand("towers last-letter.csv --encoding windows-1258")[-1]["id"], "ab")
        self.assertEqual([item["id"] for item in self.demand("towers ids.geojson")], ["501", "777"])
        self.assertEqual(self.plan(*self.command("towers integer-id.geojson --radius 1km"))["levels"][0]["build"], ["2"])
        self.assertEqual(self.demand("towers date-1904.xlsx")[0]["level"], 2027)
        self.write("lines.geojson", "\n".join(map(json.dumps, self.read("ids.geojson")["features"])))
        self.assertEqual([item["level"] for item in self.demand("towers lines.geojson")], [2027, 2028])

    def test_a_stray_quote_costs_no_row(self):
        for name in ('"Post, old" inn', '"Hotel "Post" Wien"', '"Open', 'The "Post"', '"5"" pipe"', '"Two\nlines"'):
            with self.subTest(name):
                self.write("names.csv", f'id,name,lon,lat\na,{name},15,48\nb,B,16,48\nc,"C",17,48\n')
                self.assertEqual([(item["id"], item["lon"]) for item in self.demand("towers names.csv")], [("a", 15), ("b", 16), ("c", 17)])

    def test_units_in_headers(self):
        for cost, opex, cells, value in (("Cost (M€)", "Annual opex [kEUR]", "2,3", 2003000), ("capex_kusd", "opex_per_month", "2,3", 2036),
                                         ("Cost ('000)", "Opex (%)", "2,50", 3000), ("cost", "opex", "2k,10%", 2200)):
            with self.subTest(cost):
                self.write("sites.csv", f"id,lon,lat,{cost},{opex}\ns,10,50,{cells}\n")
                self.check("towers cells-demand.csv --sites sites.csv --objective npv", value)
        self.check(f"fibre length-demand.csv --links {self.write('links.csv', 'from,to,Length (km),Cost (EUR/km)' + chr(10) + 'A,B,2,30')}", 60)

    def test_a_hidden_sheet_is_skipped(self):
        with zipfile.ZipFile(self.folder / "one-workbook.xlsx") as old, zipfile.ZipFile(self.folder / "hidden.xlsx", "w") as new:
            for name in old.namelist():
                new.writestr(name, old.read(name).replace(b'state="visible"', b'state="hidden"', 1))
        self.assertEqual([item["id"] for item in self.demand("towers hidden.xlsx")], ["S1", "S2"])

    def test_opendocument_has_the_same_traps(self):
        def row(*cells):
            return "<t:table-row>" + "".join(cell if cell[0] == "<" else f"<t:table-cell><x:p>{cell}</x:p></t:table-cell>" for cell in cells) + "</t:table-row>"
        header, share = row("id", "lon", "lat", "cost", "opex"), '<t:table-cell o:value-type="percentage" o:value="0.5" t:number-rows-spanned="2"/>'
        with zipfile.ZipFile(self.folder / "sites.ods", "w") as book:
            book.writestr("content.xml", f"""<o:d xmlns:o="o" xmlns:t="t" xmlns:x="x"><o:style o:name="shy"><o:table-properties t:display="false"/></o:style>
                <t:table t:name="Old" t:style-name="shy">{header}{row("old", "10", "50", "1", "0")}</t:table><t:table t:name="New">{header}
                {row("far", "0", "50", "1.000,50", share)}{row("near", "10", "50", "2.000", "<t:covered-table-cell/>")}</t:table></o:d>""")
        self.check("towers cells-demand.csv --sites sites.ods --objective npv", 3000, '"Old" is hidden')

    def test_a_matrix_may_lie_either_way_and_hold_signals(self):
        self.write("levels.csv", ",S1,S2\nA1,-80,-120\nA2,-99,\n")
        self.assertEqual(self.plan(*self.command("towers two.csv --distances levels.csv --signal -100 !"))["levels"][0]["build"], ["S1"])

    def osm(self, *ways):
        """Each way has its tags and its points, in units of 0.001 degrees east of 10,0. None is a node that the file lacks."""
        ids = {point: i + 1 for i, point in enumerate({point for _, points in ways for point in points if point})}
        text = "".join(f'<node id="{i}" lon="{10 + x / 1000}" lat="{y / 1000}"/>' for (x, y), i in ids.items())
        for i, (tags, points) in enumerate(ways):
            text += f'<way id="{i + 1}">' + "".join(f'<nd ref="{ids.get(point, 999)}"/>' for point in points) + "".join(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()) + "</way>"
        self.write("map.osm", f'<?xml version="1.0"?><osm version="0.6">{text}</osm>')
        return "fibre proposed-road-homes.csv --streets map.osm --root 10,0"

    def test_streets_of_every_class(self):
        street, step = ({"highway": "residential"}, [(0, 0), (0, 1), (2, 1)]), 111.195
        for tags in ({"highway": "motorway"}, {"highway": "primary", "tunnel": "yes"}, {"highway": "primary", "bridge": "viaduct"}):
            self.check(self.osm(street, (tags, [(0, 0), (2, 0)])), 4 * step)
        self.check(self.osm(street, ({"highway": "primary", "tunnel": "no"}, [(0, 0), (2, 0)])) + " --street-cost primary=1.5", 3 * step)
        self.check(self.osm(street, ({"highway": "track"}, [(0, 0), (2, 0)])) + " --street-cost track=never", 4 * step)
        square = ({"highway": "pedestrian", "area": "yes"}, [(0.5, 0), (1.5, 0), (1.5, 1), (0.5, 1), (0.5, 0)])
        self.check(self.osm((street[0], [(0, 0), (0.5, 0)]), square, (street[0], [(1.5, 0), (2, 0)])), 2 * step, "0 of 6 segments")
        self.check(self.osm((street[0], [(0, 0), None, (2, 0)])), 2 * step, "nodes are missing in 1")
        self.write("ducts.geojson", features(("LineString", [[10, 0], [10.001, 0.001]], {})))
        self.check(self.osm(street) + " --ducts ducts.geojson", 2 ** 0.5 * step)

    def test_a_premise_is_no_way_through_and_its_drop_can_be_frozen(self):
        self.write("homes.csv", "id,lon,lat,year\nhome,10,0.00011,1\nnorth,10,0.0002,2\n")
        command = "fibre homes.csv --streets corner-streets.geojson --root 10,0"
        self.check(command + " -o - -o plan.json", 2 * 12.2315 + 1134.19)
        self.write("homes.csv", "id,lon,lat,year\nhome,10,0.00011,2\nnorth,10,0.0002,1\n")
        frozen = self.plan(*self.command(command), "--start-from", "plan.json", "--freeze-through", 1)["levels"][0]["build"]
        self.assertEqual([name for name in frozen if "home" in name], [name for name in self.read("plan.json")["levels"][0]["build"] if "home" in name and "~way:" in name])
