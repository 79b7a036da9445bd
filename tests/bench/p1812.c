/* Holds the propagation model to the ITU's validation cases. Usage: p1812 FOLDER, where that has their profiles. */
#include <glob.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/arena.h"
#include "base/space.h"
#include "terrain/p1812.h"

#define TOLERANCE 0.001
enum { MOST_SAMPLES = 10000, MOST_FIELDS = 20 };

struct reading {
    enum { HEAD, PROFILE, CASES } part;
    rollout_place ends[2];
    struct radio_path path;
    int count;
    double distance[MOST_SAMPLES], height[MOST_SAMPLES], clutter[MOST_SAMPLES], room[2 * MOST_SAMPLES];
    enum zone zone[MOST_SAMPLES];
};

/* Half the profile's length from the transmitter, on the way to the receiver. */
static double middle_latitude(const struct reading *reading)
{
    double from = reading->ends[0].y * DEGREE, to = reading->ends[1].y * DEGREE,
           turn = (reading->ends[1].x - reading->ends[0].x) * DEGREE;
    double bearing = atan2(sin(turn) * cos(to), cos(from) * sin(to) - sin(from) * cos(to) * cos(turn)),
           arc = reading->distance[reading->count - 1] / 2 / 6371;
    return asin(sin(from) * cos(arc) + cos(from) * sin(arc) * cos(bearing)) / DEGREE;
}

/* The greater error of the plain and the vector code. */
static double error_of(struct reading *reading, const double *field)
{
    enum { FREQUENCY, TRANSMITTER, RECEIVER = 3, POLARISATION, PERCENT = 14, LOSS = 17 };
    struct profile profile = {reading->count,   reading->distance, reading->height,
                              reading->clutter, reading->zone,     reading->room};
    struct radio_path path = {field[FREQUENCY] / 1000,
                              {field[TRANSMITTER], field[RECEIVER]},
                              middle_latitude(reading),
                              field[PERCENT],
                              field[POLARISATION] == 2,
                              reading->path.lapse_rate,
                              reading->path.refractivity,
                              {reading->zone[0] == SEA ? 0 : 500, reading->zone[reading->count - 1] == SEA ? 0 : 500}};
    double plain = fabs(p1812_losses(&profile, &path, true).basic - field[LOSS]),
           vector = fabs(p1812_losses(&profile, &path, false).basic - field[LOSS]);
    return isnan(plain + vector) ? INFINITY : fmax(plain, vector);
}

/* NAN unless the line is a case. */
static double read_line(struct reading *reading, char *line)
{
    const struct {
        const char *start;
        double *value;
    } heads[] = {{"Tx LAT", &reading->ends[0].y},
                 {"Tx LON", &reading->ends[0].x},
                 {"Rx LAT", &reading->ends[1].y},
                 {"Rx LON", &reading->ends[1].x},
                 {"Average annual values dN", &reading->path.lapse_rate},
                 {"Average annual sea-level", &reading->path.refractivity}};
    double field[MOST_FIELDS] = {0};
    char *rest = line;
    if (*line == '{')
        reading->part = strstr(line, "Begin of Profile")        ? PROFILE
                        : strstr(line, "Begin of Measurements") ? CASES
                                                                : HEAD;
    for (int i = 0; rest && i < MOST_FIELDS; i++)
        field[i] = strtod(strsep(&rest, ","), NULL);
    FOR_EACH_ITEM (head, heads, LENGTH(heads))
        *head->value = strncmp(line, head->start, strlen(head->start)) == 0 ? field[1] : *head->value;
    if (*line < '0' || *line > '9')
        return NAN;
    if (reading->part == PROFILE && reading->count < MOST_SAMPLES) {
        reading->distance[reading->count] = field[0];
        reading->height[reading->count] = field[1];
        reading->clutter[reading->count] = field[3];
        reading->zone[reading->count++] = (enum zone)field[4];
    }
    return reading->part == CASES && field[17] > 0 && reading->count > 2 ? error_of(reading, field) : NAN;
}

int main(int argc, char **argv)
{
    struct arena *arena = arena_new(NULL);
    glob_t files = {0};
    if (argc != 2 || (glob(arena_printf(arena, "%s/profiles/*.csv", argv[1]), 0, NULL, &files) != 0 &&
                      glob(arena_printf(arena, "%s/*.csv", argv[1]), 0, NULL, &files) != 0)) {
        fputs("usage: p1812 FOLDER, which holds the profiles of the validation cases\n", stderr);
        arena_free(arena);
        return 2;
    }
    int cases = 0, misses = 0;
    double worst = 0;
    for (size_t i = 0; i < files.gl_pathc; i++) {
        struct reading *reading = NEW(arena, struct reading, 1);
        FILE *file = fopen(files.gl_pathv[i], "r");
        for (char line[1024]; file && fgets(line, sizeof line, file);) {
            double error = read_line(reading, line);
            cases += !isnan(error);
            worst = fmax(worst, error);
            if (error > TOLERANCE && ++misses)
                printf("%s: off by %.4f dB\n", files.gl_pathv[i], error);
        }
        if (file)
            fclose(file);
    }
    printf("%d of %d cases agree within %g dB; the worst is off by %.1e dB.\n", cases - misses, cases, TOLERANCE,
           worst);
    globfree(&files);
    arena_free(arena);
    return misses > 0 || cases == 0;
}
