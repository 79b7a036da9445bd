#include "import/changes/edits.h"

#include "import/changes/finder.h"
#include "import/changes/rewrite.h"
#include "import/networks/import.h"
#include "instance_json.h"
#include "names.h"
#include "settings/files.h"

enum action { AMEND, FORBID, COMMIT, REQUIRE, DROP };
static const char *const action_names[] = {"set", "forbid", "commit", "require", "drop", NULL};

static enum role role_named(const struct key_table *keys, const char *name)
{
    return role_of_key(key_named(keys, name));
}

struct table *read_edits(struct import *import, const char *path)
{
    role_set roles = roles_of_keys(&site_keys, IN_TOWERS) | roles_of_keys(&link_keys, IN_FIBRE) |
                     (role_set)1 << role_named(&demand_keys, "required");
    roles |= ROLE(ID) | ROLE(NAME) | ROLE(STATUS) | ROLE(ACTION) | ROLE(COST_PER_METRE) | ROLE(WKT);
    struct table *table =
        table_read(import, path,
                   roles & ~(ROLE(LON) | ROLE(LAT) | ROLE(X) | ROLE(Y) | ROLE(LENGTH) | ROLE(FROM) | ROLE(TO)), SHAPES);
    if (!has_role(table, ROLE_NAME) && !table->outlines)
        require_role(table, ROLE_ID);
    return table;
}

bool removes_or_requires(const struct table *edits)
{
    return has_role(edits, ROLE_ACTION) || has_role(edits, role_named(&demand_keys, "required"));
}

/* Without rings it holds nothing. */
static struct area area_in_row(struct arena *arena, const struct table *table, int row)
{
    int_vec lines = {0};
    for (int i = 0; table->outlines && i < table->outlines->lines.count; i++) {
        if (table->outlines->lines.at[i].row == row)
            PUSH(arena, lines, i);
    }
    return lines.count > 0 ? area_new(arena, table->outlines, lines.at, lines.count) : (struct area){0};
}

static void write_rings(FILE *out, const struct table *table, int row)
{
    const char *opening = "\"POLYGON((";
    for (int i = 0; table->outlines && i < table->outlines->lines.count; i++) {
        struct polyline line = table->outlines->lines.at[i];
        for (int j = 0; line.row == row && line.is_ring && j < line.count; j++)
            fprintf(out, "%s%.17g %.17g", j > 0 ? "," : opening, table->outlines->places.at[line.first + j].x,
                    table->outlines->places.at[line.first + j].y);
        opening = line.row == row && line.is_ring ? "),(" : opening;
    }
    fputs(*opening == ')' ? "))\"" : "", out);
}

static void write_cell(FILE *out, struct table *table, int row, enum role role)
{
    const char *text = cell_text(table, row, role);
    bool is_share = role == ROLE_OPEX && text &&
                    (strchr(text, '%') || strchr(table_cell(table, table->header, table->column[role]), '%'));
    bool is_amount = role == ROLE_COST || role == ROLE_OPEX || role == ROLE_COST_PER_METRE ||
                     role == role_named(&site_keys, "capacity") || role == role_named(&site_keys, "removal");
    double number = role == ROLE_RADIUS ? cell_quantity(table, row, role).value
                    : is_share          ? cell_with_unit(table, row, role).value
                    : is_amount         ? cell_number(table, row, role, NAN)
                                        : NAN;
    if (!isnan(number))
        fprintf(out, "%.17g%s", number, is_share ? "%" : "");
    else if (text && !is_amount)
        write_csv_cell(out, text);
    fputc(',', out);
}

const char *edits_as_text(struct arena *arena, struct table *edits)
{
    struct memory_file *file = memory_file_new(arena);
    for (int row = edits->header; row < edits->row_count; row++) {
        for (enum role role = 0; role_name(role); role++) {
            if (has_role(edits, role) && role != ROLE_WKT && row == edits->header)
                fprintf(file->stream, "%s,", role_name(role));
            else if (has_role(edits, role) && role != ROLE_WKT)
                write_cell(file->stream, edits, row, role);
        }
        if (row == edits->header)
            fputs("wkt", file->stream);
        else if (!cell_text(edits, row, ROLE_ID))
            write_rings(file->stream, edits, row);
        fputc('\n', file->stream);
        use_row(edits, MAX(row, edits->first_row));
    }
    return memory_file_text(file);
}

