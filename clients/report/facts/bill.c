/* The bill of quantities. */
#include <stdlib.h>
#include <string.h>

#include "report/facts/plant.h"

struct billing {
    struct arena *arena;
    const struct report *future;
    bool is_in_detail;
    struct id_table keys;
    bill_vec lines;
};

static void bill(struct billing *billing, struct quantity_line line)
{
    if (line.quantity == 0 && line.cost == 0)
        return;
    line.level = billing->is_in_detail ? line.level : ROLLOUT_NO_LEVEL;
    line.cabinet = billing->is_in_detail ? line.cabinet : "";
    int index = id_intern(billing->arena, &billing->keys,
                          arena_printf(billing->arena, "%d\n%s\n%s", line.level, line.cabinet, line.item));
    if (index == billing->lines.count) {
        PUSH(billing->arena, billing->lines, line);
        return;
    }
    billing->lines.at[index].quantity += line.quantity;
    billing->lines.at[index].cost += line.cost;
}

static void bill_trench(struct billing *billing, const struct build *build)
{
    const char *item = build->is_drop ? "trench, drop" : build->is_street ? "trench, street" : "trench";
    if (build->class && billing->is_in_detail)
        item = arena_printf(billing->arena, "%s, %s", item, build->class);
    bill(billing, (struct quantity_line){build->level, build->cabinet, item, "m", build->length, build->cost});
}

static void bill_level(struct billing *billing, const rollout_step *step)
{
    struct arena *arena = billing->arena;
    const struct plant *plant = billing->future->plant;
    FOR_EACH_ITEM (entry, step->hubs, step->hub_count) {
        const struct hub *hub = find_hub(arena, plant, entry->tier, entry->node);
        if (!hub)
            continue;
        const rollout_tier *tier = &plant->tiers[hub->tier];
        bill(billing,
             (struct quantity_line){step->level, cabinet_above(plant, hub), arena_printf(arena, "box, %s", tier->name),
                                    "each", entry->boxes, entry->boxes * tier->cost});
        bill(billing, (struct quantity_line){step->level, cabinet_above(plant, hub),
                                             arena_printf(arena, "splitter, %s, 1:%.0f", tier->name, tier->split.value),
                                             "each", entry->splitters, entry->splitters * tier->splitter_cost});
    }
    FOR_EACH_ITEM (laid, step->cables, step->cable_count) {
        int build = id_find(&plant->forest.links, laid->link);
        if (build == NONE || !cable_of(plant, laid))
            continue;
        double metres = laid->count * billing->future->builds.at[build].length;
        bill(billing, (struct quantity_line){step->level, cabinet_at(plant, build, tier_of(plant, laid->tier)),
                                             arena_printf(arena, "cable, %s, %s", laid->tier, laid->cable), "m", metres,
                                             metres * cable_of(plant, laid)->cost_per_metre});
    }
}

static int compare_lines(const void *a, const void *b)
{
    const struct quantity_line *one = a, *other = b;
    if (one->level != other->level)
        return one->level < other->level ? -1 : 1;
    int order = strverscmp(one->cabinet, other->cabinet);
    return order != 0 ? order : strverscmp(one->item, other->item);
}

bill_vec list_quantities(struct arena *arena, const struct report *future, bool is_in_detail)
{
    struct billing billing = {arena, future, is_in_detail};
    RESERVE(arena, billing.lines, 1);
    FOR_EACH_ITEM (build, future->builds.at, future->builds.count) {
        if (build->level != ROLLOUT_NO_LEVEL)
            bill_trench(&billing, build);
    }
    FOR_EACH_ITEM (step, future->schedule->levels, future->schedule->level_count)
        bill_level(&billing, step);
    qsort(billing.lines.at, (size_t)billing.lines.count, sizeof *billing.lines.at, compare_lines);
    return billing.lines;
}
