/* What a user asks of an import, a solve or a report: values for the one table of options. They come from the command
 * line, from a session or from the workspace, and are kept in the user's own words, so that a session can store them
 * and an error can quote them. Whoever needs one asks for it by type, here or in values.h. That marks it as read, so
 * none goes unused in silence. */
#pragma once

#include "base/arena.h"

enum option_group {
    FOR_TOWERS = 1 << 0,
    FOR_FIBRE = 1 << 1,
    FOR_TABLES = 1 << 2,
    FOR_MONEY = 1 << 3,
    FOR_OBJECTIVE = 1 << 4,
    FOR_EFFORT = 1 << 5,
    FOR_PLANNING = 1 << 6,
    FOR_OUTPUT = 1 << 7,
    FOR_SERVER = 1 << 8,
    FOR_SESSION = 1 << 9,
    FOR_EXPORT = 1 << 10,
    FOR_SWEEP = 1 << 11,
    FOR_PAGE = 1 << 12,
    FOR_DIFF = 1 << 13,
    FOR_NAMING = 1 << 14,
    FOR_ADDING = 1 << 15,
    FOR_REMOVING = 1 << 16,
    FOR_REPLANNING = 1 << 17,
    FOR_EQUIPMENT = 1 << 18,
    FOR_TERRAIN = 1 << 19,
    FOR_PROFILE = 1 << 20,
    FOR_FACTS = 1 << 21,
    FOR_CLOSING = 1 << 22,
    FOR_SETTINGS = 1 << 23,
    FOR_WEB = 1 << 24,
};

