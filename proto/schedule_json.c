#include "schedule_json.h"

#include "names.h"

static void release(void *schedule)
{
    rollout_schedule_free(schedule);
}

rollout_schedule *owned_schedule(struct arena *arena, rollout_schedule *schedule)
{
    arena_defer(arena, release, schedule);
    return schedule;
}

bool has_plan(const rollout_schedule *schedule)
{
    return schedule->status == ROLLOUT_OPTIMAL || schedule->status == ROLLOUT_FEASIBLE;
}

double schedule_loss(const rollout_schedule *schedule)
{
    return rollout_is_maximised(schedule->objective) ? -schedule->value : schedule->value;
}

static void write_ids(json_t *list, const char **ids, size_t count)
{
    for (size_t i = 0; i < count; i++)
        push(list, json_string(ids[i]));
}

static void write_loads(json_t *list, const rollout_step *step)
{
    FOR_EACH_ITEM (load, step->loads, step->load_count) {
        json_t *entry = push(list, json_object());
        put_string(entry, "id", load->id);
        put_number(entry, "load", tidy(load->load));
        put_number(entry, "capacity", load->capacity);
    }
}

static void write_equipment(json_t *object, const rollout_step *step)
{
    json_t *hubs = put(object, "hubs", json_array()), *cables = put(object, "cables", json_array());
    FOR_EACH_ITEM (hub, step->hubs, step->hub_count) {
        json_t *entry = push(hubs, json_object());
        put_string(entry, "tier", hub->tier);
        put_string(entry, "node", hub->node);
        put_number(entry, "boxes", hub->boxes);
        put_number(entry, "splitters", hub->splitters);
        write_ids(put(entry, "serves", json_array()), hub->serves, hub->serve_count);
    }
    FOR_EACH_ITEM (laid, step->cables, step->cable_count) {
        json_t *entry = push(cables, json_object());
        put_string(entry, "link", laid->link);
        put_string(entry, "tier", laid->tier);
        put_string(entry, "cable", laid->cable);
        put_number(entry, "count", laid->count);
    }
}

static void write_regions(json_t *list, const rollout_step *step)
{
    FOR_EACH_ITEM (region, step->regions, step->region_count) {
        json_t *entry = push(list, json_object());
        put_string(entry, "region", region->region);
        put_number(entry, "demand", tidy(region->demand));
        put_number(entry, "served", tidy(region->served));
    }
}

static void write_sales(json_t *object, const rollout_sales *sales)
{
    put_number(object, "weight", tidy(sales->weight));
    put_number(object, "revenue", tidy(sales->revenue));
    put_number(object, "connection_cost", tidy(sales->connection_cost));
}

static void write_step(json_t *object, const rollout_step *step, rollout_objective objective)
{
    put_level(object, "level", step->level);
    put_string(object, "label", step->label);
    write_ids(put(object, "build", json_array()), step->build, step->build_count);
    if (step->remove_count > 0)
        write_ids(put(object, "remove", json_array()), step->remove, step->remove_count);
    put_number(object, "build_cost", tidy(step->build_cost));
    put_number(object, "total_cost", tidy(step->total_cost));
    put_number(object, "served_share", tidy(step->served_share));
    put_number(object, "served_weight", rollout_is_maximised(objective) ? tidy(step->served_weight) : NAN);
    put_number(object, "revenue", objective == ROLLOUT_PROFIT ? tidy(step->revenue) : NAN);
    put_number(object, "penalties", objective == ROLLOUT_PROFIT || step->penalties > 0 ? tidy(step->penalties) : NAN);
    if (step->hubs || step->cables)
        write_equipment(object, step);
    if (step->region_count > 0)
        write_regions(put(object, "regions", json_array()), step);
    if (step->sales)
        write_sales(put(object, "sales", json_object()), step->sales);
    if (step->loads)
        write_loads(put(object, "loads", json_array()), step);
    if (!isnan(step->standalone_bound)) {
        json_t *standalone = put(object, "standalone", json_object());
        put_number(standalone, "lower_bound", tidy(step->standalone_bound));
        put_number(standalone, "best", tidy(step->standalone_best));
    }
}

/* A new object in the list at `key`, which exists only once it has an entry. */
static json_t *add_entry(json_t *object, const char *key, const char *id, int level)
{
    json_t *list = json_object_get(object, key),
           *entry = push(list ? list : put(object, key, json_array()), json_object());
    put_string(entry, "id", id);
    put_level(entry, "level", level);
    return entry;
}

