/* Adding the nodes and straight links of a fibre network. */
#include "base/space.h"
#include "import/fibre/fibre.h"
#include "import/networks/ids.h"

void add_node(const struct fibre *fibre, const rollout_node *node, const char *source)
{
    rollout_error error;
    if (rollout_add_node(fibre->instance, node, &error) != ROLLOUT_OK)
        fail(error.kind, "%s: \"%s\": %s", source, node->id, error.message);
}

static void add_straight(const struct fibre *fibre, const char *id, const rollout_node *from, const rollout_node *to,
                         double cost_per_metre, double surcharge)
{

    rollout_link link = rollout_default_link(from->id, to->id);
    link.id = id;
    link.terms.cost = surcharge + cost_per_metre * round(1e6 * place_distance(from->place, to->place)) / 1e6;
    link.terms.opex = link.terms.cost * option_share(fibre->import->settings, OPTION_OPEX, 0);
    rollout_error error;
    must(rollout_add_link(fibre->instance, &link, &error), &error);
}

void add_route(const struct fibre *fibre, const char *id, const rollout_node *from, const rollout_node *to)
{
    add_straight(fibre, id, from, to, fibre->cost_per_metre, 0);
}

void add_drop(const struct fibre *fibre, const char *id, const rollout_node *from, const rollout_node *to,
              double surcharge)
{
    add_straight(fibre, id, from, to,
                 option_measure(fibre->import->settings, OPTION_DROP_COST, NO_DIMENSION, fibre->cost_per_metre),
                 surcharge);
}

rollout_node end_or_stand_in(const struct fibre *fibre, rollout_node end)
{
    struct arena *arena = fibre->import->arena;
    int known = id_find(&fibre->end_ids, end.id);
    const char *place = place_id(arena, end.place);
    if (known != NONE && strcmp(place_id(arena, fibre->ends.at[known].place), place) == 0)
        return fibre->ends.at[known];
    end.place.metric = fibre->ends.at[0].place.metric;
    rollout_node stand_in = {arena_printf(arena, "%s@%s", end.id, place), end.id, end.place};
    add_node(fibre, &stand_in, "--start-from");
    return stand_in;
}