struct editing {
    struct arena *arena;
    rollout_instance *instance;
    struct finder finder;
    struct table *table;
    struct id_table forbidden, dropped, required, released;
};

static enum action action_in_row(struct table *table, int row)
{
    const char *name = cell_text(table, row, ROLE_ACTION);
    int action = 0;
    while (name && action_names[action] && strcasecmp(name, action_names[action]) != 0)
        action++;
    if (!action_names[action])
        refuse_row(table, row, "there is no action \"%s\"; choose from %s", name, names_joined(action_names));
    if (action == COMMIT)
        cell_required(table, row, role_named(&link_keys, "committed"));
    return action == AMEND && cell_text(table, row, role_named(&demand_keys, "required")) ? REQUIRE
                                                                                          : (enum action)action;
}

/* The row's amounts are for `1 / share` such items together. */
static void amend(struct editing *editing, int row, const struct key_table *keys, void *item, rollout_terms *terms,
                  double share, double metres)
{
    struct table *table = editing->table;
    rollout_terms before = *terms;
    read_plain_keys(table, row, keys, item);
    terms->cost /= share;
    terms->opex /= share;
    if (cell_text(table, row, ROLE_COST_PER_METRE) && !isnan(metres))
        terms->cost = metres / share * cell_number(table, row, ROLE_COST_PER_METRE, NAN);
    amend_costs(table, row, terms);
    bool has_cost = cell_text(table, row, ROLE_COST) || cell_text(table, row, ROLE_COST_PER_METRE);
    double opex = option_share(table->settings, OPTION_OPEX, NAN);
    terms->cost = has_cost ? terms->cost * share : before.cost;
    terms->opex = cell_text(table, row, ROLE_OPEX) ? terms->opex * share
                  : has_cost && !isnan(opex)       ? terms->cost * opex
                                                   : before.opex;
    /* What stands has no year to wait for any more. */
    if (terms->built)
        terms->committed = terms->earliest = ROLLOUT_NO_LEVEL;
    add_committed_level(editing->arena, editing->instance, terms);
}

static void amend_site(struct editing *editing, int row, size_t index)
{
    struct table *table = editing->table;
    rollout_site site = rollout_get_site(editing->instance, index);
    const char **covers = NEW(editing->arena, const char *, site.cover_count), *name = cell_text(table, row, ROLE_NAME),
               *id = cell_text(table, row, ROLE_ID);
    for (size_t i = 0; i < site.cover_count; i++)
        covers[i] = arena_string(editing->arena, rollout_get_covered(editing->instance, index, i));
    site.covers = covers;
    double radius = cell_quantity(table, row, ROLE_RADIUS).value;
    site.name = name && id && strcmp(id, site.id) == 0 && strcmp(name, id) != 0 ? name : site.name;
    site.radius = isnan(radius) ? site.radius : radius;
    amend(editing, row, &site_keys, &site, &site.terms, 1, NAN);
    rollout_error error;
    must_for_row(table, row, rollout_set_site(editing->instance, &site, &error), &error);
}

/* They share the row's amounts by their costs so far, or else by their lengths, or evenly. */
static void amend_links(struct editing *editing, int row, int_vec links)
{
    double costs = 0, metres = 0;
    FOR_EACH_ITEM (index, links.at, links.count) {
        rollout_link link = rollout_get_link(editing->instance, (size_t)*index);
        costs += link.terms.cost;
        metres += metres_of(editing->instance, &link);
    }
    if (isnan(metres) && cell_text(editing->table, row, ROLE_COST_PER_METRE))
        refuse_row(editing->table, row, "it has a cost per metre, but its links have no lengths");
    FOR_EACH_ITEM (index, links.at, links.count) {
        rollout_link link = rollout_get_link(editing->instance, (size_t)*index);
        double own = metres_of(editing->instance, &link), share = links.count == 1 ? 1
                                                                  : costs > 0      ? link.terms.cost / costs
                                                                  : metres > 0     ? own / metres
                                                                                   : 1.0 / links.count;
        if (!(link.terms.built && cell_text(editing->table, row, role_named(&link_keys, "committed"))))
            amend(editing, row, &link_keys, &link, &link.terms, fmax(share, 1e-100), own);
        rollout_error error;
        must_for_row(editing->table, row, rollout_set_link(editing->instance, &link, &error), &error);
    }
}

