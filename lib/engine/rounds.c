#include "engine/rounds.h"

struct rounds rounds_new(struct worker *worker, struct task *task, struct round_lengths lengths)
{
    double end = worker->deadline;
    return (struct rounds){
        worker, task, lengths, end, fmin(lengths.first, lengths.most_first * (end - worker_now(worker))), -1};
}

bool rounds_next(struct rounds *rounds)
{
    if (++rounds->number > 0)
        rounds->length *= rounds->lengths.growth;
    worker_set_deadline(rounds->worker, rounds->end);
    return !worker_poll(rounds->worker) && !task_is_solved(rounds->task);
}

static bool takes_the_rest(const struct rounds *rounds, double length)
{
    return worker_now(rounds->worker) + rounds->lengths.last_from * length > rounds->end;
}

void rounds_start_clock(const struct rounds *rounds)
{
    bool is_last = rounds->number > 0 && takes_the_rest(rounds, rounds->length);
    worker_set_deadline(rounds->worker, is_last ? rounds->end : worker_now(rounds->worker) + rounds->length);
}

bool rounds_next_is_last(const struct rounds *rounds)
{
    return takes_the_rest(rounds, rounds->length * rounds->lengths.growth);
}
