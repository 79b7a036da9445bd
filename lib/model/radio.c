#include "model/radio.h"

static void note_key(struct model *model, const char *key, bool is_used)
{
    model->radio_key = !model->radio_key && is_used ? key : model->radio_key;
}

static void find_bases(struct model *model)
{
    for (int site = 0; site < model->site_count; site++) {
        int symbol = model->sites[site].requires, base = symbol == NONE ? NONE : model->object_of_symbol[symbol];
        if (symbol != NONE && (base == NONE || base >= model->site_count))
            refuse("network.sites", "\"%s\" requires \"%s\", which is not the id of a site",
                   model_object_id(model, site), symbol_text(model->instance, symbol));
        model->base[site] = base;
        note_key(model, "requires", base != NONE);
    }
}

/* An upgrade cannot stand before its base, unless it must: then there is no plan. */
static void find_masts(struct arena *arena, struct model *model)
{
    int_vec chain = {0};
    for (int site = 0; site < model->site_count; site++) {
        int at = site;
        for (; model->mast[at] == NONE && model->base[at] != NONE; at = model->base[at]) {
            PUSH(arena, chain, at);
            if (chain.count > model->site_count)
                refuse("network.sites", "\"requires\" leads round in a ring, through \"%s\" and \"%s\"",
                       model_object_id(model, at), model_object_id(model, model->base[at]));
        }
        model->mast[at] = model->mast[at] == NONE ? at : model->mast[at];
        while (chain.count > 0) {
            int upgrade = POP(chain);
            model->mast[upgrade] = model->mast[at];
            if (model->fixed[upgrade] == NEVER)
                model->opens[upgrade] = MAX(model->opens[upgrade], model->opens[model->base[upgrade]]);
        }
    }
}

static void check_capacity_with_coverage(const struct model *model)
{
    bool has_coverage = false, has_stakes = model->objective == ROLLOUT_PROFIT;
    for (int stage = 0; stage < model->stage_count; stage++)
        has_coverage |= !isnan(model->levels[stage].coverage);
    for (int demand = 0; demand < model->demand_count && model->objective != ROLLOUT_SERVED; demand++)
        has_stakes |= model->demand[demand].penalty > 0;
    if (model->has_capacity && has_coverage && has_stakes)
        refuse("levels",
               "\"capacity\" with \"coverage\" takes no %s, as a level would have two best ways to carry its load",
               model->objective == ROLLOUT_PROFIT ? "objective profit" : "\"penalty\"");
}

void read_radio_keys(struct arena *arena, struct model *model)
{
    int count = model->site_count, *number = new_ints(arena, count > 0 ? model->instance->by_id.count : 0, NONE);
    model->base = NEW(arena, int, count);
    model->mast = new_ints(arena, count, NONE);
    model->location = new_ints(arena, count, NONE);
    for (int site = 0; site < count; site++) {
        int symbol = model->sites[site].location;
        model->has_capacity |= !isnan(model->sites[site].capacity);
        model->has_removal |= model_is_removable(model, site);
        model->opens[model->object_count + site] = model_is_removable(model, site) ? 0 : NEVER;
        if (symbol != NONE)
            model->location[site] = number[symbol] = number[symbol] == NONE ? model->location_count++ : number[symbol];
    }
    model->plan_length *= 1 + model->has_removal;
    note_key(model, "capacity", model->has_capacity);
    note_key(model, "removal", model->has_removal);
    note_key(model, "location", model->location_count > 0);
    for (int demand = 0; demand < model->demand_count; demand++)
        note_key(model, "redundancy", model_redundancy(model, demand) > 1);
    find_bases(model);
    find_masts(arena, model);
    check_capacity_with_coverage(model);
}
