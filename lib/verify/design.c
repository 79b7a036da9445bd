#include "verify/design.h"

#include "verify/audit.h"

/* The links that hold cables in the end, each tree hanging from its root. A connection keeps its way through them. */
struct forest {
    int *up, *depth, *top; /* by symbol: the link to the parent or NONE, the links to the top, and that */
};

struct inspection {
    struct arena *arena;
    const struct model *model;
    const struct design *design;
    int symbols;
    struct forest forest;
    int *hub, *since;                    /* by tier and client: its hub or NONE, and from which stage */
    int64_t *boxes, *splitters, *fibres; /* so far: by tier and node, and by tier and link */
};

/* What the clients of one tier send up, by their symbols. */
struct traffic {
    int64_t *fibres;
    double *route; /* the longest from a home */
};

static const char *text_of(const struct inspection *inspection, int symbol)
{
    return symbol_text(inspection->model->instance, symbol);
}

static int other_end(const struct model *model, int link, int symbol)
{
    return model->instance->links.at[link].from ^ model->instance->links.at[link].to ^ symbol;
}

static void hang_tree(struct inspection *inspection, const struct lists *ends_at, int top)
{
    const struct model *model = inspection->model;
    struct forest *forest = &inspection->forest;
    int_vec stack = {0};
    forest->top[top] = top;
    for (PUSH(inspection->arena, stack, top); stack.count > 0;) {
        int node = POP(stack);
        FOR_EACH (end, *ends_at, node) {
            int link = end / 2, child = other_end(model, link, node);
            if (link == forest->up[node])
                continue;
            if (forest->top[child] != NONE || model->node_of_symbol[child] == model->root)
                WRONG("the cables in link \"%s\" close a ring, or join two roots", model_object_id(model, link));
            forest->up[child] = link;
            forest->depth[child] = forest->depth[node] + 1;
            forest->top[child] = top;
            PUSH(inspection->arena, stack, child);
        }
    }
}

static void hang_forest(struct inspection *inspection, const int *plan)
{
    const struct model *model = inspection->model;
    struct arena *arena = inspection->arena;
    int symbols = inspection->symbols, *end = new_ints(arena, 2 * model->link_count, NONE);
    FOR_EACH_ITEM (purchase, inspection->design->purchases.at, inspection->design->purchases.count) {
        if (purchase->kind != CABLE)
            continue;
        if (plan[purchase->place] > purchase->stage)
            WRONG("level %d lays a cable in \"%s\", which does not stand", model->levels[purchase->stage].level,
                  model_object_id(model, purchase->place));
        end[2 * purchase->place] = model->instance->links.at[purchase->place].from;
        end[2 * purchase->place + 1] = model->instance->links.at[purchase->place].to;
    }
    struct lists ends_at = lists_group(arena, end, 2 * model->link_count, symbols);
    inspection->forest =
        (struct forest){new_ints(arena, symbols, NONE), NEW(arena, int, symbols), new_ints(arena, symbols, NONE)};
    for (int symbol = 0; symbol < symbols; symbol++) {
        if (model->root != NONE && model->node_of_symbol[symbol] == model->root)
            hang_tree(inspection, &ends_at, symbol);
    }
    for (int symbol = 0; symbol < symbols; symbol++) {
        if (inspection->forest.top[symbol] == NONE && list_length(&ends_at, symbol) > 0)
            hang_tree(inspection, &ends_at, symbol);
    }
}

/* Adds the fibres to each link on the way, and returns its metres. */
static double follow(const struct inspection *inspection, int client, int hub, int64_t fibres, int64_t *needed)
{
    const struct forest *forest = &inspection->forest;
    if (client != hub && (forest->top[client] == NONE || forest->top[client] != forest->top[hub]))
        WRONG("no cables run from \"%s\" to its hub at \"%s\"", text_of(inspection, client), text_of(inspection, hub));
    double metres = 0;
    while (client != hub) {
        int *lower = forest->depth[client] >= forest->depth[hub] ? &client : &hub, link = forest->up[*lower];
        needed[link] += fibres;
        metres += inspection->model->metres[link];
        *lower = other_end(inspection->model, link, *lower);
    }
    return metres;
}

/* Returns the ports in use at each hub, and the longest route to it. */
static struct traffic connect_tier(const struct inspection *inspection, struct arena *arena, int tier, int stage,
                                   struct traffic below)
{
    const struct model *model = inspection->model;
    const char *name = model->tiers[tier].name;
    int level = model->levels[stage].level, first = tier * inspection->symbols;
    struct traffic ports = {NEW(arena, int64_t, inspection->symbols), NEW(arena, double, inspection->symbols)};
    int64_t *needed = NEW(arena, int64_t, model->link_count);
    for (int client = 0; client < inspection->symbols; client++) {
        int hub = inspection->hub[first + client];
        if (below.fibres[client] == 0)
            continue;
        if (inspection->since[first + client] > stage)
            WRONG("at level %d, the hub at \"%s\" is connected to no %s", level, text_of(inspection, client), name);
        double metres = follow(inspection, client, hub, below.fibres[client], needed);
        if (!is_within_metres(metres, model->tiers[tier].reach))
            WRONG("\"%s\" is %.6g m from its %s, beyond the reach of %.6g m", text_of(inspection, client), metres, name,
                  model->tiers[tier].reach);
        if (!is_within_metres(below.route[client] + metres, model->max_route))
            WRONG("a route through \"%s\" is longer than the \"max_route\" of %.6g m", text_of(inspection, client),
                  model->max_route);
        ports.fibres[hub] += below.fibres[client];
        ports.route[hub] = fmax(ports.route[hub], below.route[client] + metres);
    }
    for (int link = 0; link < model->link_count; link++) {
        if (needed[link] > inspection->fibres[tier * model->link_count + link])
            WRONG("at level %d, link \"%s\" has too few fibres to the %s", level, model_object_id(model, link), name);
    }
    return ports;
}

