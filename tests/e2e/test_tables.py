"""Tables as people save them give the same instance as a clean one, or an error that says what to do."""
from harness import Case

CLEAN = "id,name,lon,lat,year\n007,Köflach,15.0833,47.0667,2027\n008,Mürzzuschlag Süd,15.6725,47.6072,2028\n009,Pöllau,15.833,47.3,2028\n"
TOWERS = ["towers", "demand.csv", "--radius", "12km"]


class Tables(Case):
    def test_every_way_of_saving_reads_alike(self):
        self.write("demand.csv", CLEAN)
        clean = self.imported(*TOWERS)
        self.assertEqual(clean["levels"][0]["demand"], [{"id": "007", "name": "Köflach", "lon": 15.0833, "lat": 47.0667}])
        header, rows = CLEAN.split("\n", 1)
        variants = {encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")}
        variants.update({repr(new): CLEAN.replace(old, new) for old, new in [
            (",", ";"), (",", "\t"), (",", "|"), (",", " , "), (",", "\u00a0,"), ("\n", "\r\n"), ("\n", "\r"), ("\n", "\n\n,,,,\n"), ("\n", ",,\n"),
            ("2028", "2028.0"), ("2028", "2028-03-01"), ("2028", "01/03/2028"), ("2028", '"2,028"'), ("47.3", "47.3° N"), ("007", '="007"'),
            (header, "ID,Name,Longitude,LATITUDE,Year"), ("lon", "lng"), ("lon,lat", "X,Y"), ("lat", "Latitude (deg)"),
            (header, "Towns by year, draft 2\nName\n\n" + header), (header, "sep=,\n" + header), ("008", "# a note\n008"), ("009", header + "\n009")]})
        variants.update(decimal_commas=CLEAN.replace(",", ";").replace(".", ","), no_last_line_end=CLEAN[:-1], dos_end=CLEAN + "\x1a",
                        total=CLEAN + "Total,,46.6,142,6083\n", fenced=f"```csv\n{CLEAN}```\n")
        for name, content in variants.items():
            with self.subTest(name):
                self.write("demand.csv", content)
                self.assertEqual(self.imported(*TOWERS), clean)

    def test_it_says_which_columns_it_used(self):
        self.write("demand.csv", "Premise,long,lat,notes\na,1,2,x\n")
        said = self.rollout(*TOWERS).stderr
        self.assertIn('id = "Premise", lon = "long", lat = "lat"; not used: "notes"', said)
        self.assertIn("due in one year", said)

    def test_faults_name_the_line_and_the_cure(self):
        for content, *words in [(CLEAN.replace("47.3", "147.3"), "line 4", "swapped"), (CLEAN.replace("47.3", ""), "line 4", '"lat" is empty'),
                                (CLEAN.replace("2027", "soon").replace("\n", "\r\n\r\n"), "line 3", "soon"), (CLEAN.replace("Pöllau", "Pöllau, Ost"), "line 4", "6 cells"),
                                (CLEAN.replace("Pöllau", '"Pöllau'), "line 4", "never closes"), (CLEAN.replace("009", "007"), "line 4", "already"),
                                ("id,lon,lat\na,533000,5213000\n", "projected", "--crs"), ("id,lon,lng,lat\na,1,2,3\n", '"lon" and "lng"', "--column"),
                                ("id,east,north\na,1,2\n", "no lon column", "--column lon="), (CLEAN.encode().replace(b"009", b"009\xe9"), "line 4", "not UTF-8"), ("", "no rows"), (b"PK\3\4....", "workbook")]:
            with self.subTest(words[-1]):
                self.write("demand.csv", content)
                self.refuses(TOWERS, "demand.csv", *words)

    def test_options_settle_what_is_ambiguous(self):
        self.write("demand.csv", "key;east;north;name\na;15;47;Plzeň\n".encode("cp1250"))
        columns = ["--column", "id=key", "--column", "lon=east", "--column", "lat=north"]
        self.assertEqual(self.imported(*TOWERS, *columns, "--encoding", "cp1250")["levels"][0]["demand"], [{"id": "a", "name": "Plzeň", "lon": 15, "lat": 47}])
        self.refuses([*TOWERS, *columns, "--column", "year=when"], '"when"')
        self.write("sites.csv", "id;lon;lat;cost\ns;15;47;1.250\n")
        self.refuses([*TOWERS, *columns, "--sites", "sites.csv"], "1.25 or 1250", "--decimal")
        for mark, cost in (("point", 1.25), ("comma", 1250)):
            self.assertEqual(self.plan(*TOWERS, *columns, "--sites", "sites.csv", "--decimal", mark)["value"], cost)

    def test_ids_that_a_spreadsheet_formatted_as_numbers_still_match(self):
        self.write("demand.csv", "id\n7\n1200\n1200300\n")
        for ids in (("7.0", "1200.0", "1200300.0"), ("7", "1,200", "1,200,300"), ("7", "1 200", "1 200 300")):
            self.write("links.csv", "from;to\n{0};{2}\n{2};{1}\n{1};{2}\n".format(*ids))
            self.assertEqual(self.plan("fibre", "demand.csv", "--links", "links.csv")["value"], 2)

    def test_sites_with_swapped_axes_are_caught(self):
        self.write("demand.csv", CLEAN)
        self.refuses([*TOWERS, "--sites", self.write("sites.csv", "id,lon,lat\ns,47.1,15.2\n")], "swapped")

    def test_distances_take_units(self):
        self.write("demand.csv", "id\np\nq\n")
        self.write("times.csv", "site,point,Time (min)\na,p,1\na,q,3\nb,q,90 s\nb,p,\n")
        measured = ["towers", "demand.csv", "--distances", "times.csv", "--radius"]
        self.assertEqual([self.plan(*measured, radius)["value"] for radius in ("2min", "180s", "3")], [2, 1, 1])
        self.assertEqual([item["id"] for item in self.plan(*measured, "1min", status=3)["unserved"]], ["q"])
        self.refuses([*measured, "2km"], "a time")

    def test_links_take_costs_from_a_column_or_from_the_nodes(self):
        self.write("demand.csv", "id\na\nb\n")
        self.write("nodes.csv", "id,x,y\na,0,0\nb,300,400\n")
        self.assertEqual(self.plan("fibre", "demand.csv", "--links", self.write("links.csv", 'Source,Target,Cost (EUR)\na,b,"€1,200.50"\n'))["value"], 1200.5)
        self.assertEqual(self.plan("fibre", "demand.csv", "--links", self.write("links.csv", "from,to\na,b\n"), "--nodes", "nodes.csv", "--cost-per-metre", 2)["value"], 1000)
        self.refuses(["fibre", "demand.csv", "--links", self.write("links.csv", "from,to,cost\na,b,\n")], "line 2", "empty")
