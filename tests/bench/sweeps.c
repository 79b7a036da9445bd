/* Times each kernel alone, plain and with vector instructions, on data of the size of a region. Prints a table. */
#include <stdio.h>

#include "base/clock.h"
#include "runtime/worker.h"

enum { ITEMS = 2048, LONGEST_LIST = 60, SCORES = 128, POINTS = 32, CALLS = 200, TRIALS = 30 };

struct data {
    struct lists lists;
    float values[ITEMS], sums[ITEMS], point[ITEMS], stepped[ITEMS], reflected[ITEMS];
    double coordinates[ITEMS + 2 * POINTS];
    int found[POINTS];
};

/* Each returns how many entries it went through. */
typedef int sweep(const struct kernels *kernels, struct data *data);

static int sum_lists(const struct kernels *kernels, struct data *data)
{
    kernels->sum_lists(&data->lists, data->values, data->sums);
    return lists_size(&data->lists);
}

static int step(const struct kernels *kernels, struct data *data)
{
    struct halpern_side side = {
        ITEMS, data->point, data->stepped, data->reflected, data->values, data->values, data->values, data->sums, 1};
    kernels->halpern_step(&side, 0.1F, 0, ITEMS);
    return ITEMS;
}

static int least_scores(const struct kernels *kernels, struct data *data)
{
    for (int first = 0; first < ITEMS; first += SCORES)
        kernels->least_score(data->values + first, SCORES);
    return ITEMS;
}

static int distances(const struct kernels *kernels, struct data *data)
{
    for (const double *x = data->coordinates; x < data->coordinates + ITEMS; x += POINTS)
        kernels->points_within((const double *[]){x, x + POINTS, x + POINTS + POINTS}, POINTS,
                               (double[]){0.5, 0.5, 0.5}, 0.2, data->found);
    return ITEMS;
}

static double nanoseconds_each(sweep *run, bool portable, struct data *data)
{
    const struct kernels *kernels = kernels_choose(portable);
    double began = wall_seconds(), entries = 0;
    for (int call = 0; call < CALLS; call++)
        entries += run(kernels, data);
    return 1e9 * (wall_seconds() - began) / entries;
}

static void compare(const char *name, sweep *run, struct data *data)
{
    double plain = INFINITY, vector = INFINITY;
    for (int trial = 0; trial < TRIALS; trial++) {
        plain = fmin(plain, nanoseconds_each(run, true, data));
        vector = fmin(vector, nanoseconds_each(run, false, data));
    }
    printf("| %s | %.2f | %.2f | %.2f |\n", name, plain, vector, plain / vector);
}

int main(void)
{
    struct arena *arena = arena_new(NULL);
    struct data *data = NEW(arena, struct data, 1);
    struct lists_builder lists = lists_begin(arena);
    struct random random = {1};
    for (int i = 0; i < ITEMS + 2 * POINTS; i++)
        data->coordinates[i] = random_unit(&random);
    for (int i = 0; i < ITEMS; i++) {
        data->values[i] = (float)random_unit(&random);
        for (int length = 1 + random_below(&random, LONGEST_LIST); length > 0; length--)
            lists_add(&lists, random_below(&random, ITEMS));
        lists_close(&lists);
    }
    data->lists = lists_finish(&lists);

    puts("| Sweep | Nanoseconds an entry, plain | Vector | Gain |\n| --- | ---: | ---: | ---: |");
    compare("bounds: sums over rows and columns", sum_lists, data);
    compare("bounds: the primal-dual step", step, data);
    compare("scores: the least", least_scores, data);
    compare("distances: points within reach", distances, data);
    arena_free(arena);
}
