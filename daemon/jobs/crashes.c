#include "jobs/crashes.h"

#include <pthread.h>
#include <signal.h>
#include <stdio.h>

static const int fatal_signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};

/* Set before any job's thread starts. */
static struct {
    crash_fn *on_crash;
    void *context;
    struct sigaction former[LENGTH(fatal_signals)];
} catcher;

static _Thread_local const void *blamed_job;
/* So that the handler can run when the thread's own stack has overflowed. */
static _Thread_local char spare_stack[1 << 16];

static void restore_actions(void *unused)
{
    (void)unused;
    for (int i = 0; i < LENGTH(fatal_signals); i++)
        sigaction(fatal_signals[i], &catcher.former[i], NULL);
}

static void on_signal(int number)
{
    if (blamed_job)
        catcher.on_crash(catcher.context, blamed_job, number);
    restore_actions(NULL);
    raise(number);
}

void crashes_catch(struct arena *arena, crash_fn *on_crash, void *context)
{
    catcher.on_crash = on_crash;
    catcher.context = context;
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_ONSTACK};
    for (int i = 0; i < LENGTH(fatal_signals); i++)
        sigaction(fatal_signals[i], &action, &catcher.former[i]);
    arena_defer(arena, restore_actions, NULL);
}

void crashes_blame(const void *job, const char *name)
{
    char title[16];
    snprintf(title, sizeof title, "job %s", name);
    pthread_setname_np(pthread_self(), title);
    stack_t stack;
    if (sigaltstack(NULL, &stack) == 0 && (stack.ss_flags & SS_DISABLE))
        sigaltstack(&(stack_t){.ss_sp = spare_stack, .ss_size = sizeof spare_stack}, NULL);
    blamed_job = job;
}

void crash_describe(rollout_error *error, int signal_number)
{
    const char *name = sigabbrev_np(signal_number);
    error_set(error, ROLLOUT_INTERNAL,
              "the solver crashed on this job, with SIG%s (%s); please report it, with the instance", name ? name : "?",
              name ? sigdescr_np(signal_number) : "unknown");
}
