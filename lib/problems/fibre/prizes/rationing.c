/* A tree's stages under caps and shares, by greedy rules. What must be built takes its money first, as late as it can.
 * Each stage then spends the rest in Horn's order, which may leave a trunk half built for the next. */
#include <float.h>

#include "problems/fibre/prizes/timetable.h"

/* What later stages' losses count for, beside this one's. They decide what is built ahead. */
#define LOOKAHEAD 0.05

static double cost_at(const struct timetable *timetable, int at)
{
    return size_at(timetable, 0, at);
}

static void push_children(struct timetable *timetable, int at, const int *stage_of, int stage)
{
    for (int child = timetable->first_child[at]; child < timetable->first_child[at + 1]; child++) {
        if (stage_of[child] > stage && timetable->subtrees.rate[child] > 0 &&
            isfinite(price_at(timetable, child, stage)))
            heap_push(&timetable->heap, -timetable->subtrees.rate[child], child);
    }
}

/* Forms the subtrees of the open positions, and offers those that can begin at this stage. */
static void offer_subtrees(struct timetable *timetable, int open_count, const int *stage_of, int stage)
{
    subtrees_form(&timetable->subtrees, timetable->open, open_count);
    timetable->heap.count = 0;
    for (int at = 0; at < timetable->count; at++) {
        if (stage_of[at] <= stage)
            push_children(timetable, at, stage_of, stage);
    }
    timetable->worker->work += 60 * (int64_t)open_count + 10 * (int64_t)timetable->count;
}

static void pass_deadlines_up(struct timetable *timetable)
{
    for (int at = timetable->count - 1; at > 0; at--)
        timetable->deadline[timetable->parent[at]] =
            MIN(timetable->deadline[timetable->parent[at]], timetable->deadline[at]);
}

static double weight_at(const struct timetable *timetable, int at, int region, int stage)
{
    int node = timetable->node[at];
    return region == 0 || region_at(timetable->prizes, node) == region
               ? timetable->weight[graph_slot(timetable->prizes->graph, node, stage)]
               : 0;
}

static void meet_share(struct timetable *timetable, int region, int stage)
{
    const struct prizes *prizes = timetable->prizes;
    const struct subtrees *subtrees = &timetable->subtrees;
    int row = share_row(prizes->task, region, stage);
    double excess = -timetable->allowance[row], whole = DBL_MIN, rate = INFINITY;
    int count = 0;
    for (int at = 1; at < timetable->count; at++) {
        double weight = weight_at(timetable, at, region, stage), price = price_at(timetable, at, stage);
        whole += weight;
        if (timetable->deadline[at] <= stage)
            continue;
        excess += weight;
        subtrees->gain[at] = isinf(price) ? 0 : weight;
        subtrees->cost[at] = prizes->task->is_capped && isfinite(price) ? cost_at(timetable, at) : fmin(price, 1e100);
        timetable->open[count++] = at;
    }
    offer_subtrees(timetable, count, timetable->deadline, stage);
    while (excess > 0 && timetable->heap.count > 0) {
        int at = heap_pop(&timetable->heap).item;
        rate = MIN(rate, subtrees->rate[at]);
        timetable->deadline[at] = stage;
        excess -= weight_at(timetable, at, region, stage);
        push_children(timetable, at, timetable->deadline, stage);
    }
    timetable->shortfall += fmax(0, excess) / whole;
    timetable->multipliers.weight[row] = 1 / rate / (prizes->spare - stage);
}

void meet_shares_on_tree(struct timetable *timetable)
{
    pass_deadlines_up(timetable);
    for (int stage = 0; stage < timetable->prizes->spare; stage++) {
        for (int region = timetable->prizes->task->model->region_count; region >= 0; region--) {
            if (isfinite(timetable->prizes->allowance[share_row(timetable->prizes->task, region, stage)]))
                meet_share(timetable, region, stage);
        }
    }
}

/* What a limit leaves at this stage for a link that would otherwise be built at that one. */
static double room_in(const struct timetable *timetable, int limit, int stage, int otherwise)
{
    const struct caps *caps = &timetable->prizes->limits[limit].caps;
    const double *used = used_of(timetable, limit);
    double room = caps->spend[stage] - used[stage], total = 0;
    for (int other = 0; other < otherwise && isfinite(caps->budget[other]); other++) {
        total += used[other];
        room = other >= stage ? MIN(room, caps->budget[other] - total) : room;
    }
    return room;
}

static bool fits(const struct timetable *timetable, int at, int stage, int otherwise)
{
    for (int limit = 0; limit < timetable->prizes->limit_count; limit++) {
        if (size_at(timetable, limit, at) > room_in(timetable, limit, stage, otherwise))
            return false;
    }
    return true;
}

/* Hands the stage before as little as it can: first what fits in the excess, and then the smallest of the rest. */
static void build_ahead(struct timetable *timetable, int limit, int stage)
{
    for (int smallest = 0; smallest != NONE && room_in(timetable, limit, stage, 0) < 0;) {
        smallest = NONE;
        for (int at = 1; at < timetable->count && room_in(timetable, limit, stage, 0) < 0; at++) {
            if (timetable->stage[at] != stage || timetable->stage[timetable->parent[at]] >= stage ||
                isinf(price_at(timetable, at, stage - 1)))
                continue;
            if (size_at(timetable, limit, at) <= -room_in(timetable, limit, stage, 0))
                move_to_stage(timetable, at, stage - 1);
            else if (smallest == NONE || size_at(timetable, limit, at) < size_at(timetable, limit, smallest))
                smallest = at;
        }
        if (smallest != NONE && room_in(timetable, limit, stage, 0) < 0)
            move_to_stage(timetable, smallest, stage - 1);
    }
}

