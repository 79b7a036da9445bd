/* Plans towers of 12 km reach for a table of id,name,lon,lat,population,year without quoted cells.
 *
 *     cc plan_towers.c $(pkg-config --cflags --libs rollout) -o plan_towers && ./plan_towers austria-towns.csv */
#include <rollout.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static rollout_result add_towns(rollout_instance *instance, FILE *file, rollout_error *error)
{
    rollout_result result = ROLLOUT_OK;
    char line[500];
    for (int row = 0; result == ROLLOUT_OK && fgets(line, sizeof line, file); row++) {
        char *rest = line, *cells[6];
        for (int i = 0; i < 6; i++)
            cells[i] = strsep(&rest, ",");
        if (row == 0 || !cells[5])
            continue;
        rollout_demand town = rollout_default_demand(cells[0], (int)strtol(cells[5], NULL, 10));
        town.place = (rollout_place){ROLLOUT_GEO, strtod(cells[2], NULL), strtod(cells[3], NULL)};
        result = rollout_add_demand(instance, &town, error);
    }
    return result;
}

int main(int argc, char **argv)
{
    FILE *file = argc == 2 ? fopen(argv[1], "r") : NULL;
    if (!file) {
        fputs("usage: plan_towers TOWNS.csv\n", stderr);
        return 2;
    }
    rollout_network network = rollout_default_network("r-domination");
    network.metric = ROLLOUT_GEO;
    network.radius = 12000;
    rollout_options options = rollout_default_options();
    options.time_limit = 1;

    rollout_instance *instance = NULL;
    rollout_schedule *schedule = NULL;
    rollout_error error;
    bool failed = rollout_instance_new(&network, &instance, &error) || add_towns(instance, file, &error) ||
                  rollout_solve(instance, &options, &schedule, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    } else {
        for (size_t i = 0; i < schedule->level_count; i++)
            printf("%d: %zu towers\n", schedule->levels[i].level, schedule->levels[i].build_count);
        printf("value %g, lower bound %g\n", schedule->value, schedule->lower_bound);
    }
    rollout_schedule_free(schedule);
    rollout_instance_free(instance);
    fclose(file);
    return failed;
}
