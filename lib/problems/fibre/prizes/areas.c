/* Which areas a given tree serves when. A lot is an area, or a terminal that is in none. Each terminal has a target
 * stage, and a link is built at the earliest target beyond it. A greedy rule fills the caps, and annealing then moves
 * lots. The caps count by their running sums, as a plan may build ahead. */
#include <float.h>

#include "problems/fibre/prizes/timetable.h"

/* A greedy round takes this share of the lots that are worth serving. */
#define ROUND_SHARE 0.05
enum { MOVES_EACH = 20, MOST_MOVES = 2000, MOST_REPAIRS = 3 };

struct retargeted {
    int lot, at, target;
};

struct area_search {
    struct timetable *timetable;
    struct arena *arena;
    int *position;                    /* by node, or NONE */
    int *target, *earliest, *latest;  /* by position */
    int *wanting;                     /* by position and stage: its own target, and its children's stages */
    bool *is_whole;                   /* by lot and stage */
    int *waiting;                     /* scratch, by stage: the change in how many of a lot are due and not joined */
    double *missed, *whole;           /* by row of the shares */
    double price, loss, share_excess; /* the last as a sum of shares */
    VEC(struct retargeted) journal;
};

struct area_search *area_search_new(struct arena *arena, struct timetable *timetable)
{
    const struct prizes *prizes = timetable->prizes;
    int nodes = prizes->graph->node_count, rows = share_row_count(prizes->task);
    struct area_search *search = NEW(arena, struct area_search, 1);
    *search = (struct area_search){timetable,
                                   arena,
                                   NEW(arena, int, nodes),
                                   NEW(arena, int, nodes),
                                   NEW(arena, int, nodes),
                                   NEW(arena, int, nodes),
                                   NEW(arena, int, graph_slot(prizes->graph, nodes, 0)),
                                   NEW(arena, bool, graph_slot(prizes->graph, prizes->lots.count, 0)),
                                   NEW(arena, int, prizes->spare + 1),
                                   NEW(arena, double, rows),
                                   NEW(arena, double, rows)};
    FOR_EACH_ITEM (node, prizes->graph->terminals.at, prizes->graph->terminals.count) {
        for (int stage = 0; stage < prizes->spare; stage++)
            add_to_shares(prizes->task, search->whole, region_at(prizes, *node), stage,
                          prizes->weight[graph_slot(prizes->graph, *node, stage)]);
    }
    return search;
}

static int due_of(const struct prizes *prizes, int node)
{
    return MIN(prizes->task->due[prizes->graph->demand[node]], prizes->spare);
}

static void retarget(struct area_search *search, int at, int stage)
{
    struct timetable *timetable = search->timetable;
    int before = search->target[at];
    search->target[at] = stage;
    for (; at > 0 && before != stage; at = timetable->parent[at]) {
        int *wanting = search->wanting + graph_slot(timetable->prizes->graph, at, 0), first = 0;
        wanting[before]--;
        wanting[stage]++;
        while (first < timetable->prizes->spare && wanting[first] <= 0)
            first++;
        before = timetable->stage[at];
        search->price += price_at(timetable, at, first) - price_at(timetable, at, before);
        move_to_stage(timetable, at, stage = first);
        timetable->worker->work += 20;
    }
}

static double excess_of_row(const struct area_search *search, int row)
{
    return fmax(0, search->missed[row] - search->timetable->prizes->allowance[row]) / (search->whole[row] + DBL_MIN);
}

/* The sign is 1 where the lot is now left out at this stage. */
static void book_loss(struct area_search *search, int lot, int stage, int sign)
{
    const struct prizes *prizes = search->timetable->prizes;
    FOR_EACH (node, prizes->lots, lot) {
        size_t slot = graph_slot(prizes->graph, node, stage);
        search->loss += sign * prizes->loss[slot];
        if (prizes->task->is_lenient[stage])
            add_to_shares(prizes->task, search->missed, region_at(prizes, node), stage, sign * prizes->weight[slot]);
    }
}

