/* Knows a file by its first bytes. Each kind opens only with the drivers named here, none of which follows a link to
 * another dataset or to the network. */
#include <ctype.h>
#include <sys/stat.h>
#include <zlib.h>

#include "import/formats/gdal.h"
#include "import/formats/source.h"
#include "settings/files.h"

enum { HEAD_SIZE = 8192 };

struct head {
    char bytes[HEAD_SIZE + 1];
    size_t length;
};

#define MAGIC(bytes) bytes, sizeof(bytes) - 1

/* One without drivers cannot be read. */
static const struct signature {
    const char *magic;
    size_t length;
    const char *name;
    enum file_kind kind;
    const char *drivers[4];
} signatures[] = {{MAGIC("SQLite format 3"), "a GeoPackage", LAYER_FILE, {"GPKG"}},
                  {MAGIC("fgb\3"), "FlatGeobuf", LAYER_FILE, {"FlatGeobuf"}},
                  {MAGIC("PAR1"), "Parquet", LAYER_FILE, {"Parquet"}},
                  {MAGIC("\0\0\x27\x0a"), "a Shapefile", LAYER_FILE, {"ESRI Shapefile"}},
                  {MAGIC("\x1e{"), "GeoJSON", LAYER_FILE, {"GeoJSONSeq"}},
                  {MAGIC("II*\0"), "GeoTIFF", RASTER_FILE, {"GTiff"}},
                  {MAGIC("MM\0*"), "GeoTIFF", RASTER_FILE, {"GTiff"}},
                  {MAGIC("II+\0"), "GeoTIFF", RASTER_FILE, {"GTiff"}},
                  {MAGIC("MM\0+"), "GeoTIFF", RASTER_FILE, {"GTiff"}},
                  {MAGIC("\xD0\xCF\x11\xE0"), "an Excel workbook of the old kind, or one with a password"},
                  {MAGIC("\0\1\0\0Standard "), "an Access database"},
                  {MAGIC("AC10"), "an AutoCAD drawing (DWG); save it as DXF"},
                  {MAGIC("%PDF-"), "a PDF"},
                  {MAGIC("\x89PNG"), "a picture"},
                  {MAGIC("\xFF\xD8\xFF"), "a picture"},
                  {MAGIC("\x89HDF"), "HDF5 or netCDF"},
                  {MAGIC("ARROW1"), "an Arrow table"},
                  {MAGIC("7z\xBC\xAF"), "a 7-Zip archive; unpack it first"},
                  {MAGIC("Rar!\x1a"), "a RAR archive; unpack it first"},
                  {MAGIC("BZh91AY"), "packed with bzip2; unpack it first"},
                  {MAGIC("\xFD"
                         "7zXZ"),
                   "packed with xz; unpack it first"},
                  {MAGIC("\x28\xB5\x2F\xFD"), "packed with Zstandard; unpack it first"}},
  /* These are text, and go by a word near their start. */
    json = {.name = "GeoJSON", LAYER_FILE, {"GeoJSON", "GeoJSONSeq", "ESRIJSON"}},
  osm = {.name = "OpenStreetMap", OSM_FILE, {"OSM"}}, kml = {.name = "KML", LAYER_FILE, {"LIBKML", "KML"}},
  gpx = {.name = "GPX", LAYER_FILE, {"GPX"}}, gml = {.name = "GML", LAYER_FILE, {"GML"}},
  dxf = {.name = "DXF", LAYER_FILE, {"DXF"}}, mapinfo = {.name = "MapInfo", LAYER_FILE, {"MapInfo File"}},
  geodatabase = {.name = "a File Geodatabase", LAYER_FILE, {"OpenFileGDB"}},
  shapefiles = {.name = "Shapefiles", LAYER_FILE, {"ESRI Shapefile"}},
  links = {.name = "a list of links to other files, which are not followed; give those files"},
  other_xml = {.name = "XML or HTML of a kind that is not known"};

static const struct signature *xml_signature(const char *text)
{
    return strstr(text, "<osm")                                                                      ? &osm
           : strstr(text, "<kml")                                                                    ? &kml
           : strstr(text, "<gpx")                                                                    ? &gpx
           : strstr(text, "VRTDataS") || strstr(text, "<OGRWFS") || strstr(text, "WFS_Capabilities") ? &links
           : strstr(text, "opengis.net/gml")                                                         ? &gml
                                                                                                     : &other_xml;
}

