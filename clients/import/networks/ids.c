#include "import/networks/ids.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/id_table.h"
#include "base/lists.h"
#include "base/random.h"

/* To about a millimetre, so that saving a file again changes nothing. */
static double rounded(double coordinate)
{
    return round(coordinate * 1e8) / 1e8 + 0.0;
}

const char *place_id(struct arena *arena, rollout_place place)
{
    return arena_printf(arena, "%.15g,%.15g", rounded(place.x), rounded(place.y));
}

/* Returns what follows the place, or NULL. */
static const char *skip_place(const char *text, rollout_place *place)
{
    char *comma = NULL, *end = NULL;
    place->x = strtod(text, &comma);
    if (comma == text || *comma != ',')
        return NULL;
    place->y = strtod(comma + 1, &end);
    return end != comma + 1 && isfinite(place->x) && isfinite(place->y) ? end : NULL;
}

bool scan_place(const char *text, rollout_place *place)
{
    const char *rest = skip_place(text, place);
    return rest && !*rest;
}

const char *way_id(struct arena *arena, rollout_place from, rollout_place to, bool *is_reversed)
{
    int64_t ends[4] = {llround(from.x * 1e8), llround(from.y * 1e8), llround(to.x * 1e8), llround(to.y * 1e8)};
    *is_reversed = ends[0] != ends[2] ? ends[0] > ends[2] : ends[1] > ends[3];
    uint64_t hash = 1;
    for (int i = 0; i < 4; i++)
        hash = scramble(hash + (uint64_t)ends[*is_reversed ? i ^ 2 : i]);
    return arena_printf(arena, "way:%014" PRIx64, hash >> 8);
}

/* An id that is only its place is not said twice. */
static const char *end_label(struct arena *arena, const rollout_node *end)
{
    const char *place = place_id(arena, end->place);
    return arena_printf(arena, "%s@%s", strcmp(end->id, place) == 0 ? "" : end->id, place);
}

/* The label ends at the first place that `ending` follows. Returns that ending, or NULL. */
static const char *scan_label(struct arena *arena, const char *text, char ending, rollout_node *end)
{
    for (const char *at = strchr(text, '@'); at; at = strchr(at + 1, '@')) {
        const char *rest = skip_place(at + 1, &end->place);
        if (rest && *rest == ending) {
            end->id = at == text ? place_id(arena, end->place) : arena_printf(arena, "%.*s", (int)(at - text), text);
            return rest;
        }
    }
    return NULL;
}

const char *drop_id(struct arena *arena, const rollout_node *premise)
{
    return arena_printf(arena, "drop:%s", end_label(arena, premise));
}

const char *route_id(struct arena *arena, const rollout_node *from, const rollout_node *to)
{
    const char *one = end_label(arena, from), *other = end_label(arena, to);
    bool is_in_order = strcmp(one, other) < 0;
    return arena_printf(arena, "%s~%s", is_in_order ? one : other, is_in_order ? other : one);
}

bool scan_drop_id(struct arena *arena, const char *id, rollout_node *premise, const char **way)
{
    if (strncmp(id, "drop:", strlen("drop:")) != 0)
        return false;
    const char *label = id + strlen("drop:"), *rest = scan_label(arena, label, '\0', premise);
    rest = rest ? rest : scan_label(arena, label, '~', premise);
    *way = rest && *rest ? rest + 1 : NULL;
    return rest != NULL;
}

bool scan_route_id(struct arena *arena, const char *id, rollout_node ends[2])
{
    const char *tilde = scan_label(arena, id, '~', &ends[0]);
    return tilde && scan_label(arena, tilde + 1, '\0', &ends[1]);
}

static struct lists group_equal(struct arena *arena, const char **ids, int count)
{
    struct id_table distinct = {0};
    int *group = NEW(arena, int, count);
    for (int i = 0; i < count; i++)
        group[i] = id_intern(arena, &distinct, ids[i]);
    return lists_group(arena, group, count, id_count(&distinct));
}

void number_repeats(struct arena *arena, const char **ids, int count, const double *rank)
{
    struct arena *scratch = arena_new(arena);
    struct lists groups = group_equal(scratch, ids, count);
    for (int group = 0; group < groups.count; group++) {
        int *members = groups.item + groups.start[group], length = list_length(&groups, group);
        sort_by_key(members, length, rank);
        for (int i = 1; i < length; i++)
            ids[members[i]] = arena_printf(arena, "%s#%d", ids[members[i]], i + 1);
    }
    arena_free(scratch);
}

void price_repeats(struct arena *arena, const char **ids, int count, const double *cost)
{
    struct arena *scratch = arena_new(arena);
    struct lists groups = group_equal(scratch, ids, count);
    for (int group = 0; group < groups.count; group++) {
        FOR_EACH (member, groups, group) {
            if (list_length(&groups, group) > 1)
                ids[member] = arena_printf(arena, "%s#%.10g", ids[member], cost[member]);
        }
    }
    arena_free(scratch);
    number_repeats(arena, ids, count, cost);
}
