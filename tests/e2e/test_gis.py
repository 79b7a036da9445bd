"""GIS formats in, and routing along streets. Places are given in metres from a spot on the equator."""
import gzip
import math

from harness import Case

METRE = 180 / math.pi / 6371008.8


def at(x, y):
    return [10 + x * METRE, y * METRE]


def layer(kind, *features):
    return {"type": "FeatureCollection", "features": [{"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": place}}
                                                      for place, properties in features]}


class Formats(Case):
    def setUp(self):
        super().setUp()
        self.write("towns.geojson", layer("Point", (at(0, 0), {"id": "007", "year": 2027}), (at(900, 0), {"id": "008", "year": 2028})))

    def check_towns(self, *arguments):
        levels = self.imported("towers", *arguments, "--radius", "1km")["levels"]
        self.assertEqual([(level["level"], level["demand"][0]["id"]) for level in levels], [(2027, "007"), (2028, "008")])
        self.assertAlmostEqual(levels[1]["demand"][0]["lon"], at(900, 0)[0], 7)

    def test_each_format_in_its_own_system(self):
        self.check_towns("towns.geojson")
        for name, *options in (["towns.shp", "-t_srs", "EPSG:32632"], ["towns.gpkg", "-t_srs", "EPSG:3857"], ["towns.kml"],
                               ["towns.xlsx", "-dialect", "sqlite", "-sql", "SELECT id, year, ST_X(geometry) AS lon, ST_Y(geometry) AS lat FROM towns"]):
            with self.subTest(name):
                self.run_program("ogr2ogr", name, "towns.geojson", *options)
                self.check_towns(name)

    def test_files_that_name_no_system_need_crs(self):
        self.run_program("ogr2ogr", "towns.shp", "towns.geojson", "-t_srs", "EPSG:32632")
        self.run_program("ogr2ogr", "towns.csv", "towns.shp", "-lco", "GEOMETRY=AS_XY")
        (self.folder / "towns.prj").unlink()
        self.refuses(["towers", "towns.shp", "--radius", "1km"], "--crs")
        self.refuses(["towers", "towns.shp", "--radius", "1km", "--crs", "./towns.geojson"], "give a code")
        for name in ("towns.shp", "towns.csv"):
            self.check_towns(name, "--crs", "EPSG:32632")

    def test_several_layers_need_a_choice(self):
        self.run_program("ogr2ogr", "both.gpkg", "towns.geojson", "-nln", "old", "-limit", 1)
        self.run_program("ogr2ogr", "both.gpkg", "towns.geojson", "-nln", "new", "-update")
        self.refuses(["towers", "both.gpkg", "--radius", "1km"], '"old", "new"', "--layer")
        self.check_towns("both.gpkg", "--layer", "new")

    def test_only_the_named_driver_reads_a_file(self):
        self.write("trick.geojson", '<OGRVRTDataSource><OGRVRTLayer name="towns"><SrcDataSource>towns.geojson</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>')
        self.refuses(["towers", "trick.geojson", "--radius", "1km"], "not followed")

    def test_without_gdal_it_says_what_to_install_and_csv_still_works(self):
        self.assertIn("apt install gdal-bin", self.rollout("towers", "towns.geojson", "--radius", "1km", status=2, ROLLOUT_GDAL="absent.so").stderr)
        self.rollout("towers", self.write("towns.csv", "lon,lat\n1,2\n"), "--radius", "1km", ROLLOUT_GDAL="absent.so")


class Streets(Case):
    def command(self, premises, *lines, **properties):
        self.write("premises.csv", "id,lon,lat\n" + "".join("p%d,%r,%r\n" % (i, *at(*place)) for i, place in enumerate(premises)))
        self.write("streets.geojson", layer("LineString", *[([at(*place) for place in line], properties) for line in lines]))
        return ["fibre", "premises.csv", "--streets", "streets.geojson", "--root", "10,0"]

    def check_cost(self, cost, *arguments):
        self.assertAlmostEqual(self.plan(*arguments)["value"], cost, delta=0.02)

    def test_a_premise_pays_for_its_drop_and_only_the_street_that_it_needs(self):
        command = self.command([(30, 5), (30, 5)], [(0, 0), (100, 0)])
        self.check_cost(40, *command)
        self.check_cost(120, *command, "--cost-per-metre", 3)
        self.check_cost(305, *self.command([(30, 5)], [(0, 0), (100, 0)], cost=1000))
        self.check_cost(5, *self.command([(30, 5)], [(0, 0), (100, 0)], built=True))

    def test_a_line_that_ends_near_another_joins_it_in_mid_segment(self):
        command = self.command([(53, 80)], [(0, 0), (100, 0)], [(50, 0.3), (50, 80)])
        self.check_cost(50 + 80 + 3, *command)
        self.check_cost(53 + 80, *command, "--tolerance", "0.1m")
        self.assertIn("1 of 2 segments", self.rollout(*command, "--tolerance", "0.1m").stderr)

    def test_lines_that_only_cross_do_not_join(self):
        self.check_cost(100 + 60 + 50, *self.command([(50, 60)], [(0, 0), (100, 0), (100, 60), (50, 60), (50, -60)]))
        self.check_cost(50 + 60, *self.command([(50, 60)], [(0, 0), (50, 0), (100, 0)], [(50, 60), (50, 0), (50, -60)]))

    def test_stray_fragments_are_ignored_even_beside_the_root(self):
        self.check_cost(10 + 500 + 20, *self.command([(500, 30)], [(0, 10), (900, 10)], [(0, 1), (2, 1)], [(499, 29), (501, 29)]))

    def test_a_premise_far_from_any_street_is_named(self):
        self.assertIn('"p1" is far', self.rollout(*self.command([(1, 1), (50, 700)], [(0, 0), (100, 0)])).stderr)
        self.refuses(self.command([(1, 1), (50, 70000)], [(0, 0), (100, 0)]), '"p1"', "--max-drop")

    def test_openstreetmap_gives_its_highways(self):
        nodes = "".join('<node id="%d" lon="%.7f" lat="%.7f"/>' % (i + 1, *at(*place)) for i, place in enumerate([(0, 0), (100, 0), (100, 100)]))
        ways = ('<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/></way>'
                '<way id="2"><nd ref="1"/><nd ref="3"/><tag k="waterway" v="river"/></way>')
        self.command([(100, 100)])
        self.write("map.osm.gz", gzip.compress(f'<?xml version="1.0"?><osm version="0.6">{nodes}{ways}</osm>'.encode()))
        self.check_cost(200, "fibre", "premises.csv", "--streets", "map.osm.gz", "--root", "10,0")

    def test_without_streets_distant_clusters_are_joined_by_straight_lines(self):
        self.command([(x + i, 0) for x in (0, 1000, 5000) for i in range(12)] + [(0, 0)] * 12)
        self.check_cost(5011, "fibre", "premises.csv")
