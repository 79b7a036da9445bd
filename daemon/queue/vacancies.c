#include "queue/vacancies.h"

#include "common/log.h"
#include "common/waiting.h"

/* Between looks: while a job waits, and otherwise. */
#define EAGER_SECONDS 0.01
#define IDLE_SECONDS 0.25

/* `trouble` is the last failure, which is logged once. */
static void look(struct vacancies *vacancies, rollout_error *trouble)
{
    int64_t claims = vacancies->claims;
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        if (strcmp(error.message, trouble->message) != 0)
            LOG("queue_failed", "error", error.message);
        *trouble = error;
        vacancies->vacant_at = NONE;
        return;
    }
    if (trouble->kind != ROLLOUT_OK)
        queue_prepare(vacancies->queue);
    vacancies->vacant_at = claims % 2 == 0 && queue_has_vacancy(vacancies->queue) ? claims : NONE;
    trap_leave(&trap);
    *trouble = (rollout_error){0};
    if (vacancies->is_wanted && vacancies->vacant_at != NONE)
        sem_post(vacancies->wake);
}

static void *watch(void *argument)
{
    struct vacancies *vacancies = argument;
    for (rollout_error trouble = {ROLLOUT_IO}; !vacancies->should_stop;) {
        look(vacancies, &trouble);
        await_post(&vacancies->nudge,
                   vacancies->is_wanted && trouble.kind == ROLLOUT_OK ? EAGER_SECONDS : IDLE_SECONDS);
    }
    return NULL;
}

static void stop(void *handle)
{
    struct vacancies *vacancies = handle;
    vacancies->should_stop = true;
    sem_post(&vacancies->nudge);
    pthread_join(vacancies->thread, NULL);
    sem_destroy(&vacancies->nudge);
}

struct vacancies *vacancies_watch(struct arena *arena, struct queue *queue, sem_t *wake)
{
    struct vacancies *vacancies = NEW(arena, struct vacancies, 1);
    vacancies->queue = queue;
    vacancies->wake = wake;
    vacancies->vacant_at = NONE;
    sem_init(&vacancies->nudge, 0, 0);
    if (pthread_create(&vacancies->thread, NULL, watch, vacancies) != 0)
        out_of_memory();
    arena_defer(arena, stop, vacancies);
    return vacancies;
}

bool vacancy_claim(struct vacancies *vacancies)
{
    bool is_vacant = vacancies->vacant_at == vacancies->claims;
    if (!atomic_exchange(&vacancies->is_wanted, !is_vacant) && !is_vacant)
        sem_post(&vacancies->nudge);
    vacancies->claims += is_vacant;
    return is_vacant;
}

void vacancy_release(struct vacancies *vacancies)
{
    vacancies->claims++;
    sem_post(&vacancies->nudge);
}
