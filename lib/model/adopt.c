#include "model/adopt.h"

#include "base/span.h"
#include "model/design.h"

struct adoption {
    struct arena *arena;
    struct model *model;
    int freeze_through;
    int *plan;
    struct span_index index; /* made once an id is not found */
    int *frozen_length;      /* by object: how much of its way, where it is frozen piece by piece */
};

static void freeze(struct model *model, int object, int level)
{
    int stage = level_index(model->instance, level);
    if (model->built[object])
        return;
    if (stage == NONE)
        refuse("freeze_through", "the forecast has no level %d to freeze; add that level, even empty", level);
    if (stage < model->opens[object] || stage > model->fixed[object])
        refuse("freeze_through", "the frozen level %d builds \"%s\", against its earliest or committed level", level,
               model_object_id(model, object));
    model->opens[object] = model->fixed[object] = stage;
}

static void adopt_object(const struct adoption *adoption, int object, int level)
{
    struct model *model = adoption->model;
    if (level <= adoption->freeze_through)
        freeze(model, object, level);
    int stage = MIN(level_position(model->instance, level), model->stage_count - 1);
    adoption->plan[object] = MIN(adoption->plan[object], MAX(stage, model->opens[object]));
}

/* True where the network has all of it, under other ids. */
static bool adopt_span(struct adoption *adoption, const char *id, int level)
{
    const struct model *model = adoption->model;
    struct span_index *index = &adoption->index;
    if (!adoption->frozen_length) {
        *index = model_index_spans(adoption->arena, model);
        adoption->frozen_length = NEW(adoption->arena, int, model->object_count);
    }
    struct span span = span_of(adoption->arena, &index->ways, id);
    int64_t found = 0;
    if (span.way >= index->on_way.count)
        return false;
    FOR_EACH (object, index->on_way, span.way) {
        int overlap = span_overlap(span, index->spans[object]), *frozen = &adoption->frozen_length[object];
        if (overlap == 0)
            continue;
        if (*frozen > 0 && model->fixed[object] != level_index(model->instance, level) &&
            level <= adoption->freeze_through)
            continue;
        adopt_object(adoption, object, level);
        *frozen = level <= adoption->freeze_through ? MIN(*frozen + overlap, WHOLE_WAY) : *frozen;
        found += overlap;
    }
    return found >= span.to - span.from;
}

static void refuse_partly_frozen(const struct adoption *adoption)
{
    for (int object = 0; adoption->frozen_length && object < adoption->model->object_count; object++) {
        struct span span = adoption->index.spans[object];
        int frozen = adoption->frozen_length[object];
        if (frozen > 0 && frozen < span.to - span.from && !adoption->model->built[object])
            refuse("freeze_through",
                   "the frozen levels build only a part of \"%s\"; make the network again with that plan as its start",
                   model_object_id(adoption->model, object));
    }
}

static void adopt_removals(struct model *model, const rollout_schedule *schedule, int freeze_through, int *plan)
{
    FOR_EACH_ITEM (step, schedule->levels, schedule->level_count) {
        int stage = level_index(model->instance, step->level);
        for (size_t i = 0; i < step->remove_count; i++) {
            int site = model_find_object(model, step->remove[i]), removal = model->object_count + site;
            bool fits = site != NONE && model_is_removable(model, site) && stage != NONE;
            if (fits)
                plan[removal] = stage;
            if (step->level > freeze_through)
                continue;
            if (!fits || model->fixed[site] == NEVER)
                refuse("freeze_through", "the frozen level %d removes \"%s\", which cannot be removed then",
                       step->level, step->remove[i]);
            model->opens[removal] = model->fixed[removal] = stage;
        }
    }
}

static int stages_through(const struct model *model, int level)
{
    int count = 0;
    while (count < model->stage_count && model->levels[count].level <= level)
        count++;
    return count;
}

