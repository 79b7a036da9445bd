/* The drawings keep the ground's heights true, and so bend the ray by the curve of the earth. */
#include "report/profile.h"

#include "json.h"

enum { TEXT_WIDTH = 72, TEXT_HEIGHT = 14 };
/* Of the drawing's plot, in its own units. */
#define PLOT_WIDTH 900.0
#define PLOT_HEIGHT 380.0

struct sample {
    double metres, ground, top, ray, fresnel;
};

static struct sample sample_at(const struct section *section, int index)
{
    const struct profile *profile = &section->profile;
    struct clearance clearance = clearance_at(profile, &section->path, index);
    double top = profile->height[index] + (profile->clutter ? profile->clutter[index] : 0);
    return (struct sample){1000 * profile->distance[index], profile->height[index], top, top + clearance.metres,
                           clearance.fresnel};
}

static double length_of(const struct section *section)
{
    return 1000 * section->profile.distance[section->profile.count - 1];
}

static const char *sight_in_words(struct arena *arena, const struct section *section)
{
    double clearance = least_clearance(&section->profile, &section->path);
    return clearance < 0 ? "The terrain blocks the line of sight."
           : clearance >= 1
               ? "The first Fresnel zone is clear."
               : arena_printf(arena, "There is a line of sight, with %.0f%% of the first Fresnel zone clear.",
                              floor(100 * clearance));
}

static const char *loss_in_words(struct arena *arena, const struct section *section)
{
    struct losses losses = section->losses;
    if (isnan(losses.basic))
        return arena_printf(
            arena, "%.2f km at %g MHz: free space loses %.1f dB. ITU-R P.1812 does not hold at that frequency.",
            length_of(section) / 1000, 1000 * section->path.frequency, losses.free_space);
    return arena_printf(
        arena, "%.2f km at %g MHz: a loss of %.1f dB, of which free space is %.1f dB%s.", length_of(section) / 1000,
        1000 * section->path.frequency, losses.basic, losses.free_space,
        isnan(section->power) ? "" : arena_printf(arena, ", for a signal of %.1f dBm", section->power - losses.basic));
}

struct range {
    double low, high;
};

static struct range range_of(const struct section *section)
{
    struct range range = {INFINITY, -INFINITY};
    for (int i = 0; i < section->profile.count; i++) {
        struct sample sample = sample_at(section, i);
        range = (struct range){fmin(range.low, fmin(sample.ground, sample.ray - sample.fresnel)),
                               fmax(range.high, fmax(sample.top, sample.ray + sample.fresnel))};
    }
    double margin = 1 + (range.high - range.low) / 20;
    return (struct range){range.low - margin, range.high + margin};
}

/* The highest of the samples in a column of the text. */
static struct sample sample_in_column(const struct section *section, int column)
{
    int last = section->profile.count - 1, first = column * last / (TEXT_WIDTH - 1);
    struct sample highest = sample_at(section, first);
    for (int i = first + 1; i < MIN((column + 1) * last / (TEXT_WIDTH - 1), last); i++)
        highest = sample_at(section, i).top > highest.top ? sample_at(section, i) : highest;
    return highest;
}

void write_section_table(FILE *out, struct arena *arena, const struct section *section)
{
    struct range range = range_of(section);
    double step = (range.high - range.low) / TEXT_HEIGHT;
    for (int line = TEXT_HEIGHT - 1; line >= 0; line--) {
        double middle = range.low + (line + 0.5) * step;
        char marks[TEXT_WIDTH + 1] = "";
        for (int column = 0; column < TEXT_WIDTH; column++) {
            struct sample sample = sample_in_column(section, column);
            marks[column] = (char)(fabs(sample.ray - middle) <= step / 2 ? '*'
                                   : sample.ground >= middle             ? '#'
                                   : sample.top >= middle                ? ':'
                                                                         : ' ');
        }
        for (int end = TEXT_WIDTH - 1; end >= 0 && marks[end] == ' '; end--)
            marks[end] = '\0';
        fprintf(out, "%5.0f m |%s\n", middle, marks);
    }
    fprintf(out, "%9s0%*.2f km\n\n%s\n%s\n", "", TEXT_WIDTH - 4, length_of(section) / 1000,
            loss_in_words(arena, section), sight_in_words(arena, section));
}

void write_section_json(FILE *out, struct arena *arena, const struct section *section)
{
    json_t *result = owned(arena, json_object());
    put_number(result, "distance", length_of(section));
    put_number(result, "loss", section->losses.basic);
    put_number(result, "free_space_loss", section->losses.free_space);
    put_number(result, "signal", section->power - section->losses.basic);
    put_number(result, "clearance", least_clearance(&section->profile, &section->path));
    json_t *samples = put(result, "profile", json_array());
    for (int i = 0; i < section->profile.count; i++)
        push(samples, json_pack("[f, f]", round(10 * sample_at(section, i).metres) / 10,
                                round(10 * sample_at(section, i).ground) / 10));
    fprintf(out, "%s\n", dump_json(arena, result, 0));
}