static void write_outcome(json_t *object, const rollout_outcome *outcome, rollout_objective objective)
{
    json_t *levels = put(object, "levels", json_array());
    for (size_t i = 0; i < outcome->level_count; i++)
        write_step(push(levels, json_object()), &outcome->levels[i], objective);
    for (size_t i = 0; i < outcome->left_out_count; i++) {
        const rollout_left_out *item = &outcome->left_out[i];
        put_level(add_entry(object, "left_out", item->id, item->level), "served_from", item->served_from);
    }
}

static void write_scenarios(json_t *list, const rollout_schedule *schedule)
{
    for (size_t i = 0; i < schedule->scenario_count; i++) {
        const rollout_outcome *outcome = &schedule->scenarios[i];
        json_t *entry = push(list, json_object());
        put_string(entry, "name", outcome->name);
        put_number(entry, "probability", outcome->probability);
        put_number(entry, "value", tidy(outcome->value));
        write_outcome(entry, outcome, schedule->objective);
    }
}

json_t *schedule_to_json(struct arena *arena, const rollout_schedule *schedule)
{
    json_t *object = owned(arena, json_object());
    put_string(object, "problem", schedule->problem);
    put_string(object, "objective", objective_names[schedule->objective]);
    put_string(object, "status", status_names[schedule->status]);
    put_string(object, "message", schedule->message);
    if (has_plan(schedule)) {
        put_number(object, "value", tidy(schedule->value));
        put_number(object, "lower_bound", tidy(schedule->lower_bound));
        put_number(object, "upper_bound",
                   rollout_is_maximised(schedule->objective) ? tidy(schedule->upper_bound) : NAN);
        put_number(object, "gap", tidy(schedule->gap));
    }
    put_number(object, "frozen_through", schedule->frozen_through.is_given ? schedule->frozen_through.value : NAN);
    put_number(object, "seconds", round(schedule->seconds * 1e6) / 1e6);
    write_outcome(object,
                  &(rollout_outcome){
                      .levels = schedule->levels, schedule->level_count, schedule->left_out, schedule->left_out_count},
                  schedule->objective);
    if (schedule->scenario_count > 0)
        write_scenarios(put(object, "scenarios", json_array()), schedule);
    for (size_t i = 0; i < schedule->unserved_count; i++) {
        const rollout_unserved *item = &schedule->unserved[i];
        put_string(add_entry(object, "unserved", item->id, item->level), "reason", item->reason);
    }
    for (size_t i = 0; i < schedule->over_budget_count; i++) {
        json_t *entry = add_entry(object, "over_budget", NULL, schedule->over_budget[i].level);
        put_number(entry, "budget", schedule->over_budget[i].budget);
        put_number(entry, "excess", tidy(schedule->over_budget[i].excess));
    }
    return object;
}

static const char *read_name(struct arena *arena, struct fields fields, const char *key)
{
    require_field(fields, key);
    return field_id(fields, key, NEW(arena, struct id_buffer, 1));
}

static const char *read_id(struct arena *arena, struct fields fields)
{
    return read_name(arena, fields, "id");
}

static void *read_list(struct arena *arena, struct fields fields, const char *key, size_t *count, size_t size,
                       void (*read)(struct arena *, struct fields, void *))
{
    json_t *list = field_array(fields, key);
    *count = json_array_size(list);
    char *entries = arena_allocate(arena, *count, size);
    for (size_t i = 0; i < *count; i++)
        read(arena, fields_of(json_array_get(list, i), AT_INDEX(AT_KEY(fields.where, key), i), NULL),
             entries + i * size);
    return entries;
}

static void read_load(struct arena *arena, struct fields fields, void *entry)
{
    *(rollout_load *)entry = (rollout_load){read_id(arena, fields), field_number(fields, "load", NAN),
                                            field_number(fields, "capacity", NAN)};
}

static const char **read_ids(struct arena *arena, struct fields fields, const char *key, size_t *count)
{
    json_t *list = field_array(fields, key);
    *count = json_array_size(list);
    const char **ids = NEW(arena, const char *, *count);
    struct id_buffer *buffers = NEW(arena, struct id_buffer, *count);
    for (size_t i = 0; i < *count; i++)
        ids[i] = as_id(json_array_get(list, i), AT_INDEX(AT_KEY(fields.where, key), i), &buffers[i]);
    return ids;
}