/* For these entries of a plan: a year that has passed buys nothing with the money that it left, and removes no more. */
static void close_frozen_levels(struct model *model, int freeze_through, int first, int end)
{
    int first_open = stages_through(model, freeze_through);
    for (int object = first; object < end; object++) {
        if (model->fixed[object] == NEVER)
            model->opens[object] = MAX(model->opens[object], first_open < model->stage_count ? first_open : NEVER);
    }
}

/* A plan with scenarios goes on as in the one of this name. For want of that, the likeliest is a good start. */
static const rollout_schedule *follow_scenario(struct arena *arena, const rollout_schedule *schedule, const char *name,
                                               int freeze_through)
{
    size_t likeliest = 0;
    for (size_t i = 0; i < schedule->scenario_count; i++) {
        if (name && schedule->scenarios[i].name && strcmp(schedule->scenarios[i].name, name) == 0)
            return schedule_in_future(arena, schedule, i);
        likeliest = schedule->scenarios[i].probability > schedule->scenarios[likeliest].probability ? i : likeliest;
    }
    for (size_t i = 0; i < schedule->scenario_count; i++) {
        const rollout_outcome *outcome = &schedule->scenarios[i];
        if (outcome->level_count > 0 && outcome->levels[0].level <= freeze_through)
            refuse("freeze_through",
                   "what the earlier plan builds in level %d depends on the scenario; to say which came true, keep "
                   "that one under its name, with a probability of 1",
                   outcome->levels[0].level);
    }
    return schedule->scenario_count > 0 ? schedule_in_future(arena, schedule, likeliest) : schedule;
}

int *model_adopt(struct arena *arena, struct model *model, const rollout_schedule *schedule, const char *scenario,
                 int freeze_through)
{
    schedule = follow_scenario(arena, schedule, scenario, freeze_through);
    int *plan = new_ints(arena, model->plan_length, NEVER);
    struct adoption adoption = {arena_new(arena), model, freeze_through, plan};
    FOR_EACH_ITEM (step, schedule->levels, schedule->level_count) {
        bool is_frozen = step->level <= freeze_through;
        if (is_frozen && step->build_count > 0 && !problem_is(model->problem, IN_ROLLOUTS))
            refuse("freeze_through", "freezing does not apply to the problem %s", model->problem->name);
        for (size_t i = 0; i < step->build_count; i++) {
            int object = model_find_object(model, step->build[i]);
            if (object != NONE)
                adopt_object(&adoption, object, step->level);
            else if ((model->site_count == model->object_count ||
                      !adopt_span(&adoption, step->build[i], step->level)) &&
                     is_frozen)
                refuse("freeze_through", "the frozen level %d builds \"%s\", which the network does not have",
                       step->level, step->build[i]);
        }
    }
    refuse_partly_frozen(&adoption);
    adopt_removals(model, schedule, freeze_through, plan);
    if (model->has_yearly_caps || rollout_is_maximised(model->objective)) {
        close_frozen_levels(model, freeze_through, 0, model->object_count);
        model->closed_stages = stages_through(model, freeze_through);
    }
    close_frozen_levels(model, freeze_through, model->object_count, model->plan_length);
    arena_free(adoption.arena);
    return plan;
}

const struct design *model_adopt_design(struct arena *arena, struct model *model, const rollout_schedule *schedule,
                                        const char *scenario, int freeze_through)
{
    schedule = follow_scenario(arena, schedule, scenario, freeze_through);
    struct design *design = NEW(arena, struct design, 2), *frozen = design + 1;
    *design = design_read(arena, model, schedule, freeze_through, ROLLOUT_INVALID_INPUT);
    int frozen_stages = 0;
    while (frozen_stages < model->stage_count && model->levels[frozen_stages].level <= freeze_through)
        frozen_stages++;
    if (model->tier_count > 0 && frozen_stages > 0) {
        design_add(arena, frozen, design, frozen_stages);
        model->frozen = frozen;
        model->first_open = model->has_yearly_caps || rollout_is_maximised(model->objective) ? frozen_stages : 0;
    }
    return model->tier_count > 0 ? design : NULL;
}
