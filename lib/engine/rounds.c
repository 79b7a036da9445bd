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

void rounds_start_clock(const struct rounds *rounds)
{
    double now = worker_now(rounds->worker);
    bool is_last = rounds->number > 0 && now + rounds->lengths.last_from * rounds->length > rounds->end;
    worker_set_deadline(rounds->worker, is_last ? rounds->end : now + rounds->length);
}