static void update_service(struct area_search *search, int lot)
{
    const struct prizes *prizes = search->timetable->prizes;
    FILL(search->waiting, prizes->spare + 1, 0);
    FOR_EACH (node, prizes->lots, lot) {
        int at = search->position[node];
        search->waiting[due_of(prizes, node)]++;
        search->waiting[at == NONE ? prizes->spare : MAX(search->target[at], due_of(prizes, node))]--;
    }
    for (int stage = 0, waiting = 0; stage < prizes->spare; stage++) {
        bool *is_whole = &search->is_whole[graph_slot(prizes->graph, lot, stage)];
        waiting += search->waiting[stage];
        if (*is_whole != (waiting == 0))
            book_loss(search, lot, stage, waiting == 0 ? -1 : 1);
        *is_whole = waiting == 0;
    }
    search->timetable->worker->work += 15 * (int64_t)list_length(&prizes->lots, lot);
}

/* Serves it from one stage, and leaves out those of its terminals that are due from another on. */
static void set_lot(struct area_search *search, int lot, int from, int until)
{
    const struct prizes *prizes = search->timetable->prizes;
    FOR_EACH (node, prizes->lots, lot) {
        int at = search->position[node], due = due_of(prizes, node),
            earliest = at == NONE ? prizes->spare : search->earliest[at];
        from = due <= from && earliest > from ? earliest : from;
        until = due > from && earliest > due ? MIN(until, due) : until;
    }
    FOR_EACH (node, prizes->lots, lot) {
        int at = search->position[node], due = due_of(prizes, node);
        if (at == NONE)
            continue;
        int target = MIN(due < until && from < until ? MAX(MAX(from, due), search->earliest[at]) : prizes->spare,
                         search->latest[at]);
        if (target != search->target[at])
            PUSH(search->arena, search->journal, (struct retargeted){lot, at, search->target[at]});
        retarget(search, at, target);
    }
    update_service(search, lot);
}

static void undo(struct area_search *search)
{
    while (search->journal.count > 0) {
        struct retargeted last = POP(search->journal);
        retarget(search, last.at, last.target);
        if (search->journal.count == 0 || search->journal.at[search->journal.count - 1].lot != last.lot)
            update_service(search, last.lot);
    }
}

/* The first stage at which it is served, and has anything due. */
static int served_from(const struct area_search *search, int lot)
{
    const struct prizes *prizes = search->timetable->prizes;
    int stage = due_of(prizes, prizes->lots.item[prizes->lots.start[lot]]);
    while (stage < prizes->spare && !search->is_whole[graph_slot(prizes->graph, lot, stage)])
        stage++;
    return stage;
}

/* Each as a sum of shares of the limits. */
struct standing {
    double over_caps, under_shares, value, used;
};

static struct standing standing_of(const struct area_search *search)
{
    const struct prizes *prizes = search->timetable->prizes;
    struct standing standing = {.value = search->price + search->loss};
    for (int limit = prizes->limit_count - 1; limit >= 0; limit--) {
        standing.used = 0;
        for (int stage = 0; stage < prizes->spare; stage++) {
            double cap = prizes->limits[limit].caps.total[stage];
            standing.used += used_of(search->timetable, limit)[stage];
            standing.over_caps += standing.used > cap + 1e-9 ? (standing.used - cap) / fabs(standing.used) : 0;
        }
    }
    for (int row = 0; row < share_row_count(prizes->task); row++)
        standing.under_shares += isfinite(prizes->allowance[row]) ? excess_of_row(search, row) : 0;
    standing.under_shares *= standing.under_shares > 1e-12;
    return standing;
}

/* For what it takes: what serving the lot from this stage makes up of the shares, or else gains. 0 unless it fits. */
static double try_lot(struct area_search *search, int lot, int stage, bool is_duty)
{
    struct standing before = standing_of(search);
    set_lot(search, lot, stage, search->timetable->prizes->spare);
    struct standing after = standing_of(search);
    double gain = is_duty ? before.under_shares - after.under_shares : before.value - after.value;
    double size = search->timetable->prizes->task->is_capped ? after.used - before.used
                  : is_duty                                  ? after.value - before.value
                                                             : 1;
    return after.over_caps > before.over_caps || gain <= 1e-12 * (is_duty ? 1 : before.value)
               ? 0
               : gain / fmax(size, 1e-100);
}

