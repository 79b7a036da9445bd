/* The schedule itself. A file also has the names and places of its builds, so that two plans compare without their
 * inputs. */
#include "report/page.h"
#include "report/writers.h"
#include "schedule_json.h"

static void push_place(json_t *entry, rollout_place place)
{
    push(entry, json_real(round(place.x * 1e6) / 1e6));
    push(entry, json_real(round(place.y * 1e6) / 1e6));
}

json_t *gazetteer_of(const struct report *report)
{
    json_t *map = owned(report->arena, json_object());
    put_string(map, "space", (const char *[]){NULL, "geo", "plane"}[report->metric]);
    if (reads_open_street_map(report->settings))
        put(map, "from_osm", json_true());
    json_t *builds = put(map, "builds", json_object());
    bool says_much = json_object_get(map, "space");
    FOR_EACH_FUTURE (future, report) {
        FOR_EACH_ITEM (build, future->builds.at, future->builds.count) {
            const char *name = build->street ? build->street : build->name;
            if (!is_listed(report, future, build))
                continue;
            json_t *entry = put(builds, build->id, json_array());
            push(entry, name ? json_string(name) : json_null());
            says_much |= name != NULL;
            if (build->from.place.metric && (build->is_site || build->to.place.metric))
                push_place(entry, build->from.place);
            if (build->from.place.metric && build->to.place.metric)
                push_place(entry, build->to.place);
        }
    }
    return says_much && json_object_size(builds) > 0 ? map : NULL;
}

void write_json(FILE *out, const struct report *report)
{
    const char *text = dump_json(report->arena, schedule_to_json(report->arena, report->schedule), JSON_INDENT(1));
    json_t *map = report->is_for_keeping && has_plan(report->schedule) ? gazetteer_of(report) : NULL;
    if (map)
        fprintf(out, "%.*s,\n \"map\": %s\n}\n", (int)(strrchr(text, '\n') - text), text,
                dump_json(report->arena, map, JSON_COMPACT));
    else
        fprintf(out, "%s\n", text);
}
