#include "engine/team.h"

#include <sched.h>

/* A stretch is long beside the cost of handing it out, and an assisted job beside that of starting a thread. */
enum { TICKS_PER_STRETCH = 15000, TICKS_WORTH_ASSISTING = 2000000, TICKS_PER_YIELD = 1000 };

/* Its owner works from the front and helpers from the back, so a repeated loop finds its data in the same cache. */
struct loop {
    stretch_job *job;
    void *context;
    int count, stretches;
    atomic_int unclaimed, back;
};

struct team {
    atomic_bool dismissed;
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

void team_dismiss(struct worker *worker)
{
    *worker->dismissed = true;
    worker->stopped = true;
}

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
    struct team *team = NEW(arena, struct team, 1);
    for (int i = 0; i < size; i++) {
        members[i] = (struct member){*leader, job, context};
        members[i].worker.arena = arena_new(arena);
        members[i].worker.random.state = random_bits(&leader->random);
        members[i].worker.index = i;
        members[i].worker.team = size > 1 ? team : NULL;
        members[i].worker.dismissed = &team->dismissed;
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
        team_dismiss(worker);
    }
    while (!*worker->dismissed)
        team_help(worker);
}

void team_assist(struct worker *leader, int64_t ticks, void (*job)(struct worker *worker, void *context), void *context)
{
    if (ticks < TICKS_WORTH_ASSISTING)
        job(leader, context);
    else
        team_run(leader, lead_or_help, &(struct assisted){job, context, leader->arena});
}

static void run_stretch(struct worker *worker, const struct loop *loop, int64_t stretch)
{
    int first = (int)(stretch * loop->count / loop->stretches);
    int end = (int)((stretch + 1) * loop->count / loop->stretches);
    worker_spend(worker, loop->job(loop->context, first, end));
}

static void run_loop(struct worker *worker, int count, int64_t ticks, stretch_job *job, void *context, bool may_stop)
{
    int stretches = (int)MIN(count, 1 + ticks / TICKS_PER_STRETCH);
    struct loop loop = {job, context, count, stretches, stretches, stretches};
    struct team *team = worker->team;
    bool is_shared = team && ticks > 3 * TICKS_PER_STRETCH && !atomic_exchange(&team->has_loop, true);
    if (is_shared)
        team->open_loop = &loop;
    for (int stretch = 0; !(may_stop && worker->stopped) && loop.unclaimed-- > 0; stretch++)
        run_stretch(worker, &loop, stretch);
    if (!is_shared)
        return;
    loop.unclaimed = 0;
    team->open_loop = NULL;
    while (team->helpers > 0)
        sched_yield();
    team->has_loop = false;
}

void team_for(struct worker *worker, int count, int64_t ticks, stretch_job *job, void *context)
{
    run_loop(worker, count, ticks, job, context, false);
}

void team_for_a_while(struct worker *worker, int count, int64_t ticks, stretch_job *job, void *context)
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
            run_stretch(worker, loop, --loop->back);
        team->helpers--;
    }
    if (!has_helped) {
        sched_yield();
        worker_spend(worker, TICKS_PER_YIELD);
    }
}

static void destroy_lock(void *lock)
{
    pthread_mutex_destroy(lock);
}

void lock_init(struct arena *arena, pthread_mutex_t *lock)
{
    pthread_mutexattr_t kind;
    pthread_mutexattr_init(&kind);
#ifdef __GLIBC__
    /* Our locks are held for less time than it takes to wake a thread, so it pays to spin a little. */
    pthread_mutexattr_settype(&kind, PTHREAD_MUTEX_ADAPTIVE_NP);
#endif
    pthread_mutex_init(lock, &kind);
    pthread_mutexattr_destroy(&kind);
    arena_defer(arena, destroy_lock, lock);
}
