/* GDAL skips the nodes that an extract lacks, and does not say so. This reads only the ids, from XML or PBF. */
#include <arpa/inet.h>
#include <stdlib.h>
#include <zlib.h>

#include "import/formats/gdal.h"
#include "import/formats/xml.h"
#include "import/gis/gis.h"
#include "settings/files.h"

/* The format's own limit. */
enum { LARGEST_BLOCK = 32 << 20 };

struct census {
    struct arena *arena;
    VEC(int64_t) nodes;
    const char *key; /* of the ways that count */
    int sorted;
    struct osm_census found;
    struct arena *lasting;                            /* for that */
    enum { BEFORE, INSIDE, AFTER, PAST_A_GAP } state; /* of the present way, as against the nodes that are there */
    bool counts, lacks_node;
};

static int compare_ids(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

static void visit(struct census *census, int64_t id)
{
    if (census->sorted == 0)
        qsort(census->nodes.at, (size_t)(census->sorted = census->nodes.count), sizeof id, compare_ids);
    bool is_there = bsearch(&id, census->nodes.at, (size_t)census->sorted, sizeof id, compare_ids);
    census->lacks_node |= !is_there;
    if (census->state != PAST_A_GAP && is_there != (census->state == INSIDE))
        census->state++;
}

static void end_way(struct census *census)
{
    census->found.with_gaps += census->counts && census->state == PAST_A_GAP;
    census->found.broken += census->counts && census->lacks_node;
    census->lacks_node = false;
    census->state = BEFORE;
    census->counts = false;
}

static void on_element(struct xml *xml, const char *name, const char **attributes)
{
    struct census *census = xml->context;
    if (strcmp(xml_attribute(attributes, "action"), "delete") == 0 ||
        strcmp(xml_attribute(attributes, "visible"), "false") == 0)
        id_intern(census->lasting, &census->found.deleted,
                  arena_printf(census->arena, "%s/%s", name, xml_attribute(attributes, "id")));
    if (strcmp(name, "node") == 0)
        PUSH(census->arena, census->nodes, strtoll(xml_attribute(attributes, "id"), NULL, 10));
    else if (strcmp(name, "nd") == 0)
        visit(census, strtoll(xml_attribute(attributes, "ref"), NULL, 10));
    else if (strcmp(name, "tag") == 0)
        census->counts |= strcmp(xml_attribute(attributes, "k"), census->key) == 0;
    else
        end_way(census);
    xml->text.count = 0;
}

/* Some protocol buffer. */
struct bytes {
    const unsigned char *at, *end;
};

static uint64_t take_number(struct bytes *bytes)
{
    uint64_t number = 0;
    for (int shift = 0; bytes->at < bytes->end && shift < 64; shift += 7) {
        number |= (uint64_t)(*bytes->at & 0x7F) << shift;
        if (*bytes->at++ < 0x80)
            break;
    }
    return number;
}

static uint64_t take_signed(struct bytes *bytes)
{
    uint64_t number = take_number(bytes);
    return (number >> 1) ^ (0 - (number & 1));
}

/* Goes on to the next field of this number. The format has only numbers and runs of bytes. */
static bool take_field(struct bytes *message, uint64_t wanted, struct bytes *value)
{
    while (message->at < message->end) {
        uint64_t key = take_number(message);
        *value = *message;
        uint64_t length = take_number(message);
        if (key % 8 == 2) {
            value->at = message->at;
            message->at += MIN(length, (uint64_t)(message->end - message->at));
        }
        value->end = message->at;
        if (key / 8 == wanted)
            return true;
    }
    return false;
}

static struct bytes field_of(struct bytes message, uint64_t wanted)
{
    struct bytes value = {0};
    return take_field(&message, wanted, &value) ? value : (struct bytes){0};
}

static void read_group(struct census *census, struct bytes group, uint64_t key)
{
    enum { NODES = 1, DENSE_NODES = 2, WAYS = 3, ID = 1, TAG_KEYS = 2, NODE_IDS = 8 };
    struct bytes item, ids = field_of(field_of(group, DENSE_NODES), ID);
    for (uint64_t id = 0; ids.at < ids.end;)
        PUSH(census->arena, census->nodes, (int64_t)(id += take_signed(&ids)));
    for (struct bytes rest = group; take_field(&rest, NODES, &item);)
        PUSH(census->arena, census->nodes, (int64_t)take_signed((struct bytes[]){field_of(item, ID)}));
    while (take_field(&group, WAYS, &item)) {
        for (struct bytes keys = field_of(item, TAG_KEYS); keys.at < keys.end;)
            census->counts |= take_number(&keys) == key;
        ids = field_of(item, NODE_IDS);
        for (uint64_t id = 0; census->counts && ids.at < ids.end;)
            visit(census, (int64_t)(id += take_signed(&ids)));
        end_way(census);
    }
}

static void read_block(struct census *census, struct bytes blob, unsigned char *room)
{
    enum { RAW = 1, DEFLATED = 3, STRINGS = 1, GROUPS = 2 };
    struct bytes block = field_of(blob, RAW), packed = field_of(blob, DEFLATED), item;
    uLongf length = LARGEST_BLOCK;
    if (packed.at && uncompress(room, &length, packed.at, (uLong)(packed.end - packed.at)) == Z_OK)
        block = (struct bytes){room, room + length};
    uint64_t key = 0;
    for (struct bytes strings = field_of(block, STRINGS); take_field(&strings, 1, &item); key++) {
        if ((size_t)(item.end - item.at) == strlen(census->key) &&
            memcmp(item.at, census->key, strlen(census->key)) == 0)
            break;
    }
    while (take_field(&block, GROUPS, &item))
        read_group(census, item, key);
}

static bool read_bytes(void *file, void *room, uint64_t length)
{
    return length <= LARGEST_BLOCK && gdal_load("")->VSIFReadL(room, 1, length, file) == length;
}

static void read_pbf(struct census *census, const char *local)
{
    enum { KIND = 1, BLOB_SIZE = 3 };
    void *file = open_local(census->arena, local, local);
    unsigned char *buffer = NEW(census->arena, unsigned char, 2 * LARGEST_BLOCK);
    for (uint32_t length = 0;
         file && read_bytes(file, &length, sizeof length) && read_bytes(file, buffer, ntohl(length));) {
        struct bytes header = {buffer, buffer + ntohl(length)}, kind = field_of(header, KIND);
        uint64_t size = take_number((struct bytes[]){field_of(header, BLOB_SIZE)});
        bool is_data = (size_t)(kind.end - kind.at) == strlen("OSMData");
        if (!read_bytes(file, buffer, size))
            return;
        if (is_data)
            read_block(census, (struct bytes){buffer, buffer + size}, buffer + LARGEST_BLOCK);
    }
}

struct osm_census take_census(struct arena *arena, const struct source *source, const char *key)
{
    struct census census = {arena_new(arena), .key = key, .lasting = arena};
    RESERVE(census.arena, census.nodes, 1);
    /* PBF begins with the length of a small block. */
    char first = 1;
    read_local_start(census.arena, source->local, &first, 1);
    if (first == 0)
        read_pbf(&census, source->local);
    else
        read_xml(&(struct xml){census.arena, source->path, &census, on_element}, source->local);
    end_way(&census);
    arena_free(census.arena);
    return census.found;
}
