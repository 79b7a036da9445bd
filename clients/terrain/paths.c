#include "terrain/paths.h"

#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#include "base/error.h"
#include "base/space.h"

#define GREATEST_ANTENNA_LOSS 25.0
enum { PATHS_AT_A_TIME = 256 };

double antenna_loss(const struct antenna *antenna, rollout_place towards)
{
    if (antenna->sector_count == 0)
        return 0;
    double from = antenna->place.y * DEGREE, to = towards.y * DEGREE, turn = (towards.x - antenna->place.x) * DEGREE,
           least = GREATEST_ANTENNA_LOSS;
    double east = sin(turn) * cos(to), north = cos(from) * sin(to) - sin(from) * cos(to) * cos(turn);
    FOR_EACH_ITEM (sector, antenna->sectors, antenna->sector_count) {
        double off = east == 0 && north == 0
                         ? 0
                         : remainder(atan2(east, north) / DEGREE - sector->azimuth, 360) / sector->beamwidth;
        least = fmin(least, sector->beamwidth >= 360 ? 0 : 12 * off * off);
    }
    return least;
}

struct tracer tracer_new(struct arena *arena, const struct ground *ground, int threads, bool portable)
{
    cpu_set_t cores;
    if (threads == 0)
        threads = sched_getaffinity(0, sizeof cores, &cores) == 0 ? MIN(CPU_COUNT(&cores), ROLLOUT_MAX_THREADS) : 1;
    struct tracer tracer = {ground, threads, portable, -INFINITY, NEW(arena, struct sampler, threads)};
    FOR_EACH_ITEM (sampler, tracer.samplers, threads) {
        *sampler = sampler_new(arena, ground);
        sampler->portable = portable;
    }
    return tracer;
}

struct tracer tracer_as_asked(struct arena *arena, const struct settings *settings, const struct ground *ground)
{
    return tracer_new(arena, ground, (int)option_integer(settings, OPTION_THREADS, 0, ROLLOUT_MAX_THREADS, 0),
                      option_text(settings, OPTION_PORTABLE));
}

static struct radio_path radio_path_of(const struct path *path)
{
    return usual_path(path->antenna->frequency, path->antenna->height, path->height,
                      (path->antenna->place.y + path->to.y) / 2);
}

static void trace_signal(const struct tracer *tracer, const struct sampler *sampler, struct path *path)
{
    const struct antenna *antenna = path->antenna;
    double power = antenna->power - antenna_loss(antenna, path->to);
    path->loss = INFINITY;
    if (path->metres < 1 || power - free_space_loss(antenna->frequency, path->metres / 1000) >= tracer->weakest) {
        struct profile profile = sample_profile(sampler, antenna->place, path->to, path->metres);
        path->loss = p1812_losses(&profile, (struct radio_path[]){radio_path_of(path)}, tracer->portable).basic;
    }
    path->signal = power - path->loss;
}

static void trace_clearance(const struct tracer *tracer, const struct sampler *sampler, struct path *path)
{
    (void)tracer;
    struct sampler fine = *sampler;
    fine.density = HOP_DENSITY;
    struct profile profile = sample_profile(&fine, path->antenna->place, path->to, path->metres);
    path->clearance = least_clearance(&profile, (struct radio_path[]){radio_path_of(path)});
}

struct batch {
    const struct tracer *tracer;
    void (*trace)(const struct tracer *, const struct sampler *, struct path *);
    struct path *paths;
    int count;
    atomic_int next_path, next_sampler;
};

static void *work(void *context)
{
    struct batch *batch = context;
    const struct sampler *sampler = &batch->tracer->samplers[batch->next_sampler++];
    for (int first = 0; (first = atomic_fetch_add(&batch->next_path, PATHS_AT_A_TIME)) < batch->count;) {
        FOR_EACH_ITEM (path, batch->paths + first, MIN(PATHS_AT_A_TIME, batch->count - first)) {
            path->metres = place_distance(path->antenna->place, path->to);
            batch->trace(batch->tracer, sampler, path);
        }
    }
    return NULL;
}

/* The caller works too, so a thread that cannot be started only costs time. */
static void share_out(struct batch *batch)
{
    pthread_t helpers[ROLLOUT_MAX_THREADS];
    int started = 0, wanted = MIN(batch->tracer->threads - 1, batch->count / PATHS_AT_A_TIME);
    while (started < wanted && pthread_create(&helpers[started], NULL, work, batch) == 0)
        started++;
    work(batch);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
}

void trace_signals(const struct tracer *tracer, struct path *paths, int count)
{
    share_out(&(struct batch){tracer, trace_signal, paths, count});
}

void trace_clearances(const struct tracer *tracer, struct path *paths, int count)
{
    share_out(&(struct batch){tracer, trace_clearance, paths, count});
}
