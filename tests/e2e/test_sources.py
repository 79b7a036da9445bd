"""Demand from where it is published, sites from a grid, and areas."""
from harness import EXAMPLES, Case

SQUARE = {"type": "Polygon", "coordinates": [[[9.9, 49.9], [10.015, 49.9], [10.015, 50.1], [9.9, 50.1], [9.9, 49.9]]]}


class Sources(Case):
    def raster(self, rows, corner, size, system):
        self.write("grid.asc", f"ncols {len(rows[0].split())}\nnrows {len(rows)}\nxllcorner {corner[0]}\nyllcorner {corner[1]}\ncellsize {size}\nNODATA_value 9999\n" + "\n".join(rows))
        self.run_program("gdal_translate", "-a_srs", system, "grid.asc", "people.tif")
        return ["towers", "people.tif", "--radius", "100m"]

    def points(self, *command):
        return [(round(item["lon"], 3), round(item["lat"], 4), item.get("weight", 1)) for item in self.imported(*command)["levels"][0]["demand"]]

    def test_each_cell_with_people_is_a_weighted_point(self):
        command = self.raster(["1.125 0 9999", "3.375 -5 7"], (10, 50), 0.01, "EPSG:4326")
        self.assertEqual(self.points(*command), [(10.005, 50.015, 1.125), (10.005, 50.005, 3.375), (10.025, 50.005, 7)])
        self.assertEqual(self.points(*command, "--cell-size", "2km"), [(10.005, 50.0075, 4.5), (10.025, 50.005, 7)])
        self.assertEqual(len(self.points(*command, "--within", self.write("area.geojson", SQUARE))), 2)
        self.assertEqual(self.points(*self.raster(["5"], (499950, 5599950), 100, "EPSG:25833")), [(15, 50.5519, 5)])

    def test_a_raster_beyond_the_limit_is_refused_with_the_way_out(self):
        self.run_program("gdal_create", "-outsize", 20000, 20000, "-a_srs", "EPSG:4326", "-a_ullr", 0, 10, 10, 0, "-co", "SPARSE_OK=YES", "large.tif")
        self.refuses(["towers", "large.tif", "--radius", "1km"], "--cell-size", "--within")

    def test_within_clips_demand_and_sites_and_minds_holes(self):
        hole = [[9.99, 49.99], [9.99, 50.01], [10.001, 50.01], [10.001, 49.99], [9.99, 49.99]]
        self.write("area.geojson", dict(SQUARE, coordinates=SQUARE["coordinates"] + [hole]))
        self.write("points.csv", "id,lon,lat\nhole,10,50\nin,10.01,50\nout,10.02,50\n")
        instance = self.imported("towers", "points.csv", "--sites", "points.csv", "--radius", "1km", "--within", "area.geojson")
        self.assertEqual([[item["id"] for item in items] for items in (instance["levels"][0]["demand"], instance["network"]["sites"])], [["in"], ["in"]])

    def test_a_grid_offers_the_place_between_two_points(self):
        towers = ["towers", self.write("points.csv", "id,lon,lat\na,10,50\nb,10.02,50\n"), "--radius", "1km"]
        self.assertEqual([self.plan(*towers, *more)["value"] for more in ([], ["--candidates", "200m"])], [2, 1])

    def test_an_extract_alone_gives_fibre_to_its_buildings(self):
        instance = self.imported("fibre", f"{EXAMPLES}/karhula.osm.pbf#buildings")
        self.assertEqual(len(instance["levels"][0]["demand"]), 2219)
        self.assertEqual(sum(link["id"].startswith("drop:") for link in instance["network"]["links"]), 2219)