/* Identifier, name, argument, group, help. */
#define OPTIONS(X)                                                                                                     \
    X(RADIUS, "radius", "LENGTH", FOR_TOWERS, "how far a site reaches: 12km, 800m, or 2min with --distances")          \
    X(SITES, "sites", "FILE", FOR_TOWERS, "candidate sites (default: every demand point, at cost 1)")                  \
    X(CANDIDATES, "candidates", "LENGTH", FOR_TOWERS,                                                                  \
      "in place of --sites: a grid of them over the demand, this far apart")                                           \
    X(EXISTING, "existing", "FILE", FOR_TOWERS, "sites that stand already")                                            \
    X(DISTANCES, "distances", "FILE", FOR_TOWERS, "site, point and distance, or a matrix, in place of straight lines") \
    X(SIGNAL, "signal", "LEVEL", FOR_TOWERS,                                                                           \
      "with --terrain, or signal levels in --distances: the weakest that serves, -100dBm")                             \
    X(TYPES, "types", "FILE", FOR_TOWERS, "kinds of site and their upgrades, each offered at every candidate place")   \
    X(CAPACITY, "capacity", "LOAD", FOR_TOWERS, "what a site carries, where no column gives it")                       \
    X(REDUNDANCY, "redundancy", "N", FOR_TOWERS, "how many masts must reach a point, where no column gives it")        \
    X(BACKHAUL, "backhaul", NULL, FOR_TOWERS, "also plan the links that join each tower to a root, as for fibre")      \
    X(TERRAIN, "terrain", "FILE", FOR_TERRAIN, "heights as GeoTIFF or .hgt, or a zip or folder of tiles; may repeat")  \
    X(CLUTTER, "clutter", "FILE", FOR_TERRAIN,                                                                         \
      "a raster of the heights of trees and buildings, in metres; may repeat")                                         \
    X(FREQUENCY, "frequency", "FREQUENCY", FOR_TERRAIN, "of a site, where no column gives it: 800MHz")                 \
    X(HEIGHT, "height", "LENGTH", FOR_TERRAIN, "of its antenna above the ground: 30m")                                 \
    X(POWER, "power", "LEVEL", FOR_TERRAIN, "that it radiates (EIRP): 58dBm or 630W")                                  \
    X(RECEIVER_HEIGHT, "receiver-height", "LENGTH", FOR_TERRAIN, "above the ground (default 1.5m)")                    \
    X(FROM, "from", "LON,LAT", FOR_PROFILE, "where the site stands")                                                   \
    X(TO, "to", "LON,LAT", FOR_PROFILE, "where the receiver stands")                                                   \
    X(SAVE_COVERAGE, "save-coverage", "FILE", FOR_TOWERS, "with --terrain, write each pair's loss and signal as CSV")  \
    X(MICROWAVE, "microwave", "LENGTH", FOR_TOWERS,                                                                    \
      "with --terrain and --backhaul, the longest hop between sites: 15km")                                            \
    X(MICROWAVE_COST, "microwave-cost", "AMOUNT", FOR_TOWERS, "of a hop, with both its ends")                          \
    X(MICROWAVE_FREQUENCY, "microwave-frequency", "FREQUENCY", FOR_TOWERS, "for its Fresnel zone (default 18GHz)")     \
    X(LINKS, "links", "FILE", FOR_FIBRE, "candidate routes, as from, to and cost")                                     \
    X(NODES, "nodes", "FILE", FOR_FIBRE, "where the ends of the links lie")                                            \
    X(STREETS, "streets", "FILE", FOR_FIBRE, "a line layer or OpenStreetMap file to route along")                      \
    X(STREET_COST, "street-cost", "CLASS=AMOUNT", FOR_FIBRE,                                                           \
      "for a metre of that class: primary=120,track=25,motorway=never")                                                \
    X(DROP_COST, "drop-cost", "AMOUNT", FOR_FIBRE, "for a metre from the street to a premise")                         \
    X(DUCTS, "ducts", "FILE", FOR_FIBRE, "a line layer of routes that you own already")                                \
    X(ROOT, "root", "ID|LON,LAT", FOR_FIBRE, "where the network starts (default: the first demand item); may repeat")  \
    X(ROOTS, "roots", "FILE", FOR_FIBRE, "exchanges, any of which will do")                                            \
    X(COST_PER_METRE, "cost-per-metre", "AMOUNT", FOR_FIBRE, "for routes without a cost of their own (default 1)")     \
    X(TOLERANCE, "tolerance", "LENGTH", FOR_FIBRE, "a street that ends this near another joins it (default 0.5m)")     \
    X(MAX_DROP, "max-drop", "LENGTH", FOR_FIBRE, "refuse premises further than this from a street (default 5km)")      \
    X(MAX_ROUTE, "max-route", "LENGTH", FOR_FIBRE, "the longest route from a root: 20km")                              \
    X(EQUIPMENT, "equipment", "FILE", FOR_EQUIPMENT, "a catalogue of boxes, splitters and cables, to design with")     \
    X(HUB_SITES, "hub-sites", "FILE", FOR_EQUIPMENT, "where cabinets may stand, or stand already")                     \
    X(SPARE, "spare", "SHARE", FOR_EQUIPMENT, "of each box's ports and each cable's fibres, to keep free: 20%")        \
    X(OPTICS, "optics", "CLASS", FOR_EQUIPMENT, "limit the routes by the light: GPON B+, XGS-PON N1, or 28dB")         \
    X(FIBRE_LOSS, "fibre-loss", "DB", FOR_EQUIPMENT, "in a kilometre (default 0.35dB)")                                \
    X(MARGIN, "margin", "DB", FOR_EQUIPMENT, "that --optics keeps for splices, repairs and ageing (default 3dB)")      \
    X(AREAS, "areas", "FILE|N", FOR_EQUIPMENT, "build these polygons whole, or connected areas of about N homes")      \
    X(PENALTY, "penalty", "AMOUNT", FOR_TABLES, "the yearly price of leaving out a point that has none of its own")    \
    X(REVENUE, "revenue", "AMOUNT", FOR_TABLES, "earned a year for each unit of weight, where no column gives it")     \
    X(CONNECTION_COST, "connection-cost", "AMOUNT", FOR_TABLES,                                                        \
      "for each unit of weight that signs, where no column gives it")                                                  \
    X(REGIONS, "regions", "FILE", FOR_TABLES, "named polygons that give each point its region")                        \
    X(OPEX, "opex", "SHARE", FOR_TABLES, "yearly opex as a share of cost, where no column gives it: 5%")               \
    X(WITHIN, "within", "FILE", FOR_TABLES, "take only the points and streets inside its areas")                       \
    X(WHERE, "where", "[FILE:]COLUMN=VALUES", FOR_TABLES,                                                              \
      "keep only such rows: status=live,planned; also != < <= > >=")                                                   \
    X(CELL_SIZE, "cell-size", "LENGTH", FOR_TABLES, "merge a raster's cells into squares of about this side")          \
    X(SKIP_UNPLACED, "skip-unplaced", NULL, FOR_TABLES, "leave out the rows that have no place, and list them")        \
    X(COLUMN, "column", "ROLE=HEADER", FOR_TABLES, "which column plays a role; with no HEADER, none does")             \
    X(CRS, "crs", "CODE", FOR_TABLES, "the coordinate system of files that name none: EPSG:25832")                     \
    X(LAYER, "layer", "NAME", FOR_TABLES, "the layer or sheet, in files that have several; or write FILE#NAME")        \
    X(ENCODING, "encoding", "NAME", FOR_TABLES, "of text tables that are not Unicode (default: detected)")             \
    X(DECIMAL, "decimal", "point|comma", FOR_TABLES, "settles numbers such as 1,234")                                  \
    X(DISCOUNT_RATE, "discount-rate", "SHARE", FOR_MONEY, "for the objectives npv and profit: 8%")                     \
    X(HORIZON, "horizon", "YEAR", FOR_MONEY, "the last year of opex and revenue (default: the last one planned)")      \
    X(TAKE_UP, "take-up", "SHARES", FOR_MONEY, "of the customers, in each year of sales: 10%,25%,40%")                 \
    X(YEARS, "years", "FIRST-LAST", FOR_MONEY, "plan each of these; demand without a year is due from the first")      \
    X(SPEND, "spend", "[YEAR=]AMOUNT", FOR_MONEY, "the most that a year may spend: 40M, or 2027=40M,2028=25M")         \
    X(GROWTH, "growth", "SHARE", FOR_MONEY, "by which every load rises each year, compounding: 20%")                   \
    X(PROBABILITY, "probability", "NAME=SHARE", FOR_MONEY,                                                             \
      "of a scenario: high=30%. The others share the rest evenly")                                                     \
    X(BUDGET, "budget", "YEAR=AMOUNT", FOR_MONEY, "the most that may be spent in all by that year")                    \
    X(COVERAGE, "coverage", "YEAR=SHARE", FOR_MONEY, "the share of demand to serve from that year on: 2027=80%")       \
    X(REGION_COVERAGE, "region-coverage", "[REGION=][YEAR=]SHARE", FOR_MONEY,                                          \
      "the same in each region, or in one: 2031=90%,Tirol=2031=80%")                                                   \
    X(MAX_SITES, "max-sites", "[YEAR=]N", FOR_MONEY, "the most sites that a year may build, upgrades aside")           \
    X(MAX_METRES, "max-metres", "[YEAR=]LENGTH", FOR_MONEY, "the most route that a year may build: 40km")              \
    X(SAVE_INSTANCE, "save-instance", "FILE", FOR_MONEY, "also write the instance as JSON")                            \
    X(EDITS, "edits", "FILE", FOR_FACTS, "what to forbid, commit, reprice, require or drop; may repeat")               \
    X(MORE_SITES, "more-sites", "FILE", FOR_FACTS, "candidate sites beside the others; may repeat")                    \
    X(MORE_STREETS, "more-streets", "FILE", FOR_FACTS, "lines to route along, beside the streets; may repeat")         \
    X(ACTUALS, "actuals", "FILE", FOR_FACTS, "what the closed years have built: id, year and cost; may repeat")        \
    X(CLOSED_THROUGH, "closed-through", "YEAR", FOR_FACTS,                                                             \
      "up to this year the capex is sunk, and nothing more is built")                                                  \
    X(OBJECTIVE, "objective", "NAME", FOR_OBJECTIVE, "one of those below; the default is sum")                         \
    X(ALGORITHM, "algorithm", "NAME", FOR_PLANNING, "auto (default), exact, golden, doubling or online")               \
    X(START_FROM, "start-from", "SCHEDULE", FOR_PLANNING, "begin with an earlier plan, and stay close to it")          \
    X(FREEZE_THROUGH, "freeze-through", "YEAR", FOR_PLANNING, "keep what that plan builds up to this year")            \
    X(CHANGE_COST, "change-cost", "AMOUNT", FOR_PLANNING, "what each build that differs from that plan must be worth") \
    X(TIME_LIMIT, "time-limit", "SECONDS", FOR_EFFORT, "default 10; 0 asks for just a first plan")                     \
    X(WORK_LIMIT, "work-limit", "UNITS", FOR_EFFORT,                                                                   \
      "counted work in place of time, so that one thread repeats exactly")                                             \
    X(GAP, "gap", "SHARE", FOR_EFFORT, "stop once the plan is proven to be this close to the best: 1%")                \
    X(THREADS, "threads", "N", FOR_EFFORT, "default: all cores")                                                       \
    X(SEED, "seed", "N", FOR_EFFORT, "for the random choices (default 1)")                                             \
    X(PORTABLE, "portable", NULL, FOR_EFFORT, "use no vector instructions in this process")                            \
    X(SIZE_FACTOR, "size-factor", "N", FOR_EFFORT, "for tests: choose solvers as if the instance were N times larger") \
    X(PROGRESS, "progress", NULL, FOR_EFFORT, "print each improvement, and each solver that runs, on a line")          \
    X(VARY, "vary", "OPTION=A,B,C", FOR_SWEEP,                                                                         \
      "plan for each value, or for FROM..TO/STEPS; repeat it for each combination")                                    \
    X(FORMAT, "format", "NAME", FOR_OUTPUT, "in place of what the file's ending says; the default is table")           \
    X(OUTPUT, "output", "FILE", FOR_OUTPUT, "or -o; its ending picks the format. Repeat it for more; - is stdout")     \
    X(TITLE, "title", "TEXT", FOR_PAGE, "of the page, the workbook or the KML")                                        \
    X(CURRENCY, "currency", "NAME", FOR_PAGE, "what the amounts are in, such as EUR; nothing is converted")            \
    X(WEIGHT_UNIT, "weight-unit", "NAME", FOR_PAGE, "what the weights count (default: people)")                        \
    X(TILES, "tiles", "URL", FOR_PAGE, "of a background map for the page, with {z}, {x} and {y} in it")                \
    X(TILES_CREDIT, "tiles-credit", "TEXT", FOR_PAGE, "whom its provider asks you to credit")                          \
    X(INSTANCE, "instance", "FILE", FOR_DIFF, "has the names and places, for plans that lack them")                    \
    X(SERVER, "server", "HOST:PORT", FOR_SERVER, "the rolloutd to use (default: $ROLLOUT_SERVER, or this process)")    \
    X(TOKEN_FILE, "token-file", "FILE", FOR_SERVER, "holds the access token (default: $ROLLOUT_TOKEN)")                \
    X(TLS, "tls", NULL, FOR_SERVER, "encrypt, and verify the server's certificate and name")                           \
    X(CA_FILE, "ca-file", "FILE", FOR_SERVER, "trust these certificates in place of the system's; implies --tls")      \
    X(NAME, "name", "TEXT", FOR_NAMING, "a name for the session that is opened or copied")                             \
    X(IF_REVISION, "if-revision", "N", FOR_SESSION, "do nothing if the session has moved on from this revision")       \
    X(NOTE, "note", "TEXT", FOR_SESSION, "your own words for the history")                                             \
    X(SCENARIO, "scenario", "NAME", FOR_REMOVING, "the scenario to remove a year or demand from")                      \
    X(REPLACE, "replace", NULL, FOR_ADDING, "each year in the file replaces that year's demand")                       \
    X(AS_BUILT, "as-built", "FILE", FOR_CLOSING, "what went otherwise than planned: id, and built, year or cost")      \
    X(UNSET, "unset", "OPTION", FOR_SETTINGS, "take this setting away; may repeat")                                    \
    X(FRESH, "fresh", NULL, FOR_REPLANNING, "solve without starting from the plan in force")                           \
    X(LISTEN, "listen", "HOST:PORT", FOR_WEB, "where to serve (default 127.0.0.1:7448)")                               \
    X(DATA_DIR, "data-dir", "FOLDER", FOR_WEB, "for the projects and uploads (default ~/.local/share/rollout)")        \
    X(NO_BROWSER, "no-browser", NULL, FOR_WEB, "do not open a browser")                                                \
    X(TLS_CERT, "tls-cert", "FILE", FOR_WEB, "serve HTTPS with this certificate, as is needed beyond loopback")        \
    X(TLS_KEY, "tls-key", "FILE", FOR_WEB, "its key")                                                                  \
    X(PROXY_NAME, "proxy-name", "HOST", FOR_WEB, "under which a proxy on this machine serves it over HTTPS")           \
    X(MAX_UPLOAD, "max-upload", "BYTES", FOR_WEB, "of one file (default 300M); a user may hold four times that")       \
    X(MAX_SECONDS, "max-seconds", "SECONDS", FOR_WEB, "for reading files, a report or a sweep (default 600)")          \
    X(MAX_MEMORY, "max-memory", "BYTES", FOR_WEB, "for each of those (default 4000M); 0 is no limit")                  \
    X(LP, "lp", NULL, FOR_EXPORT, "write the model in CPLEX LP format")