static void read_hub(struct arena *arena, struct fields fields, void *entry)
{
    rollout_hub *hub = entry;
    *hub = (rollout_hub){read_name(arena, fields, "tier"), read_name(arena, fields, "node"),
                         field_int(fields, "boxes", 0), field_int(fields, "splitters", 0)};
    hub->serves = read_ids(arena, fields, "serves", &hub->serve_count);
}

static void read_cable(struct arena *arena, struct fields fields, void *entry)
{
    require_field(fields, "count");
    *(rollout_laid_cable *)entry =
        (rollout_laid_cable){read_name(arena, fields, "link"), read_name(arena, fields, "tier"),
                             read_name(arena, fields, "cable"), field_int(fields, "count", 0)};
}

static void read_region(struct arena *arena, struct fields fields, void *entry)
{
    (void)arena;
    require_field(fields, "region");
    *(rollout_region_service *)entry = (rollout_region_service){
        field_string(fields, "region"), field_number(fields, "demand", NAN), field_number(fields, "served", NAN)};
}

static rollout_sales *read_sales(struct arena *arena, struct fields fields)
{
    return CLONE(arena,
                 (&(rollout_sales){field_number(fields, "weight", 0), field_number(fields, "revenue", 0),
                                   field_number(fields, "connection_cost", 0)}),
                 1);
}

static void read_step(struct arena *arena, struct fields fields, void *entry)
{
    rollout_step *step = entry;
    require_field(fields, "level");
    step->level = field_int(fields, "level", 0);
    step->label = field_string(fields, "label");
    step->build = read_ids(arena, fields, "build", &step->build_count);
    step->remove = read_ids(arena, fields, "remove", &step->remove_count);
    if (field(fields, "hubs") || field(fields, "cables")) {
        step->hubs = read_list(arena, fields, "hubs", &step->hub_count, sizeof(rollout_hub), read_hub);
        step->cables = read_list(arena, fields, "cables", &step->cable_count, sizeof(rollout_laid_cable), read_cable);
    }
    if (field(fields, "loads"))
        step->loads = read_list(arena, fields, "loads", &step->load_count, sizeof(rollout_load), read_load);
    step->regions =
        read_list(arena, fields, "regions", &step->region_count, sizeof(rollout_region_service), read_region);
    if (field(fields, "sales"))
        step->sales = read_sales(arena, fields_of(field(fields, "sales"), AT_KEY(fields.where, "sales"), NULL));
    step->build_cost = field_number(fields, "build_cost", NAN);
    step->total_cost = field_number(fields, "total_cost", NAN);
    step->served_share = field_number(fields, "served_share", NAN);
    step->served_weight = field_number(fields, "served_weight", NAN);
    step->revenue = field_number(fields, "revenue", NAN);
    step->penalties = field_number(fields, "penalties", NAN);
    step->standalone_bound = step->standalone_best = NAN;
    if (field(fields, "standalone")) {
        struct fields standalone = fields_of(field(fields, "standalone"), AT_KEY(fields.where, "standalone"), NULL);
        step->standalone_bound = field_number(standalone, "lower_bound", NAN);
        step->standalone_best = field_number(standalone, "best", NAN);
    }
}

static void read_unserved(struct arena *arena, struct fields fields, void *entry)
{
    *(rollout_unserved *)entry =
        (rollout_unserved){read_id(arena, fields), field_int(fields, "level", 0), field_string(fields, "reason")};
}

static void read_left_out(struct arena *arena, struct fields fields, void *entry)
{
    *(rollout_left_out *)entry = (rollout_left_out){read_id(arena, fields), field_int(fields, "level", 0),
                                                    field_int(fields, "served_from", ROLLOUT_NO_LEVEL)};
}

static void read_overrun(struct arena *arena, struct fields fields, void *entry)
{
    (void)arena;
    *(rollout_overrun *)entry = (rollout_overrun){field_int(fields, "level", 0), field_number(fields, "budget", NAN),
                                                  field_number(fields, "excess", NAN)};
}

static void read_outcome(struct arena *arena, struct fields fields, void *entry)
{
    rollout_outcome *outcome = entry;
    require_field(fields, "name");
    *outcome = (rollout_outcome){field_id(fields, "name", NEW(arena, struct id_buffer, 1)),
                                 field_number(fields, "probability", NAN), field_number(fields, "value", NAN)};
    outcome->levels = read_list(arena, fields, "levels", &outcome->level_count, sizeof(rollout_step), read_step);
    outcome->left_out =
        read_list(arena, fields, "left_out", &outcome->left_out_count, sizeof(rollout_left_out), read_left_out);
}

