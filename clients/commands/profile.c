/* rollout profile: the terrain between two places, and the loss over it. */
#include "report/profile.h"
#include "base/space.h"
#include "cli/destinations.h"
#include "commands/commands.h"
#include "import/gis/elevation.h"
#include "import/networks/ids.h"
#include "import/towers/radio_units.h"
#include "settings/files.h"

static rollout_place place_given(const struct settings *settings, enum option_id option)
{
    const char *text = option_text(settings, option);
    rollout_place place = {ROLLOUT_GEO};
    if (!text || !scan_place(text, &place) || fabs(place.x) > 180 || fabs(place.y) > 90)
        refuse(option_name(option), "give a longitude and a latitude, such as 1.52,42.51");
    return place;
}

static struct section survey_section(const struct settings *settings)
{
    struct arena *arena = settings->arena;
    rollout_place from = place_given(settings, OPTION_FROM), to = place_given(settings, OPTION_TO);
    struct antenna antenna = usual_antenna(settings);
    if (!option_text(settings, OPTION_TERRAIN) || isnan(antenna.frequency) || isnan(antenna.height))
        refuse("", "give --terrain, --frequency and --height; see rollout profile --help");
    const char *fault = beyond_model(arena, &(struct antenna){.height = antenna.height, .frequency = NAN});
    if (fault)
        refuse("--height", "%s", fault);
    double metres = place_distance(from, to);
    if (metres < 1)
        refuse("--to", "it is the same place as --from");
    const struct ground *ground = read_ground(
        arena, settings, widened(box_with((struct box){from.x, from.y, from.x, from.y}, to), 200 + metres / 20));
    for (int end = 0; end < 2; end++) {
        if (ground_footing(ground, end ? to : from) == OFF_TERRAIN)
            refuse(end ? "--to" : "--from", "%s lies off the terrain",
                   option_text(settings, end ? OPTION_TO : OPTION_FROM));
    }
    struct sampler sampler = sampler_new(arena, ground);
    sampler.density = beyond_model(arena, &antenna) ? HOP_DENSITY : 1;
    struct section section = {
        from, to, sample_profile(&sampler, from, to, metres),
        usual_path(antenna.frequency, antenna.height, receiver_height(settings), (from.y + to.y) / 2),
        .power = antenna.power};
    /* A microwave hop lies above the model's range, and still has its clearance. */
    section.losses = beyond_model(arena, &antenna)
                         ? (struct losses){free_space_loss(antenna.frequency, metres / 1000), .basic = NAN}
                         : p1812_losses(&section.profile, &section.path, false);
    return section;
}

int command_profile(const struct settings *settings)
{
    static void (*const writers[])(FILE *, struct arena *, const struct section *) = {
        write_section_table, write_section_json, write_section_html, write_section_csv};
    struct destinations destinations = open_destinations(settings, FORMAT_CSV);
    struct section section = survey_section(settings);
    if (are_all_files(destinations))
        write_section_table(stderr, settings->arena, &section);
    FOR_EACH_ITEM (destination, destinations.at, destinations.count) {
        writers[destination->format](destination->output->stream, settings->arena, &section);
        output_close(destination->output);
    }
    return EXIT_DONE;
}
