#include "cli/console.h"

#include <signal.h>
#include <unistd.h>

static volatile sig_atomic_t is_interrupted;
static const int signals[] = {SIGINT, SIGTERM};

struct gauge {
    const char *step;
    bool logs, is_live;
    struct sigaction before[LENGTH(signals)];
};

static void on_signal(int number)
{
    (void)number;
    is_interrupted = 1;
}

static void gauge_end(void *handle)
{
    const struct gauge *gauge = handle;
    for (int i = 0; i < LENGTH(signals); i++)
        sigaction(signals[i], &gauge->before[i], NULL);
    if (gauge->is_live)
        fputs("\r\033[K", stderr);
}

static struct gauge *begin_step(struct arena *arena, const struct settings *settings, const char *step)
{
    bool logs = option_text(settings, OPTION_PROGRESS);
    struct gauge *gauge = CLONE(arena, (&(struct gauge){step, logs, !logs && isatty(STDERR_FILENO)}), 1);
    for (int i = 0; i < LENGTH(signals); i++)
        sigaction(signals[i], &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESTART}, &gauge->before[i]);
    arena_defer(arena, gauge_end, gauge);
    return gauge;
}

static void show_progress(struct gauge *gauge, double share)
{
    if (is_interrupted)
        fail(ROLLOUT_CANCELLED, "interrupted at %.0f%% of the %s, before there was a plan", 100 * share, gauge->step);
    if (gauge->logs || gauge->is_live)
        fprintf(stderr, gauge->logs ? "%s %.0f%%\n" : "\r%s %.0f%%\033[K", gauge->step, 100 * share);
}

static void print_note(const char *line)
{
    print_safely(stderr, line);
    fputc('\n', stderr);
}

const struct note_sink console = {print_note, begin_step, show_progress};