static bool is_short(const struct area_search *search, int stage)
{
    const struct task *task = search->timetable->prizes->task;
    for (int row = stage; row < share_row_count(task); row += task->stage_count) {
        if (excess_of_row(search, row) > 1e-12)
            return true;
    }
    return false;
}

/* False once nothing more is worth serving. */
static bool add_round(struct area_search *search, int stage, bool is_duty)
{
    struct timetable *timetable = search->timetable;
    timetable->heap.count = 0;
    for (int lot = 0; lot < timetable->prizes->lots.count; lot++) {
        double rate = served_from(search, lot) > stage ? try_lot(search, lot, stage, is_duty) : 0;
        undo(search);
        if (rate > 0)
            heap_push(&timetable->heap, -rate, lot);
    }
    bool has_added = false;
    for (int left = 1 + (int)(ROUND_SHARE * timetable->heap.count);
         left > 0 && timetable->heap.count > 0 && (!is_duty || is_short(search, stage)); left--) {
        bool is_kept = try_lot(search, heap_pop(&timetable->heap).item, stage, is_duty) > 0;
        search->journal.count *= !is_kept;
        undo(search);
        has_added |= is_kept;
    }
    return has_added;
}

/* The shares first, and then what pays. */
static void refill(struct area_search *search)
{
    const struct prizes *prizes = search->timetable->prizes;
    for (int lot = 0; lot < prizes->lots.count; lot++)
        set_lot(search, lot, prizes->spare, prizes->spare);
    search->journal.count = 0;
    for (int stage = 0; stage < prizes->spare; stage++) {
        while (is_short(search, stage) && add_round(search, stage, true))
            continue;
    }
    for (int stage = 0; stage < prizes->spare; stage++) {
        while (add_round(search, stage, false))
            continue;
    }
}

/* One lot moves. Where that breaks a limit, a few others may go the other way. */
static void try_exchange(struct area_search *search, double temperature)
{
    const struct prizes *prizes = search->timetable->prizes;
    struct random *random = &search->timetable->worker->random;
    struct standing before = standing_of(search);
    int lot = random_below(random, prizes->lots.count), was = served_from(search, lot),
        stage = random_below(random, prizes->spare + 1);
    set_lot(search, lot, stage, random_below(random, 8) > 0 ? prizes->spare : 1 + random_below(random, prizes->spare));
    struct standing after = standing_of(search);
    for (int repairs = 0, draws = 0; repairs < MOST_REPAIRS && draws < 50 &&
                                     after.over_caps + after.under_shares > before.over_caps + before.under_shares;
         draws++) {
        int other = random_below(random, prizes->lots.count), own = served_from(search, other);
        if (other == lot || (stage < was ? own < stage || own >= was : own <= was || own > stage))
            continue;
        set_lot(search, other, was, prizes->spare);
        after = standing_of(search);
        repairs++;
    }
    double more = after.over_caps + after.under_shares - before.over_caps - before.under_shares;
    if (more < -1e-12 || (more <= 1e-12 && after.value < before.value - temperature * log(1 - random_unit(random))))
        search->journal.count = 0;
    undo(search);
}

/* What the lots that begin at this stage or the next gain in it, for all that the two stages use. */
static double rate_around(const struct area_search *search, int stage)
{
    const struct prizes *prizes = search->timetable->prizes;
    const double *used = used_of(search->timetable, 0);
    double loss = 0;
    int next = MIN(stage + 1, prizes->spare - 1);
    for (int lot = 0; lot < prizes->lots.count; lot++) {
        if (served_from(search, lot) != stage && served_from(search, lot) != next)
            continue;
        FOR_EACH (node, prizes->lots, lot)
            loss += prizes->loss[graph_slot(prizes->graph, node, stage)];
    }
    return loss > 0 ? loss / (used[stage] + (next > stage ? used[next] : 0) + DBL_MIN) : INFINITY;
}

