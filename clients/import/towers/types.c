#include "import/towers/types.h"

static int type_named(struct types types, const char *id)
{
    int type = types.count - 1;
    while (type >= 0 && strcmp(types.at[type].id, id) != 0)
        type--;
    return type;
}

struct types read_types(struct import *import, const char *path, role_set more_roles)
{
    struct points points =
        read_points(import, path, ROLE(ID) | ROLE(NAME) | more_roles | roles_of_keys(&site_keys, IN_TOWERS));
    struct table *table = points.table;
    struct types types = {.table = table};
    require_role(table, ROLE_COST);
    FOR_EACH_ROW (row, table) {
        rollout_site type = rollout_default_site(points.id[row]);
        type.radius = cell_quantity(table, row, ROLE_RADIUS).value;
        read_plain_keys(table, row, &site_keys, &type);
        read_costs(table, row, 0, &type.terms);
        if (type_named(types, type.id) != NONE)
            refuse_row(table, row, "there is already a type \"%s\"", type.id);
        if (type.terms.built || type.terms.committed != ROLLOUT_NO_LEVEL || type.location)
            refuse_row(table, row, "a type cannot be built, committed or at a location; say that of the sites");
        PUSH(import->arena, types, type);
        use_row(table, row);
    }
    FOR_EACH_ROW (row, table) {
        rollout_site *type = &types.at[row - table->first_row];
        for (int steps = 0, at = row - table->first_row; types.at[at].base; steps++) {
            const char *base = types.at[at].base;
            if ((at = type_named(types, base)) == NONE || steps == types.count)
                refuse_row(table, row,
                           at == NONE ? "\"%s\" upgrades \"%s\", which is not a type here"
                                      : "\"%s\" upgrades in a ring, through \"%s\"",
                           type->id, base);
            type->radius = isnan(type->radius) ? types.at[at].radius : type->radius;
        }
    }
    return types;
}

int base_type(struct types types, int type)
{
    return types.at[type].base ? type_named(types, types.at[type].base) : NONE;
}

static int mast_of(struct types types, int type)
{
    while (types.at[type].base)
        type = type_named(types, types.at[type].base);
    return type;
}

static rollout_site of_type(struct arena *arena, const rollout_site *type, const rollout_site *place)
{
    rollout_site site = *type;
    site.id = arena_printf(arena, "%s/%s", place->id, type->id);
    site.name = arena_printf(arena, "%s (%s)", place->name ? place->name : place->id, type->id);
    site.place = place->place;
    site.covers = place->covers;
    site.cover_count = place->cover_count;
    site.radius = isnan(type->radius) ? place->radius : type->radius;
    site.terms.earliest = MAX(type->terms.earliest, place->terms.earliest);
    if (type->base) {
        site.base = arena_printf(arena, "%s/%s", place->id, type->base);
        return site;
    }
    site.terms.cost += place->terms.cost;
    site.terms.opex += place->terms.opex;
    site.capacity = type->capacity.is_given ? type->capacity : place->capacity;
    site.removal = type->removal.is_given ? type->removal : place->removal;
    site.location = place->location;
    return site;
}

bool is_settled(const rollout_site *place)
{
    return place->terms.built || place->terms.committed != ROLLOUT_NO_LEVEL || place->base;
}

void offer_types(struct arena *arena, struct types types, const rollout_site *place, int index, offer_vec *offers)
{
    bool is_fixed = is_settled(place);
    if (types.count == 0)
        PUSH(arena, *offers, (struct offer){*place, index, NONE});
    int first = NONE, masts = 0;
    for (int type = types.count - 1; type >= 0; type--) {
        first = types.at[type].base ? first : type;
        masts += !types.at[type].base;
    }
    for (int type = 0; type < types.count; type++) {
        rollout_site site = of_type(arena, &types.at[type], place);
        if (is_fixed && type == first) {
            rollout_site own = *place;
            own.radius = isnan(place->radius) ? site.radius : place->radius;
            own.capacity = place->capacity.is_given ? place->capacity : site.capacity;
            own.terms.cost = place->terms.built || place->base ? place->terms.cost : site.terms.cost;
            own.terms.opex = place->terms.built || place->base ? place->terms.opex : site.terms.opex;
            site = own;
        } else if (is_fixed && (mast_of(types, type) != first || place->base)) {
            continue;
        } else if (is_fixed && type_named(types, types.at[type].base) == first) {
            site.base = place->id;
        }
        site.location = !is_fixed && !site.base && !site.location && masts > 1 ? place->id : site.location;
        PUSH(arena, *offers, (struct offer){site, index, type});
    }
}