/* Turns the ports in use into the fibres that go up. */
static void check_hubs(const struct inspection *inspection, int tier, int stage, int64_t *ports)
{
    const struct tier *kind = &inspection->model->tiers[tier];
    for (int node = 0; node < inspection->symbols; node++) {
        int64_t boxes = kind->built[node] + inspection->boxes[tier * inspection->symbols + node];
        bool lacks_ports = (ports[node] + kind->ports - 1) / kind->ports > boxes;
        ports[node] = (ports[node] + kind->split - 1) / kind->split;
        if (lacks_ports || (kind->split > 1 && inspection->splitters[tier * inspection->symbols + node] < ports[node]))
            WRONG("at level %d, the %s at \"%s\" has too few %s", inspection->model->levels[stage].level, kind->name,
                  text_of(inspection, node), lacks_ports ? "ports" : "splitters");
    }
}

static void check_stage(struct inspection *inspection, int stage)
{
    const struct model *model = inspection->model;
    FOR_EACH_ITEM (purchase, inspection->design->purchases.at, inspection->design->purchases.count) {
        int64_t count = purchase->stage == stage ? purchase->count : 0;
        if (purchase->kind == CABLE)
            inspection->fibres[purchase->tier * model->link_count + purchase->place] +=
                count * (int64_t)model->tiers[purchase->tier].cables[purchase->cable].fibres;
        else
            (purchase->kind == BOX ? inspection->boxes
                                   : inspection->splitters)[purchase->tier * inspection->symbols + purchase->place] +=
                count;
    }
    struct arena *arena = arena_new(inspection->arena);
    struct traffic traffic = {NEW(arena, int64_t, inspection->symbols), NEW(arena, double, inspection->symbols)};
    for (int demand = 0; demand < model->demand_count; demand++) {
        if (inspection->since[model->demand[demand].id] <= stage)
            traffic.fibres[model->demand[demand].id] = model_fibres(model, demand);
    }
    for (int tier = 0; tier < model->tier_count; tier++) {
        traffic = connect_tier(inspection, arena, tier, stage, traffic);
        check_hubs(inspection, tier, stage, traffic.fibres);
    }
    arena_free(arena);
}

static void note_connections(struct inspection *inspection)
{
    const struct model *model = inspection->model;
    FOR_EACH_ITEM (connection, inspection->design->connections.at, inspection->design->connections.count) {
        int slot = connection->tier * inspection->symbols + connection->client;
        if (inspection->hub[slot] != NONE)
            WRONG("\"%s\" is connected to a %s twice", text_of(inspection, connection->client),
                  model->tiers[connection->tier].name);
        inspection->hub[slot] = connection->hub;
        inspection->since[slot] = connection->stage;
    }
}

static bool is_same_item(const struct purchase *a, const struct purchase *b)
{
    return a->stage == b->stage && a->tier == b->tier && a->kind == b->kind && a->cable == b->cable;
}

/* Each frozen purchase is set against those of the design at the same place. */
static void check_frozen(const struct inspection *inspection)
{
    const struct model *model = inspection->model;
    const struct design *design = inspection->design;
    int *place = NEW(inspection->arena, int, design->purchases.count);
    for (int i = 0; i < design->purchases.count; i++)
        place[i] = design->purchases.at[i].place;
    struct lists at =
        lists_group(inspection->arena, place, design->purchases.count, MAX(inspection->symbols, model->link_count));
    FOR_EACH_ITEM (frozen, model->frozen->purchases.at, model->frozen->purchases.count) {
        int64_t count = 0;
        FOR_EACH (i, at, frozen->place) {
            const struct purchase *own = &design->purchases.at[i];
            count += is_same_item(own, frozen) ? own->count : 0;
        }
        if (count < frozen->count)
            WRONG("the frozen level %d has lost some of its hubs or cables", model->levels[frozen->stage].level);
    }
    FOR_EACH_ITEM (frozen, model->frozen->connections.at, model->frozen->connections.count) {
        int slot = frozen->tier * inspection->symbols + frozen->client;
        if (inspection->hub[slot] != frozen->hub || inspection->since[slot] > frozen->stage)
            WRONG("the frozen level %d has lost the connection of \"%s\"", model->levels[frozen->stage].level,
                  text_of(inspection, frozen->client));
    }
}

void verify_design(struct arena *arena, const struct model *model, const int *plan, const struct design *design)
{
    struct arena *scratch = arena_new(arena);
    int symbols = model->instance->by_id.count, slots = model->tier_count * symbols;
    struct inspection inspection = {scratch,
                                    model,
                                    design,
                                    symbols,
                                    .hub = new_ints(scratch, slots, NONE),
                                    new_ints(scratch, slots, NEVER),
                                    NEW(scratch, int64_t, slots),
                                    NEW(scratch, int64_t, slots),
                                    NEW(scratch, int64_t, model->tier_count * model->link_count)};
    hang_forest(&inspection, plan);
    note_connections(&inspection);
    if (model->frozen)
        check_frozen(&inspection);
    for (int stage = 0; stage < model->stage_count; stage++)
        check_stage(&inspection, stage);
    arena_free(scratch);
}
