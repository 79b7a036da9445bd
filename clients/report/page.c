#include "report/page.h"

#include <stdlib.h>
#include <unistd.h>

#include "report/assets.h"
#include "report/facts/report.h"
#include "settings/files.h"

#define LEAFLET_FOLDER "/usr/share/javascript/leaflet"
#define USUAL_TILES "https://tile.openstreetmap.org/{z}/{x}/{y}.png"

/* In page/. Each needs only those before it. */
#define MODULES                                                                                                      \
    "dom", "words", "palette", "atlas", "relief", "canvas", "plan", "list", "summary", "curve", "view", "plan_view", \
        "diff_view", "network_view", "views", "page"

const char *tiles_origin(const struct settings *settings)
{
    const char *url = option_text(settings, OPTION_TILES) ? option_text(settings, OPTION_TILES) : USUAL_TILES;
    size_t scheme = strncmp(url, "https://", strlen("https://")) == 0 ? strlen("https://")
                    : strncmp(url, "http://", strlen("http://")) == 0 ? strlen("http://")
                                                                      : 0;
    bool has_shards = strncmp(url + scheme, "{s}.", strlen("{s}.")) == 0;
    const char *host = url + scheme + (has_shards ? strlen("{s}.") : 0);
    size_t length = strspn(host, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-:");
    if (scheme == 0 || length == 0 || host[length] != '/' || !strstr(url, "{z}") || !strstr(url, "{x}") ||
        !strstr(url, "y}"))
        refuse("--tiles", "write it like https://tiles.example/{z}/{x}/{y}.png");
    return arena_printf(settings->arena, "%.*s%s%.*s", (int)scheme, url, has_shards ? "*." : "", (int)length, host);
}

bool reads_open_street_map(const struct settings *settings)
{
    const char *streets = option_text(settings, OPTION_STREETS), *source = streets ? streets : settings->operands.at[0];
    return strstr(source, ".osm") || strstr(source, ".pbf");
}

struct page page_new(struct arena *arena, const struct settings *settings, const char *title, rollout_metric metric)
{
    json_t *data = owned(arena, json_object());
    const char *tiles = option_text(settings, OPTION_TILES);
    put_string(data, "title", title);
    put_string(data, "space", (const char *[]){NULL, "geo", "plane"}[metric]);
    put_string(data, "currency", currency_sign(settings));
    put_string(data, "tiles", tiles ? tiles : USUAL_TILES);
    put_string(data, "tilesCredit", option_text(settings, OPTION_TILES_CREDIT));
    put(data, "hasOwnTiles", json_boolean(tiles));
    put(data, "isFromOsm", json_boolean(reads_open_street_map(settings)));
    if (tiles && metric != ROLLOUT_GEO)
        note("--tiles has no effect, as the plan has no places in degrees");
    return (struct page){settings, arena, data};
}

json_t *pooled(struct page *page, json_t *value)
{
    struct arena *scratch = arena_new(page->arena);
    int position = id_intern(page->arena, &page->pool, dump_json(scratch, owned(scratch, value), JSON_COMPACT));
    arena_free(scratch);
    return json_integer(position);
}

const char *leaflet_text(struct arena *arena, const char *name)
{
    const char *folder = getenv("ROLLOUT_LEAFLET");
    const char *path = arena_printf(arena, "%s/%s", folder ? folder : LEAFLET_FOLDER, name);
    if (access(path, R_OK) != 0)
        fail(ROLLOUT_IO, "the map needs Leaflet, and there is no %s; install it with: sudo apt install libjs-leaflet",
             path);
    return read_file(arena, path).at;
}

/* A page is one file, so its modules become one script, without their imports. */
static void write_module(FILE *out, const char *text)
{
    for (size_t length = 0; *text; text += length) {
        text += strncmp(text, "export ", strlen("export ")) == 0 ? strlen("export ") : 0;
        length = strcspn(text, "\n");
        length += text[length] == '\n';
        if (strncmp(text, "import ", strlen("import ")) != 0)
            fwrite(text, 1, length, out);
    }
}

/* Without a "<", no name can end the script element. */
static void write_data(FILE *out, const char *text)
{
    for (size_t plain = 0; *text; text += plain + (text[plain] == '<')) {
        plain = strcspn(text, "<");
        fwrite(text, 1, plain, out);
        fputs(text[plain] == '<' ? "\\u003c" : "", out);
    }
}

/* Returns the rest of the template, from the mark on. */
static const char *write_up_to(FILE *out, const char *template, const char *mark)
{
    const char *rest = strstr(template + 1, mark);
    fwrite(template, 1, (size_t)(rest - template), out);
    return rest;
}

void page_write(FILE *out, const struct page *page)
{
    const char *rest = write_up_to(out, asset_text("report/page/page.html"), "; style-src");
    fputs(tiles_origin(page->settings), out);
    rest = write_up_to(out, rest, "</style>");
    fputs(leaflet_text(page->arena, "leaflet.css"), out);
    fputs(asset_text("report/page/page.css"), out);
    rest = write_up_to(out, rest, "</script>");
    fputc('[', out);
    write_data(out, dump_json(page->arena, page->data, JSON_COMPACT));
    for (int i = 0; i < id_count(&page->pool); i++) {
        fputc(',', out);
        write_data(out, id_text(&page->pool, i));
    }
    fputc(']', out);
    rest = write_up_to(out, rest, "</script>");
    fprintf(out, "'use strict';\n%s\n;", leaflet_text(page->arena, "leaflet.min.js"));
    for (const char *const *module = KEYS(MODULES); *module; module++)
        write_module(out, asset_text(arena_printf(page->arena, "report/page/%s.js", *module)));
    fputs(rest, out);
}