/* NULL for a table of text. */
static const struct signature *signature_of(const struct head *head)
{
    FOR_EACH_ITEM (signature, signatures, LENGTH(signatures)) {
        /* A table may begin with a word such as AC10, but holds no NUL. */
        bool is_word = isalpha((unsigned char)*signature->magic) && !memchr(head->bytes, '\0', head->length);
        if (head->length >= signature->length && memcmp(head->bytes, signature->magic, signature->length) == 0 &&
            !is_word)
            return signature;
    }
    if (head->length > 15 && memcmp(head->bytes + 6, "OSMHeader", strlen("OSMHeader")) == 0)
        return &osm;
    const char *text = head->bytes + (strncmp(head->bytes, "\uFEFF", 3) == 0 ? 3 : 0);
    text += strspn(text, " \t\r\n");
    if (*text == '{' && strchr("\"}", text[1 + strspn(text + 1, " \t\r\n")]))
        return &json;
    if (*text == '<' &&
        (text[1] == '?' || text[1] == '!' || strstr(text, "xmlns") || xml_signature(text) != &other_xml))
        return xml_signature(text);
    if (strncasecmp(text, "!table", strlen("!table")) == 0)
        return strcasestr(text, "IsSeamless") || strcasestr(text, "create view") ? &links : &mapinfo;
    if (strncasecmp(text, "version ", strlen("version ")) == 0 && strcasestr(text, "\ncolumns "))
        return &mapinfo;
    return (*text == '0' || *text == '9') && (strstr(text, "\nSECTION\n") || strstr(text, "\nSECTION\r")) ? &dxf : NULL;
}

static void take_signature(struct source *source, const struct signature *signature)
{
    if (!signature->drivers[0])
        refuse("",
               "%s cannot be read: it is %s. Tables can be CSV, .xlsx or .ods, and layers GeoPackage, GeoJSON and more",
               source->path, signature->name);
    bool has_driver = false;
    for (const char *const *driver = signature->drivers; *driver; driver++)
        has_driver |= gdal_load(source->path)->GDALGetDriverByName(*driver) != NULL;
    if (!has_driver)
        refuse("", "%s is %s, for which the installed GDAL has no driver; save it as a GeoPackage or as CSV",
               source->path, signature->name);
    source->kind = signature->kind;
    source->drivers = signature->drivers;
}

static bool is_among(const char *name, const char *const *endings)
{
    while (*endings && !has_ending(name, *endings))
        endings++;
    return *endings;
}

/* The dataset that a member belongs to: itself, or its folder with a slash; NULL for a sidecar. */
static const char *dataset_of(struct arena *arena, const char *member)
{
    if (has_ending(member, ".gdbtable") || has_ending(member, ".shp"))
        return arena_printf(arena, "%.*s", (int)(file_name(member) - member), member);
    return is_among(member, KEYS(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".ods", ".geojson", ".json", ".geojsonl",
                                 ".gpkg", ".fgb", ".gml", ".kml", ".kmz", ".gpx", ".mif", ".tab", ".dxf", ".parquet",
                                 ".osm", ".pbf", ".tif", ".tiff"))
               ? member
               : NULL;
}

static bool is_folder(const char *dataset)
{
    return !*file_name(dataset);
}

/* Higher for what is more likely the data than its description. */
static int rank_of(const char *dataset)
{
    return is_folder(dataset) ? 2 : !has_ending(dataset, ".txt");
}

static bool is_named(const char *member, const char *name)
{
    size_t length = strlen(name);
    return strcasecmp(member, name) == 0 ||
           (strncasecmp(file_name(member), name, length) == 0 && strchr(".", file_name(member)[length]));
}

