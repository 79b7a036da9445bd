#include "runtime/team.h"

#include <sched.h>

/* A chunk is long beside the cost of handing it out, and an assisted job beside that of starting a thread. */
enum { TICKS_PER_CHUNK = 15000, TICKS_WORTH_ASSISTING = 2000000, TICKS_PER_YIELD = 1000 };

/* Its owner works from the front and helpers from the back, so a repeated loop finds its data in the same cache. */
struct loop {
    chunk_job *job;
    void *context;
    int count, chunks;
    atomic_int unclaimed, back;
};

struct team {
    atomic_bool team_stopped;
    atomic_bool has_loop; /* until the last helper has left it */
    struct loop *_Atomic open_loop;
    atomic_int helpers;
};

struct member {
    _Alignas(max_align_t) struct worker worker;
    void (*job)(struct worker *, void *);
    void *context;
    pthread_t thread;
    rollout_error error; /* its size also keeps members off each other's cache lines */
};

void team_stop(struct worker *worker)
{
    *worker->team_stopped = true;
    worker->stopped = true;
}

static void *run_member(void *argument)
{
    struct member *member = argument;
    struct trap trap;
    if (TRAPPED(&trap, &member->error)) {
        team_stop(&member->worker);
        return NULL;
    }
    member->job(&member->worker, member->context);
    trap_leave(&trap);
    return NULL;
}

static void *run_thread(void *argument)
{
    const rollout_options *options = ((const struct member *)argument)->worker.control->options;
    if (options && options->on_thread)
        options->on_thread(options->context);
    return run_member(argument);
}

void team_run(struct worker *leader, void (*job)(struct worker *worker, void *context), void *context)
{
    struct arena *arena = arena_new(leader->arena);
    int size = worker_threads(leader), started = 1;
    struct member *members = NEW(arena, struct member, size);
    struct team *team = NEW(arena, struct team, 1);
    for (int i = 0; i < size; i++) {
        members[i] = (struct member){*leader, job, context};
        members[i].worker.arena = arena_new(arena);
        members[i].worker.random.state = random_bits(&leader->random);
        members[i].worker.index = i;
        members[i].worker.team = size > 1 ? team : NULL;
        members[i].worker.team_stopped = &team->team_stopped;
    }
    /* Jobs share out their work as they go, so a thread that cannot start only costs speed. */
    while (started < size && pthread_create(&members[started].thread, NULL, run_thread, &members[started]) == 0)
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

struct assisted {
    void (*job)(struct worker *, void *);
    void *context;
    struct arena *arena;
};

static void lead_or_help(struct worker *worker, void *context)
{
    const struct assisted *assisted = context;
    if (worker->index == 0) {
        worker->arena = assisted->arena;
        assisted->job(worker, assisted->context);
        team_stop(worker);
    }
    while (!*worker->team_stopped)
        team_help(worker);
}

void team_assist(struct worker *leader, int64_t ticks, void (*job)(struct worker *worker, void *context), void *context)
{
    if (ticks < TICKS_WORTH_ASSISTING)
        job(leader, context);
    else
        team_run(leader, lead_or_help, &(struct assisted){job, context, leader->arena});
}

struct split {
    void (*jobs[2])(struct worker *, void *);
    void *context;
    int threads;
    atomic_int taken;
};

/* A thread that is done takes the other job too, where no second thread could start. */
static void lead_a_half(struct worker *worker, void *context)
{
    struct split *split = context;
    worker->index = 0;
    worker->team = NULL;
    for (int job = 0; (job = split->taken++) < LENGTH(split->jobs);) {
        worker->threads_elsewhere = worker->control->threads - (split->threads + 1 - job) / 2;
        split->jobs[job](worker, split->context);
    }
}

void team_split(struct worker *leader, void (*first)(struct worker *, void *), void (*second)(struct worker *, void *),
                void *context)
{
    int elsewhere = leader->threads_elsewhere;
    struct split split = {{first, second}, context, worker_threads(leader)};
    leader->threads_elsewhere = leader->control->threads - LENGTH(split.jobs);
    team_run(leader, lead_a_half, &split);
    leader->threads_elsewhere = elsewhere;
}

static void run_chunk(struct worker *worker, const struct loop *loop, int64_t chunk)
{
    int first = (int)(chunk * loop->count / loop->chunks);
    int end = (int)((chunk + 1) * loop->count / loop->chunks);
    worker_spend(worker, loop->job(loop->context, first, end));
}

static void run_loop(struct worker *worker, int count, int64_t ticks, chunk_job *job, void *context, bool may_stop)
{
    int chunks = (int)MIN(count, 1 + ticks / TICKS_PER_CHUNK);
    struct loop loop = {job, context, count, chunks, chunks, chunks};
    struct team *team = worker->team;
    bool is_shared = team && ticks > 3 * TICKS_PER_CHUNK && !atomic_exchange(&team->has_loop, true);
    if (is_shared)
        team->open_loop = &loop;
    for (int chunk = 0; !(may_stop && worker->stopped) && loop.unclaimed-- > 0; chunk++)
        run_chunk(worker, &loop, chunk);
    if (!is_shared)
        return;
    loop.unclaimed = 0;
    team->open_loop = NULL;
    while (team->helpers > 0)
        sched_yield();
    team->has_loop = false;
}

void team_for(struct worker *worker, int count, int64_t ticks, chunk_job *job, void *context)
{
    run_loop(worker, count, ticks, job, context, false);
}

void team_for_a_while(struct worker *worker, int count, int64_t ticks, chunk_job *job, void *context)
{
    run_loop(worker, count, ticks, job, context, true);
}

void team_help(struct worker *worker)
{
    struct team *team = worker->team;
    bool has_helped = false;
    if (team && team->open_loop) {
        /* Counted first: a loop that is still open after that waits for this thread. */
        team->helpers++;
        struct loop *loop = team->open_loop;
        for (; loop && loop->unclaimed > 0 && loop->unclaimed-- > 0; has_helped = true)
            run_chunk(worker, loop, --loop->back);
        team->helpers--;
    }
    if (!has_helped) {
        sched_yield();
        worker_spend(worker, TICKS_PER_YIELD);
    }
}
