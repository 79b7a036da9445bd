#include "engine/worker.h"

#include <time.h>

enum { TICKS_BETWEEN_POLLS = 100000, IDLE_NANOSECONDS = 500000 };

double wall_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double worker_now(const struct worker *worker)
{
    return worker->control->counts_work ? (double)worker->work / TICKS_PER_SECOND
                                        : wall_seconds() - worker->control->started;
}

bool worker_poll(struct worker *worker)
{
    worker->next_poll = worker->work + TICKS_BETWEEN_POLLS;
    worker->stopped = worker->control->cancelled || (worker->dismissed && *worker->dismissed) ||
                      worker_now(worker) >= worker->deadline;
    return worker->stopped;
}

void worker_set_deadline(struct worker *worker, double deadline)
{
    worker->deadline = deadline;
    worker_poll(worker);
}

double worker_share(const struct worker *worker, double end, double share)
{
    double now = worker_now(worker);
    return now >= end ? end : now + share * (end - now);
}

void worker_persist(struct worker *worker, int64_t ticks)
{
    worker->work += ticks;
    if (worker->work >= worker->next_poll && worker_poll(worker) &&
        (worker->control->cancelled || worker_now(worker) >= worker->abandon_at))
        fail(ROLLOUT_CANCELLED, "the solve was stopped");
}

void worker_idle(struct worker *worker)
{
    nanosleep(&(struct timespec){.tv_nsec = IDLE_NANOSECONDS}, NULL);
    worker_spend(worker, IDLE_NANOSECONDS);
}

void team_dismiss(struct worker *worker)
{
    *worker->dismissed = true;
    worker->stopped = true;
}

struct member {
    _Alignas(max_align_t) struct worker worker;
    void (*job)(struct worker *, void *);
    void *context;
    pthread_t thread;
    rollout_error error; /* its size also keeps members off each other's cache lines */
};

static void *run_member(void *argument)
{
    struct member *member = argument;
    struct trap trap;
    if (TRAPPED(&trap, &member->error)) {
        team_dismiss(&member->worker);
        return NULL;
    }
    member->job(&member->worker, member->context);
    trap_leave(&trap);
    return NULL;
}

void team_run(struct worker *leader, void (*job)(struct worker *worker, void *context), void *context)
{
    struct arena *arena = arena_new(leader->arena);
    int size = leader->control->threads, started = 1;
    struct member *members = NEW(arena, struct member, size);
    atomic_bool dismissed = false;
    for (int i = 0; i < size; i++) {
        members[i] = (struct member){*leader, job, context};
        members[i].worker.arena = arena_new(arena);
        members[i].worker.random.state = random_bits(&leader->random);
        members[i].worker.index = i;
        members[i].worker.dismissed = &dismissed;
    }
    /* Jobs share out their work as they go, so a thread that cannot start only costs speed. */
    while (started < size && pthread_create(&members[started].thread, NULL, run_member, &members[started]) == 0)
        started++;
    run_member(&members[0]);
    for (int i = 1; i < started; i++)
        pthread_join(members[i].thread, NULL);

    leader->work = members[0].worker.work;
    worker_poll(leader);
    for (int i = 0; i < started; i++) {
        if (members[i].error.kind != ROLLOUT_CANCELLED)
            must(members[i].error.kind, &members[i].error);
    }
    for (int i = 0; i < started; i++)
        must(members[i].error.kind, &members[i].error);
    arena_free(arena);
}

static void destroy_lock(void *lock)
{
    pthread_mutex_destroy(lock);
}

void lock_init(struct arena *arena, pthread_mutex_t *lock)
{
    pthread_mutex_init(lock, NULL);
    arena_defer(arena, destroy_lock, lock);
}