void write_section_csv(FILE *out, struct arena *arena, const struct section *section)
{
    (void)arena;
    fputs("distance_m,ground_m,clutter_m,ray_m,fresnel_radius_m\n", out);
    for (int i = 0; i < section->profile.count; i++) {
        struct sample sample = sample_at(section, i);
        fprintf(out, "%.1f,%.1f,%.1f,%.1f,%.1f\n", sample.metres, sample.ground, sample.top - sample.ground, sample.ray,
                sample.fresnel);
    }
}

enum curve { GROUND, TOP, RAY, ABOVE_RAY, BELOW_RAY };

static double plot_y(struct range range, double height)
{
    return PLOT_HEIGHT * (range.high - height) / (range.high - range.low);
}

/* As the points of a polygon. The one below the ray runs backwards, to close the Fresnel zone. */
static void write_curve(FILE *out, const struct section *section, struct range range, enum curve curve)
{
    for (int i = 0, last = section->profile.count - 1; i <= last; i++) {
        struct sample sample = sample_at(section, curve == BELOW_RAY ? last - i : i);
        const double heights[] = {sample.ground, sample.top, sample.ray, sample.ray + sample.fresnel,
                                  sample.ray - sample.fresnel};
        fprintf(out, "%.1f,%.1f ", PLOT_WIDTH * sample.metres / length_of(section), plot_y(range, heights[curve]));
    }
}

/* 1, 2 or 5 times a power of ten, for about six marks. */
static double round_step(double span)
{
    double power = pow(10, floor(log10(span / 4)));
    return power * (span / power > 20 ? 5 : span / power > 8 ? 2 : 1);
}

static void write_axes(FILE *out, const struct section *section, struct range range)
{
    double rise = round_step(range.high - range.low), run = round_step(length_of(section));
    for (int mark = (int)ceil(range.low / rise); mark * rise <= range.high; mark++)
        fprintf(out,
                "<g transform='translate(0 %.1f)'><path d='M0 0H%g' stroke='#dfe4ec'/><text x='-8' y='4' "
                "text-anchor='end'>%g m</text></g>\n",
                plot_y(range, mark * rise), PLOT_WIDTH, mark * rise);
    for (int mark = 0; mark * run <= length_of(section); mark++)
        fprintf(out, "<text x='%.1f' y='%g' text-anchor='middle'>%g km</text>\n",
                PLOT_WIDTH * mark * run / length_of(section), PLOT_HEIGHT + 20, mark * run / 1000);
}

void write_section_html(FILE *out, struct arena *arena, const struct section *section)
{
    struct range range = range_of(section);
    fprintf(out,
            "<!DOCTYPE html>\n<html lang='en'><meta charset='utf-8'><link rel='icon' href='data:,'><title>Path "
            "profile</title>\n"
            "<body style='font: 15px/1.5 system-ui, sans-serif; color: #17233b; max-width: 64em; margin: 2em auto; "
            "padding: 0 1em'>\n"
            "<h1 style='font-size: 1.4em'>From %.7g, %.7g to %.7g, %.7g</h1>\n<p>%s %s</p>\n"
            "<svg viewBox='-70 -10 %g %g' role='img' aria-label='The terrain and the ray' font-size='13'>\n",
            section->from.x, section->from.y, section->to.x, section->to.y, loss_in_words(arena, section),
            sight_in_words(arena, section), PLOT_WIDTH + 100, PLOT_HEIGHT + 40);
    write_axes(out, section, range);
    for (int layer = 0; layer < 2; layer++) {
        fprintf(out, "<polygon fill='%s' points='%g,%g 0,%g ", layer ? "#b9ae9b" : "#6fa86b", PLOT_WIDTH, PLOT_HEIGHT,
                PLOT_HEIGHT);
        write_curve(out, section, range, layer ? GROUND : TOP);
        fputs("'/>\n", out);
    }
    fputs("<polygon fill='#1c64d933' points='", out);
    write_curve(out, section, range, ABOVE_RAY);
    write_curve(out, section, range, BELOW_RAY);
    fprintf(out, "'/>\n<polyline fill='none' stroke='#1c64d9' stroke-width='2' points='0,%.1f ",
            plot_y(range, sample_at(section, 0).ground));
    write_curve(out, section, range, RAY);
    fprintf(out,
            "%g,%.1f'/>\n</svg>\n<p>The antennas are %g m and %g m above the ground. The band round the ray is the "
            "first Fresnel "
            "zone, and the ray sags by the curve of the earth, at k = 4/3.</p>\n</body></html>\n",
            PLOT_WIDTH, plot_y(range, sample_at(section, section->profile.count - 1).ground),
            section->path.above_ground[0], section->path.above_ground[1]);
}