enum option_id {
#define X(id, name, argument, group, help) OPTION_##id,
    OPTIONS(X)
#undef X
        OPTION_COUNT
};

struct option_description {
    const char *name, *argument; /* "--radius", and "LENGTH" or NULL */
    unsigned group;
    const char *help;
};

extern const struct option_description option_table[OPTION_COUNT];

typedef VEC(const char *) text_vec;

struct settings {
    struct arena *arena;
    text_vec values[OPTION_COUNT];
    text_vec operands;

    bool *was_read;          /* by option */
    unsigned groups;         /* that the command takes */
    bool has_plain_forecast; /* a session wrote it, so the options about reading files are not for it */
    bool is_from_tables;     /* so its user knows years, and not levels */
    struct shelf *shelf;     /* keeps the files that are read, where they are needed again; or NULL */
    struct findings *findings;
    struct rebuild *project; /* for a sweep over a session; or NULL */
};

/* With no values yet. */
struct settings settings_new(struct arena *arena, unsigned groups);
enum option_group option_group(enum option_id option);
/* "--radius". */
const char *option_name(enum option_id option);
bool option_is_flag(enum option_id option);
bool option_names_file(enum option_id option);
/* NONE where there is none. The dashes may be left out. */
int option_named(const char *name);
/* A copy that has none of these options. The list ends in OPTION_COUNT. */
struct settings *settings_without(const struct settings *settings, const enum option_id *unwanted);
/* The same for a table that Rollout wrote itself. */
struct settings *plain_settings(const struct settings *settings);
bool option_may_repeat(enum option_id option);
/* The last value given, "" for a flag, or NULL. */
const char *option_text(const struct settings *settings, enum option_id option);
/* All the values given. */
text_vec option_values(const struct settings *settings, enum option_id option);
/* Says which options of these groups were given, and never read. */
void note_unread_options(const struct settings *settings, unsigned groups);
int option_choice(const struct settings *settings, enum option_id option, const char *const *names, int absent);
int64_t option_integer(const struct settings *settings, enum option_id option, int64_t least, int64_t most,
                       int64_t absent);