static const char *choose_member(struct source *source, text_vec members)
{
    struct arena *arena = source->settings->arena;
    struct id_table known = {0};
    text_vec datasets = {0}, best = {0};
    FOR_EACH_ITEM (member, members.at, members.count) {
        const char *dataset = dataset_of(arena, *member);
        if (dataset && source->layer && is_named(*member, source->layer)) {
            source->layer = NULL;
            return has_ending(*member, ".shp") ? *member : dataset;
        }
        if (dataset && id_intern(arena, &known, dataset) == datasets.count)
            PUSH(arena, datasets, dataset);
    }
    FOR_EACH_ITEM (dataset, datasets.at, datasets.count) {
        best.count = best.count > 0 && rank_of(*dataset) > rank_of(best.at[0]) ? 0 : best.count;
        if (best.count == 0 || rank_of(*dataset) == rank_of(best.at[0]))
            PUSH(arena, best, *dataset);
    }
    if (best.count == 0)
        refuse("", "%s is a zip without any workbook, table or layer that can be read, or is damaged", source->path);
    if (best.count > 1)
        refuse("", "%s holds %s; choose one by its file's name, as in %s#NAME", source->path, quoted_list(arena, best),
               source->path);
    if (datasets.count > 1)
        source->remark = arena_printf(arena, "of %s, only \"%s\" is read", quoted_list(arena, datasets), best.at[0]);
    return best.at[0];
}

static bool has_member(text_vec members, const char *ending)
{
    FOR_EACH_ITEM (member, members.at, members.count) {
        if (has_ending(*member, ending))
            return true;
    }
    return false;
}

static void identify_file(struct source *source, const struct head *head, int depth);

/* The source is at a folder, or inside a zip. */
static void identify_members(struct source *source, int depth)
{
    struct arena *arena = source->settings->arena;
    text_vec members = list_members(arena, source->local);
    if (has_member(members, "xl/workbook.xml") || has_member(members, "content.xml")) {
        source->kind = has_member(members, "xl/workbook.xml") ? XLSX_FILE : ODS_FILE;
        return;
    }
    if (has_member(members, "xl/workbook.bin"))
        refuse("", "%s is a binary workbook (.xlsb); save it as .xlsx", source->path);
    const char *member = choose_member(source, members);
    source->local = arena_printf(arena, "%s/%s", source->local, member);
    if (is_folder(member)) {
        source->local = arena_printf(arena, "%.*s", (int)strlen(source->local) - 1, source->local);
        take_signature(source, has_ending(source->local, ".gdb") ? &geodatabase : &shapefiles);
        return;
    }
    struct head head = {0};
    head.length = read_local_start(arena, source->local, head.bytes, HEAD_SIZE);
    identify_file(source, &head, depth + 1);
}

static bool is_zip(const struct head *head)
{
    return memcmp(head->bytes, "PK\3\4", 4) == 0 || memcmp(head->bytes, "PK\5\6", 4) == 0;
}

static void identify_file(struct source *source, const struct head *head, int depth)
{
    const struct signature *signature = signature_of(head);
    if (is_zip(head) && has_ending(source->local, ".kmz")) {
        take_signature(source, &kml);
    } else if (is_zip(head) && depth < 2) {
        source->local = arena_printf(source->settings->arena, "/vsizip/{%s}", source->local);
        identify_members(source, depth);
    } else if (signature) {
        take_signature(source, signature);
    }
}

/* A pipe can be read only once, so it is taken for text. */
void identify_source(struct source *source)
{
    struct arena *arena = source->settings->arena;
    struct stat status;
    if (stat(source->path, &status) != 0 || !(S_ISREG(status.st_mode) || S_ISDIR(status.st_mode)))
        return;
    source->local = local_path(arena, source->path);
    if (S_ISDIR(status.st_mode)) {
        if (!has_ending(source->local, ".gdb"))
            refuse("", "cannot read %s: it is a directory; name a file in it", source->path);
        take_signature(source, &geodatabase);
        return;
    }
    struct head head = {0};
    gzFile file = gzopen(source->path, "rb");
    if (file) {
        int length = gzread(file, head.bytes, HEAD_SIZE);
        head.length = (size_t)MAX(length, 0);
        source->local = gzdirect(file) ? source->local : arena_printf(arena, "/vsigzip/%s", source->local);
        gzclose(file);
    }
    identify_file(source, &head, 0);
    source->local = source->kind == TEXT_FILE && !is_zip(&head) ? NULL : source->local;
}

char_vec read_text_source(struct arena *arena, const struct source *source)
{
    return source->local ? read_local(arena, source->path, source->local) : read_file(arena, source->path);
}
