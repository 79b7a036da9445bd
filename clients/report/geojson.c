/* A feature for each build, and for each demand item that is served late or never. */
#include "report/sheets/sheets.h"
#include "report/writers.h"

static json_t *position(rollout_place place)
{
    return json_pack("[f, f]", tidy(place.x), tidy(place.y));
}

static json_t *geometry(rollout_place from, const rollout_node *to)
{
    if (!from.metric || (to && !to->place.metric))
        return json_null();
    if (!to)
        return json_pack("{s:s, s:o}", "type", "Point", "coordinates", position(from));
    rollout_place edge[2];
    if (crosses_date_line(from, to->place, edge))
        return json_pack("{s:s, s:[[o, o], [o, o]]}", "type", "MultiLineString", "coordinates", position(from),
                         position(edge[0]), position(edge[1]), position(to->place));
    return json_pack("{s:s, s:[o, o]}", "type", "LineString", "coordinates", position(from), position(to->place));
}

static json_t *begin_feature(json_t *feature, const char *kind, const char *id, const char *name, int year)
{
    put_string(feature, "type", "Feature");
    json_t *properties = put(feature, "properties", json_object());
    put_string(properties, "kind", kind);
    put_string(properties, "id", id);
    put_string(properties, "name", name);
    put_level(properties, "year", year);
    return properties;
}

static void end_feature(FILE *out, struct arena *arena, json_t *feature, json_t *shape, int *count)
{
    put(feature, "geometry", shape);
    fputs((*count)++ > 0 ? ",\n" : "\n", out);
    struct arena *scratch = arena_new(arena);
    fputs(dump_json(scratch, feature, JSON_COMPACT), out);
    arena_free(scratch);
}

static void write_future(FILE *out, const struct report *whole, const struct report *report, int *count)
{
    json_t *feature = owned(report->arena, json_object());
    const char *scenario = report->outcome ? report->outcome->name : NULL;
    int served_from = 0;
    for (int i = 0; i < report->builds.count; i++) {
        const struct build *build = &report->builds.at[i];
        if (!is_listed(whole, report, build))
            continue;
        json_t *properties =
            begin_feature(feature, build->is_site ? "site" : "link", build->id, build->name, build->level);
        put_number(properties, "cost", build->level == ROLLOUT_NO_LEVEL ? 0 : tidy(build->cost));
        put_string(properties, "street", build->street);
        put_string(properties, "class", build->class);
        put_number(properties, "length_m", round(100 * build->length) / 100);
        put_number(properties, "opex", build->opex > 0 ? tidy(build->opex) : NAN);
        put_number(properties, "radius", build->radius);
        put_string(properties, "requires", build->base);
        put_level(properties, "removed", build->removed);
        put_number(properties, "capacity", build->capacity);
        put_number(properties, "load", last_load(report, build));
        put_string(properties, "from", build->to.id ? build->from.id : NULL);
        put_string(properties, "to", build->to.id);
        put_string(properties, "scenario", is_common(report, build) ? NULL : scenario);
        if (scenario)
            put(properties, "in_all_scenarios", json_boolean(build->is_certain));
        end_feature(out, report->arena, feature, geometry(build->from.place, build->is_site ? NULL : &build->to),
                    count);
    }
    rollout_demand demand;
    for (size_t cursor = 0;
         report->schedule->left_out_count > 0 && next_served(report, &cursor, &demand, &served_from);) {
        if (served_from == demand.level)
            continue;
        json_t *properties = begin_feature(feature, "left out", demand.id, demand.name, demand.level);
        put_number(properties, "weight", demand.weight);
        put_level(properties, "served_from", served_from);
        put_string(properties, "scenario", scenario);
        end_feature(out, report->arena, feature, geometry(demand.place, NULL), count);
    }
}

struct plant_writer {
    FILE *out;
    const struct view *view;
    const char *kind;
    int *count;
};

static void take_row(void *context, struct row row)
{
    const struct plant_writer *writer = context;
    struct arena *arena = arena_new(writer->view->report->arena);
    json_t *feature = owned(arena, json_object()),
           *properties = begin_feature(feature, writer->kind, NULL, NULL, ROLLOUT_NO_LEVEL);
    for (int i = 0; i < writer->view->width; i++) {
        if (row.cells[i].text)
            put_string(properties, writer->view->headings[i].name, row.cells[i].text);
        else
            put_number(properties, writer->view->headings[i].name, tidy(row.cells[i].number));
    }
    json_t *shape = row.path_count > 1 ? json_pack("{s:s, s:[]}", "type", "LineString", "coordinates")
                                       : geometry(row.path_count ? *row.path : (rollout_place){0}, NULL);
    for (int i = 0; row.path_count > 1 && i < row.path_count; i++)
        push(json_object_get(shape, "coordinates"), position(row.path[i]));
    end_feature(writer->out, arena, feature, shape, writer->count);
    arena_free(arena);
}

static void write_plant(struct plant_writer writer, const struct report *report, const struct sheet *sheet)
{
    struct view view = view_of(report, sheet);
    writer.view = &view;
    if (report->topics & ABOUT_PLANT)
        list_rows(&view, (struct row_sink){take_row, &writer});
}

void write_geojson(FILE *out, const struct report *report)
{
    int count = 0;
    fputs("{\"type\":\"FeatureCollection\",\"features\":[", out);
    FOR_EACH_FUTURE (future, report)
        write_future(out, report, future, &count);
    write_plant((struct plant_writer){out, NULL, "duct", &count}, report, &ducts_sheet);
    write_plant((struct plant_writer){out, NULL, "cable", &count}, report, &cables_sheet);
    write_plant((struct plant_writer){out, NULL, "hub", &count}, report, &hubs_sheet);
    fputs("\n]}\n", out);
}