const rollout_schedule *schedule_future(struct arena *arena, const rollout_schedule *schedule, size_t scenario)
{
    rollout_step *room = NEW(arena, rollout_step, schedule->level_count + schedule->scenarios[scenario].level_count);
    return CLONE(arena, (rollout_schedule[]){rollout_schedule_future(schedule, scenario, room)}, 1);
}

rollout_schedule *schedule_from_json(struct arena *arena, json_t *value, const struct json_path *where)
{
    struct fields fields = fields_of(value, where, NULL);
    require_field(fields, "status");
    rollout_schedule *schedule = NEW(arena, rollout_schedule, 1);
    schedule->problem = field_string(fields, "problem");
    schedule->objective = (rollout_objective)field_choice(fields, "objective", objective_names, ROLLOUT_SUM);
    schedule->status = (rollout_status)field_choice(fields, "status", status_names, ROLLOUT_UNKNOWN);
    schedule->message = field_string(fields, "message");
    schedule->value = field_number(fields, "value", NAN);
    schedule->lower_bound = field_number(fields, "lower_bound", NAN);
    schedule->upper_bound = field_number(fields, "upper_bound", NAN);
    schedule->gap = field_number(fields, "gap", NAN);
    schedule->seconds = field_number(fields, "seconds", 0);
    schedule->frozen_through =
        (rollout_optional){field(fields, "frozen_through"), field_int(fields, "frozen_through", 0)};
    schedule->levels = read_list(arena, fields, "levels", &schedule->level_count, sizeof(rollout_step), read_step);
    schedule->unserved =
        read_list(arena, fields, "unserved", &schedule->unserved_count, sizeof(rollout_unserved), read_unserved);
    schedule->left_out =
        read_list(arena, fields, "left_out", &schedule->left_out_count, sizeof(rollout_left_out), read_left_out);
    schedule->over_budget =
        read_list(arena, fields, "over_budget", &schedule->over_budget_count, sizeof(rollout_overrun), read_overrun);
    schedule->scenarios =
        read_list(arena, fields, "scenarios", &schedule->scenario_count, sizeof(rollout_outcome), read_outcome);
    return schedule;
}

rollout_options read_options(struct arena *arena, struct fields fields)
{
    rollout_options options = rollout_default_options();
    options.objective = (rollout_objective)field_choice(fields, "objective", objective_names, ROLLOUT_SUM);
    options.algorithm = (rollout_algorithm)field_choice(fields, "algorithm", algorithm_names, ROLLOUT_AUTO);
    options.time_limit = field_number(fields, "time_limit", options.time_limit);
    options.work_limit = field_number(fields, "work_limit", NAN);
    options.gap = field_number(fields, "gap", 0);
    options.change_cost = field_number(fields, "change_cost", 0);
    options.size_factor = field_number(fields, "size_factor", 0);
    options.threads = field_int(fields, "threads", 0);
    options.freeze_through = field_int(fields, "freeze_through", ROLLOUT_NO_LEVEL);
    json_t *seed = field(fields, "seed");
    options.seed = json_is_integer(seed) ? (uint64_t)json_integer_value(seed)
                                         : (uint64_t)field_int(fields, "seed", (int)options.seed);
    if (field(fields, "start"))
        options.start = schedule_from_json(arena, field(fields, "start"), AT_KEY(fields.where, "start"));
    return options;
}

void write_options(struct arena *arena, json_t *object, const rollout_options *options)
{
    put_string(object, "objective", objective_names[options->objective]);
    put_string(object, "algorithm", algorithm_names[options->algorithm]);
    put_number(object, "time_limit", options->time_limit);
    put_number(object, "work_limit", options->work_limit);
    put_number(object, "gap", options->gap > 0 ? options->gap : NAN);
    put_number(object, "size_factor", options->size_factor > 0 ? options->size_factor : NAN);
    put_number(object, "change_cost", options->change_cost > 0 ? options->change_cost : NAN);
    put_number(object, "threads", options->threads);
    put(object, "seed", json_integer((json_int_t)options->seed));
    put_level(object, "freeze_through", options->freeze_through);
    if (options->start)
        put(object, "start", json_incref(schedule_to_json(arena, options->start)));
}