/* What stands or is committed cannot be forbidden; in an area or a street it is passed over. */
static void forbid(struct editing *editing, int row, struct found found)
{
    int count = found.sites.count + found.links.count, settled = 0;
    for (int i = 0; i < count; i++) {
        rollout_site site =
            i < found.sites.count ? rollout_get_site(editing->instance, (size_t)found.sites.at[i]) : (rollout_site){0};
        rollout_link link = site.id
                                ? (rollout_link){.id = site.id, .terms = site.terms}
                                : rollout_get_link(editing->instance, (size_t)found.links.at[i - found.sites.count]);
        if (link.terms.built || link.terms.committed != ROLLOUT_NO_LEVEL)
            settled++;
        else
            id_intern(editing->arena, &editing->forbidden, link.id);
    }
    if (settled > 0)
        note_row(editing->table, row, "%d of the %d that it forbids stand already or are committed, and stay", settled,
                 count);
}

static bool edit_row(struct editing *editing, int row)
{
    struct table *table = editing->table;
    enum action action = action_in_row(table, row);
    const char *key = cell_text(table, row, ROLE_ID);
    struct area area = key ? (struct area){0} : area_in_row(editing->arena, table, row);
    key =
        key || area.edges.count > 0 ? key : cell_required(table, row, has_role(table, ROLE_NAME) ? ROLE_NAME : ROLE_ID);
    struct found found = action >= REQUIRE
                             ? key ? find_demand(&editing->finder, key) : find_demand_in(&editing->finder, &area)
                         : key ? find_builds(&editing->finder, key)
                               : find_builds_in(&editing->finder, &area, action != FORBID);
    const char *required = cell_text(table, row, role_named(&demand_keys, "required"));
    FOR_EACH_ITEM (id, found.demand.at, found.demand.count)
        id_intern(editing->arena,
                  action == DROP                  ? &editing->dropped
                  : required && says_no(required) ? &editing->released
                                                  : &editing->required,
                  *id);
    if (action == FORBID)
        forbid(editing, row, found);
    FOR_EACH_ITEM (site, found.sites.at, action == FORBID ? 0 : found.sites.count)
        amend_site(editing, row, (size_t)*site);
    if (action != FORBID)
        amend_links(editing, row, found.links);
    return found.sites.count + found.links.count + found.demand.count > 0;
}

/* A site's upgrades go with it. */
static bool keep_build(void *context, json_t *item)
{
    const struct editing *editing = context;
    rollout_site site = {.base = text_at(item, "id")};
    for (int steps = id_count(&editing->finder.sites); site.base && steps >= 0; steps--) {
        if (id_find(&editing->forbidden, site.base) != NONE)
            return false;
        if (json_object_get(item, "from") || !rollout_find_site(editing->instance, site.base, &site))
            break;
    }
    return true;
}

static bool keep_demand(void *context, json_t *item, int level, const char *scenario)
{
    const struct editing *editing = context;
    (void)level, (void)scenario;
    if (id_find(&editing->required, text_at(item, "id")) != NONE)
        put(item, "required", json_true());
    if (id_find(&editing->released, text_at(item, "id")) != NONE)
        json_object_del(item, "required");
    return id_find(&editing->dropped, text_at(item, "id")) == NONE;
}

rollout_instance *apply_edits(struct arena *arena, rollout_instance *instance, struct table *edits, bool is_earlier)
{
    rollout_instance *listed = with_sites_listed(arena, instance);
    struct editing editing = {arena_new(arena), listed ? listed : instance, .table = edits};
    editing.finder = finder_new(editing.arena, editing.instance);
    FOR_EACH_ROW (row, edits) {
        if (edit_row(&editing, row)) {
            use_row(edits, row);
            continue;
        }
        const char *key = cell_text(edits, row, ROLE_ID) ? cell_text(edits, row, ROLE_ID)
                                                         : cell_text(edits, row, ROLE_NAME),
                   *what = action_in_row(edits, row) >= REQUIRE ? "point" : "site or link";
        if (!is_earlier)
            refuse_row(edits, row, key ? "there is no %s \"%s\"" : "its area holds no %s%s", what, key ? key : "");
        note_row(edits, row, "warning: this edit names no %s any more, and has no effect", what);
        leave_out(edits, row, "as naming nothing any more");
    }
    if (id_count(&editing.forbidden) + id_count(&editing.dropped) + id_count(&editing.required) +
            id_count(&editing.released) >
        0)
        editing.instance =
            rewrite_instance(arena, editing.instance, &(struct rewriter){keep_build, keep_demand, NULL, &editing});
    arena_free(editing.arena);
    return editing.instance;
}
