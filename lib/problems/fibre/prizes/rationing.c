/* A tree's stages under caps and shares, by greedy rules. What must be built takes its money first, as late as it can.
 * Each stage then spends the rest in Horn's order, which may leave a trunk half built for the next. */
#include <float.h>

#include "problems/fibre/prizes/timetable.h"

/* What later stages' losses count for, beside this one's. They decide what is built ahead. */
#define LOOKAHEAD 0.05

static double cost_at(const struct timetable *timetable, int at)
{
    return timetable->prizes->graph->cost[timetable->arc[at]];
}

static double price_at(const struct timetable *timetable, int at, int stage)
{
    return stage < timetable->prizes->spare ? arc_price(timetable->prizes->graph, timetable->arc[at], stage) : 0;
}

static void push_children(struct timetable *timetable, int at, const int *stage_of, int stage)
{
    for (int child = timetable->first_child[at]; child < timetable->first_child[at + 1]; child++) {
        if (stage_of[child] > stage && timetable->blocks.rate[child] > 0 && isfinite(price_at(timetable, child, stage)))
            heap_push(&timetable->heap, -timetable->blocks.rate[child], child);
    }
}

/* Forms the blocks of the open positions, and offers those that can begin at this stage. */
static void offer_blocks(struct timetable *timetable, int open_count, const int *stage_of, int stage)
{
    blocks_form(&timetable->blocks, timetable->open, open_count);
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

static void meet_share(struct timetable *timetable, int stage)
{
    const struct prizes *prizes = timetable->prizes;
    const struct blocks *blocks = &timetable->blocks;
    double excess = -timetable->allowance[stage], whole = DBL_MIN, rate = INFINITY;
    int count = 0;
    for (int at = 1; at < timetable->count; at++) {
        double weight = timetable->weight[graph_slot(prizes->graph, timetable->node[at], stage)],
               price = price_at(timetable, at, stage);
        whole += weight;
        if (timetable->deadline[at] <= stage)
            continue;
        excess += weight;
        blocks->gain[at] = isinf(price) ? 0 : weight;
        blocks->cost[at] = prizes->task->is_capped && isfinite(price) ? cost_at(timetable, at) : fmin(price, 1e100);
        timetable->open[count++] = at;
    }
    offer_blocks(timetable, count, timetable->deadline, stage);
    while (excess > 0 && timetable->heap.count > 0) {
        int at = heap_pop(&timetable->heap).item;
        rate = MIN(rate, blocks->rate[at]);
        timetable->deadline[at] = stage;
        excess -= timetable->weight[graph_slot(prizes->graph, timetable->node[at], stage)];
        push_children(timetable, at, timetable->deadline, stage);
    }
    timetable->shortfall += fmax(0, excess) / whole;
    timetable->margins.weight[stage] = 1 / rate / (prizes->spare - stage);
}

void meet_shares_on_tree(struct timetable *timetable)
{
    pass_deadlines_up(timetable);
    for (int stage = 0; stage < timetable->prizes->spare; stage++) {
        if (isfinite(timetable->prizes->allowance[stage]))
            meet_share(timetable, stage);
    }
}

static void move(struct timetable *timetable, int at, int stage)
{
    timetable->spent[timetable->stage[at]] -= cost_at(timetable, at);
    timetable->spent[timetable->stage[at] = stage] += cost_at(timetable, at);
}

/* What the caps leave at this stage for a link that would otherwise be built at that one. */
static double room_at(const struct timetable *timetable, int stage, int otherwise)
{
    const struct caps *caps = &timetable->prizes->caps;
    double room = caps->spend[stage] - timetable->spent[stage], total = 0;
    for (int other = 0; other < otherwise && isfinite(caps->budget[other]); other++) {
        total += timetable->spent[other];
        room = other >= stage ? MIN(room, caps->budget[other] - total) : room;
    }
    return room;
}

static void reserve_duties(struct timetable *timetable)
{
    const struct caps *caps = &timetable->prizes->caps;
    int spare = timetable->prizes->spare;
    pass_deadlines_up(timetable);
    FILL(timetable->spent, spare + 1, 0);
    for (int at = 1; at < timetable->count; at++)
        timetable->spent[timetable->stage[at] = timetable->deadline[at]] += cost_at(timetable, at);
    for (int stage = spare - 1; stage > 0; stage--) {
        for (int at = 1; at < timetable->count && timetable->spent[stage] > caps->spend[stage]; at++) {
            if (timetable->stage[at] == stage && timetable->stage[timetable->parent[at]] < stage &&
                isfinite(price_at(timetable, at, stage - 1)))
                move(timetable, at, stage - 1);
        }
    }
    double total = 0, whole = DBL_MIN, excess = 0;
    for (int stage = 0; stage < spare; stage++) {
        total += timetable->spent[stage];
        whole += isfinite(caps->total[stage]) ? caps->total[stage] : total;
        excess += fmax(0, fmax(timetable->spent[stage] - caps->spend[stage] * (1 + 1e-12) - 1e-15 * total,
                               total - caps->budget[stage]));
    }
    timetable->shortfall += excess / (whole + excess);
}

/* Takes blocks in order while they fit. Returns the rate of the first that does not. */
static double spend_in_order(struct timetable *timetable, int stage, double topping_up)
{
    const struct blocks *blocks = &timetable->blocks;
    double rate = INFINITY, margin = 0;
    while (timetable->heap.count > 0) {
        int at = heap_pop(&timetable->heap).item;
        double room = room_at(timetable, stage, timetable->stage[at]);
        rate = MIN(rate, blocks->rate[at]);
        if (cost_at(timetable, at) > room || (room < topping_up && blocks->cost[at] > room)) {
            margin = margin > 0 ? margin : rate;
            PUSH(timetable->heap.arena, timetable->passed_over, at);
            continue;
        }
        move(timetable, at, stage);
        push_children(timetable, at, timetable->stage, stage);
        timetable->worker->work += 50;
    }
    return margin;
}

static void ration(struct timetable *timetable, int stage)
{
    const struct prizes *prizes = timetable->prizes;
    int count = 0;
    for (int at = 1; at < timetable->count; at++) {
        timetable->blocks.rate[at] = 0;
        if (timetable->stage[at] <= stage || timetable->ideal[at] == prizes->spare)
            continue;
        const double *loss = timetable->loss + graph_slot(prizes->graph, timetable->node[at], 0);
        double gain = 0;
        for (int later = MAX(stage, timetable->ideal[at]); later < timetable->stage[at]; later++)
            gain += later == stage ? loss[later] : LOOKAHEAD * loss[later];
        timetable->blocks.gain[at] = gain;
        timetable->blocks.cost[at] = cost_at(timetable, at);
        timetable->open[count++] = at;
    }
    offer_blocks(timetable, count, timetable->stage, stage);
    timetable->passed_over.count = 0;
    timetable->margins.money[stage] =
        spend_in_order(timetable, stage, timetable->topping_up[stage] * room_at(timetable, stage, prizes->spare));
    while (timetable->passed_over.count > 0) {
        int at = POP(timetable->passed_over);
        heap_push(&timetable->heap, -timetable->blocks.rate[at], at);
    }
    spend_in_order(timetable, stage, 0);
}

/* Drops the branches that do not pay as far as they got, and puts off what is early where a later stage has room. */
static void trim(struct timetable *timetable)
{
    const struct prizes *prizes = timetable->prizes;
    int spare = prizes->spare, *latest = timetable->open;
    double *gain = timetable->blocks.gain;
    FILL(gain, timetable->count, 0);
    for (int at = timetable->count - 1; at > 0; at--) {
        gain[at] -= price_at(timetable, at, timetable->stage[at]);
        for (int stage = timetable->stage[at]; stage < spare; stage++)
            gain[at] += timetable->loss[graph_slot(prizes->graph, timetable->node[at], stage)];
        gain[timetable->parent[at]] += MAX(0, gain[at]);
    }
    for (int at = 1; at < timetable->count; at++) {
        if (timetable->deadline[at] == spare && (gain[at] <= 0 || timetable->stage[timetable->parent[at]] == spare))
            move(timetable, at, spare);
    }
    COPY(latest, timetable->ideal, timetable->count);
    for (int at = timetable->count - 1; at > 0; at--) {
        for (int stage = MIN(latest[at], spare - 1); stage > timetable->stage[at]; stage--) {
            if (cost_at(timetable, at) <= room_at(timetable, stage, 0))
                move(timetable, at, stage);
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
