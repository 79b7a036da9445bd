#include "requests/errands.h"

#include <sys/resource.h>
#include <unistd.h>

/* Each may take as much memory as its session, so there are usually few. A user who has none may begin one beyond
 * those. They yield to the dispatcher, and solvers to them. */
enum { USUAL_ERRANDS = 2, MOST_ERRANDS = 6, ERRAND_NICENESS = 5 };

bool errands_have_room(const struct errands *errands, const struct sender *sender)
{
    bool is_first = sender;
    for (const struct errand *errand = errands->all; errand && is_first; errand = errand->next)
        is_first = !errand->request || !is_one_user(sender, &errand->request->sender);
    return errands->count < (is_first ? MOST_ERRANDS : USUAL_ERRANDS);
}

static void *run(void *argument)
{
    struct errand *errand = argument;
    sem_t *wake = errand->wake;
    setpriority(PRIO_PROCESS, (id_t)gettid(), ERRAND_NICENESS);
    struct trap trap;
    if (!TRAPPED(&trap, &errand->error)) {
        errand->work(errand);
        trap_leave(&trap);
    }
    errand->is_done = true;
    sem_post(wake);
    return NULL;
}

void errand_begin(struct errands *errands, struct errand *errand)
{
    if (errand->session)
        errand->session->is_busy = true;
    if (errand->job)
        errand->job->readers++;
    if (pthread_create(&errand->thread, NULL, run, errand) != 0) {
        errand_free(errand);
        fail(ROLLOUT_BUSY, "the server cannot start a thread; try again later");
    }
    errand->next = errands->all;
    errands->all = errand;
    errands->count++;
}

struct errand *errands_next_done(struct errands *errands)
{
    struct errand **link = &errands->all;
    while (*link && !(*link)->is_done)
        link = &(*link)->next;
    struct errand *errand = *link;
    if (errand) {
        pthread_join(errand->thread, NULL);
        *link = errand->next;
        errands->count--;
    }
    return errand;
}

void errand_free(struct errand *errand)
{
    if (errand->job)
        errand->job->readers--;
    if (errand->session && errand->session->is_busy) {
        errand->session->id = errand->is_intact ? errand->session->id : 0;
        errand->session->is_busy = false;
    }
    arena_free(errand->arena);
}