static double share_in_excess(const struct timetable *timetable, int limit)
{
    const struct caps *caps = &timetable->prizes->limits[limit].caps;
    const double *used = used_of(timetable, limit);
    double total = 0, whole = DBL_MIN, excess = 0;
    for (int stage = 0; stage < timetable->prizes->spare; stage++) {
        total += used[stage];
        whole += isfinite(caps->total[stage]) ? caps->total[stage] : total;
        excess +=
            fmax(0, fmax(used[stage] - caps->spend[stage] * (1 + 1e-12) - 1e-15 * total, total - caps->budget[stage]));
    }
    return excess / (whole + excess);
}

void reserve_duties(struct timetable *timetable)
{
    const struct prizes *prizes = timetable->prizes;
    pass_deadlines_up(timetable);
    clear_stages(timetable);
    for (int at = 1; at < timetable->count; at++)
        move_to_stage(timetable, at, timetable->deadline[at]);
    for (int stage = prizes->spare - 1; stage > 0; stage--) {
        for (int limit = 0; limit < prizes->limit_count; limit++)
            build_ahead(timetable, limit, stage);
    }
    for (int limit = 0; limit < prizes->limit_count; limit++)
        timetable->shortfall += share_in_excess(timetable, limit);
}

/* Takes subtrees in order while they fit. Returns the rate of the first that does not. */
static double spend_in_order(struct timetable *timetable, int stage, double topping_up)
{
    const struct subtrees *subtrees = &timetable->subtrees;
    double rate = INFINITY, marginal_return = 0;
    while (timetable->heap.count > 0) {
        int at = heap_pop(&timetable->heap).item;
        double room = room_in(timetable, 0, stage, timetable->stage[at]);
        rate = MIN(rate, subtrees->rate[at]);
        if (!fits(timetable, at, stage, timetable->stage[at]) || (room < topping_up && subtrees->cost[at] > room)) {
            marginal_return = marginal_return > 0 ? marginal_return : rate;
            PUSH(timetable->heap.arena, timetable->passed_over, at);
            continue;
        }
        move_to_stage(timetable, at, stage);
        push_children(timetable, at, timetable->stage, stage);
        timetable->worker->work += 50;
    }
    return marginal_return;
}

static void ration(struct timetable *timetable, int stage)
{
    const struct prizes *prizes = timetable->prizes;
    int count = 0;
    for (int at = 1; at < timetable->count; at++) {
        timetable->subtrees.rate[at] = 0;
        if (timetable->stage[at] <= stage || timetable->ideal[at] == prizes->spare)
            continue;
        const double *loss = timetable->loss + graph_slot(prizes->graph, timetable->node[at], 0);
        double gain = 0;
        for (int later = MAX(stage, timetable->ideal[at]); later < timetable->stage[at]; later++)
            gain += later == stage ? loss[later] : LOOKAHEAD * loss[later];
        timetable->subtrees.gain[at] = gain;
        timetable->subtrees.cost[at] = cost_at(timetable, at);
        timetable->open[count++] = at;
    }
    offer_subtrees(timetable, count, timetable->stage, stage);
    timetable->passed_over.count = 0;
    timetable->multipliers.money[stage] =
        spend_in_order(timetable, stage, timetable->topping_up[stage] * room_in(timetable, 0, stage, prizes->spare));
    while (timetable->passed_over.count > 0) {
        int at = POP(timetable->passed_over);
        heap_push(&timetable->heap, -timetable->subtrees.rate[at], at);
    }
    spend_in_order(timetable, stage, 0);
}

/* Drops the branches that do not pay as far as they got, and puts off what is early where a later stage has room. */
static void trim(struct timetable *timetable)
{
    const struct prizes *prizes = timetable->prizes;
    int spare = prizes->spare, *latest = timetable->open;
    double *gain = timetable->subtrees.gain;
    FILL(gain, timetable->count, 0);
    for (int at = timetable->count - 1; at > 0; at--) {
        gain[at] -= price_at(timetable, at, timetable->stage[at]);
        for (int stage = timetable->stage[at]; stage < spare; stage++)
            gain[at] += timetable->loss[graph_slot(prizes->graph, timetable->node[at], stage)];
        gain[timetable->parent[at]] += MAX(0, gain[at]);
    }
    for (int at = 1; at < timetable->count; at++) {
        if (timetable->deadline[at] == spare && (gain[at] <= 0 || timetable->stage[timetable->parent[at]] == spare))
            move_to_stage(timetable, at, spare);
    }
    COPY(latest, timetable->ideal, timetable->count);
    for (int at = timetable->count - 1; at > 0; at--) {
        for (int stage = MIN(latest[at], spare - 1); stage > timetable->stage[at]; stage--) {
            if (fits(timetable, at, stage, 0))
                move_to_stage(timetable, at, stage);
        }
        latest[timetable->parent[at]] = MIN(latest[timetable->parent[at]], timetable->stage[at]);
    }
}

void ration_stages(struct timetable *timetable)
{
    reserve_duties(timetable);
    for (int stage = 0; stage < timetable->prizes->spare && timetable->shortfall == 0; stage++)
        ration(timetable, stage);
    trim(timetable);
}