/* From the best lot that each stage leaves out. One that others' trunks pass would overstate the worth of money. */
static void set_multipliers(struct area_search *search)
{
    const struct prizes *prizes = search->timetable->prizes;
    struct prize_multipliers multipliers = search->timetable->multipliers;
    for (int stage = 0; stage < prizes->spare; stage++) {
        double best = 0, cheapest = INFINITY;
        for (int lot = 0; lot < prizes->lots.count; lot++) {
            double loss = 0, weight = 0, price = search->price;
            if (served_from(search, lot) <= stage)
                continue;
            set_lot(search, lot, prizes->spare, prizes->spare);
            double used = standing_of(search).used;
            set_lot(search, lot, stage, prizes->spare);
            FOR_EACH (node, prizes->lots, lot) {
                loss += prizes->loss[graph_slot(prizes->graph, node, stage)];
                weight += prizes->weight[graph_slot(prizes->graph, node, stage)];
            }
            used = standing_of(search).used - used;
            best = used > 0 && served_from(search, lot) == stage ? fmax(best, loss / used) : best;
            cheapest =
                weight > 0 && search->price > price ? fmin(cheapest, (search->price - price) / weight) : cheapest;
            undo(search);
        }
        multipliers.money[stage] = fmin(best, rate_around(search, stage));
        for (int row = stage; row < share_row_count(prizes->task); row += prizes->spare)
            multipliers.weight[row] =
                isfinite(prizes->allowance[row] + cheapest) ? cheapest / (prizes->spare - stage) : 0;
    }
}

static void anneal_lots(struct area_search *search, double heat)
{
    const struct prizes *prizes = search->timetable->prizes;
    struct standing standing = standing_of(search);
    if (standing.over_caps + standing.under_shares > 0)
        refill(search);
    int moves = MIN(MOVES_EACH * prizes->lots.count, MOST_MOVES);
    double temperature = heat * standing_of(search).value / prizes->lots.count / prizes->spare;
    for (int left = moves - 1; left >= 0 && !search->timetable->worker->control->cancelled; left--)
        try_exchange(search, temperature * left / moves);
    set_multipliers(search);
}

/* Nothing is served. False where a terminal cannot be reached in time. */
static bool begin(struct area_search *search)
{
    struct timetable *timetable = search->timetable;
    const struct prizes *prizes = timetable->prizes;
    clear_stages(timetable);
    FILL(search->position, prizes->graph->node_count, NONE);
    FILL(search->wanting, graph_slot(prizes->graph, timetable->count, 0), 0);
    FILL(search->is_whole, graph_slot(prizes->graph, prizes->lots.count, 0), true);
    FILL(search->missed, share_row_count(prizes->task), 0);
    search->price = search->loss = 0;
    for (int at = 1; at < timetable->count; at++) {
        int earliest = search->earliest[timetable->parent[at]];
        while (isinf(price_at(timetable, at, earliest)))
            earliest++;
        search->position[timetable->node[at]] = at;
        search->earliest[at] = is_too_far(timetable, at) ? prizes->spare : earliest;
        search->latest[at] = timetable->deadline[at];
        search->target[at] = prizes->spare;
        if (search->latest[at] < search->earliest[at])
            return false;
    }
    return true;
}

double schedule_areas(struct timetable *timetable, const struct tree *tree)
{
    struct area_search *search = timetable->areas;
    const struct prizes *prizes = timetable->prizes;
    if (!begin(search))
        return INFINITY;
    for (int lot = 0; lot < prizes->lots.count; lot++) {
        /* As far as the tree's due stages serve it whole. */
        int from = 0, until = prizes->spare;
        FOR_EACH (node, prizes->lots, lot)
            until = tree->due[node] >= prizes->spare ? MIN(until, due_of(prizes, node)) : until;
        FOR_EACH (node, prizes->lots, lot)
            from = due_of(prizes, node) < until && tree->due[node] > due_of(prizes, node) ? MAX(from, tree->due[node])
                                                                                          : from;
        set_lot(search, lot, from, until);
    }
    search->journal.count = 0;
    if (timetable->area_heat > 0)
        anneal_lots(search, timetable->area_heat);
    timetable->area_heat = 0;
    COPY(timetable->deadline + 1, search->target + 1, timetable->count - 1);
    timetable->shortfall += standing_of(search).under_shares;
    return search->loss;
}
