#include "project/rebuild.h"

#include <zlib.h>

#include "import/changes/finder.h"
#include "import/networks/import.h"
#include "import/networks/scenarios.h"
#include "import/networks/start.h"
#include "instance_json.h"
#include "project/merge.h"
#include "settings/files.h"
#include "settings/findings.h"

enum { MOST_NOTES_KEPT = 100 };

struct settings *import_arguments(const struct project *project, const struct settings *command)
{
    struct arena *arena = command->arena;
    struct settings bare = {arena, .was_read = NEW(arena, bool, OPTION_COUNT), command->groups,
                            .findings = NEW(arena, struct findings, 1)};
    bare.values[OPTION_PROGRESS] = command->values[OPTION_PROGRESS];
    PUSH(arena, bare.operands, project_path(project, text_at(project->own, "source")));
    return project_arguments(project, &bare, KEPT_OPTIONS);
}

static void name_links(const struct project *project, const struct settings *settings)
{
    if (!*text_at(project->own, "named_links"))
        return;
    char_vec text = read_file(settings->arena, project_path(project, text_at(project->own, "named_links")));
    json_t *ids = parse_json(settings->arena, text.at, (size_t)text.count);
    for (size_t i = 0; i < json_array_size(ids); i++)
        PUSH(settings->arena, settings->findings->named_links,
             as_id(json_array_get(ids, i), NULL, NEW(settings->arena, struct id_buffer, 1)));
}

void keep_links_of(const struct project *project, const rollout_schedule *plan)
{
    struct arena *arena = project->depot->arena;
    text_vec ids = frozen_builds(arena, &(rollout_options){.start = plan, .freeze_through = INT_MAX});
    json_t *list = owned(arena, json_array());
    FOR_EACH_ITEM (id, ids.at, ids.count)
        push(list, json_string(*id));
    put_string(project->own, "named_links",
               keep_text(project, "links-in-force.json", dump_json(arena, list, JSON_COMPACT)));
}

rollout_instance *import_project(const struct project *project, const struct settings *settings, struct facts *facts)
{
    const char *kind = project_kind(project), *source = project_path(project, text_at(project->own, "source"));
    fetch_files(project);
    *facts = read_facts(plain_settings(settings), settings);
    name_links(project, settings);
    if (strcmp(kind, "instance") != 0)
        return (strcmp(kind, "towers") == 0 ? import_towers : import_fibre)(settings, source, NULL);
    rollout_instance *instance = read_instance(settings->arena, source);
    if (option_text(settings, OPTION_PROBABILITY))
        apply_probabilities(settings, instance, false);
    apply_money_options(settings, instance);
    return instance;
}

static const char *digest_of(struct arena *arena, const rollout_instance *instance)
{
    struct arena *scratch = arena_new(arena);
    const unsigned char *text = (const unsigned char *)instance_to_text(scratch, instance);
    size_t length = strlen((const char *)text);
    const char *digest =
        arena_printf(arena, "%zx-%lx-%lx", length, crc32_z(0, text, length), adler32_z(1, text, length));
    arena_free(scratch);
    return digest;
}

const rollout_instance *base_of(struct rebuild *rebuild)
{
    struct arena *arena = rebuild->command->arena;
    if (rebuild->base || !rebuild->current)
        return rebuild->base == rebuild->current ? NULL : rebuild->base;
    rebuild->base = rebuild->current;
    if (strcmp(text_at(rebuild->before.own, "digest"), digest_of(arena, rebuild->current)) == 0)
        return NULL;
    struct arena *quiet = arena_new(arena);
    struct facts facts;
    mute_notes(quiet);
    rollout_instance *base =
        import_project(&rebuild->before, import_arguments(&rebuild->before, rebuild->command), &facts);
    facts.earlier_edits = facts.edits.count;
    rebuild->base = apply_facts(&facts, base);
    arena_free(quiet);
    return rebuild->base;
}

static bool has_builds_of(struct arena *parent, const rollout_instance *instance, const rollout_schedule *plan)
{
    struct arena *arena = arena_new(parent);
    struct finder finder = finder_new(arena, instance);
    text_vec ids = frozen_builds(arena, &(rollout_options){.start = plan, .freeze_through = INT_MAX});
    int found = 0;
    while (found < ids.count &&
           (id_find(&finder.sites, ids.at[found]) != NONE || find_builds(&finder, ids.at[found]).links.count > 0))
        found++;
    arena_free(arena);
    return found == ids.count;
}

/* Where a premise joins its street depends on the other premises. The plan in force must not lose a link by that. */
static rollout_instance *import_for_plan(const struct rebuild *rebuild, const struct settings *settings,
                                         struct facts *facts)
{
    rollout_instance *instance = import_project(&rebuild->after, settings, facts);
    if (!rebuild->plan || has_builds_of(settings->arena, instance, rebuild->plan))
        return instance;
    keep_links_of(&rebuild->after, rebuild->plan);
    *settings->findings = (struct findings){0};
    return import_project(&rebuild->after, settings, facts);
}

rollout_instance *make_instance(struct rebuild *rebuild, const struct settings *settings)
{
    const rollout_instance *base = base_of(rebuild);
    struct facts facts;
    rollout_instance *fresh = import_for_plan(rebuild, settings, &facts),
                     *merged =
                         base ? merge_changes(settings->arena, base, rebuild->current, fresh, rebuild->revived) : NULL;
    rebuild->has_direct_changes = merged;
    facts.earlier_edits = facts.edits.count - rebuild->new_edits;
    return apply_facts(&facts, merged ? merged : fresh);
}

rollout_instance *rebuild_instance(struct rebuild *rebuild)
{
    struct arena *arena = rebuild->command->arena;
    json_t *own = rebuild->after.own, *earlier = json_object_get(own, "remarks");
    struct hush *hush = hush_repeats(arena_new(arena));
    for (size_t i = 0; i < json_array_size(earlier); i++) {
        if (json_is_string(json_array_get(earlier, i)))
            id_intern(hush->arena, &hush->known, json_string_value(json_array_get(earlier, i)));
    }
    struct settings *settings = import_arguments(&rebuild->after, rebuild->command);
    settings->values[OPTION_SAVE_COVERAGE] = option_values(rebuild->command, OPTION_SAVE_COVERAGE);
    rollout_instance *instance = make_instance(rebuild, settings);
    json_t *remarks = put(own, "remarks", json_array()), *account = put(own, "account", json_array());
    for (int i = 0; i < MIN(id_count(&hush->heard), MOST_NOTES_KEPT); i++)
        json_array_append_new(remarks, json_string(id_text(&hush->heard, i)));
    arena_free(hush->arena);
    FOR_EACH_ITEM (finding, settings->findings->account.at, settings->findings->account.count) {
        json_t *pair = json_pack("[s, s]", finding->subject, finding->words);
        if (pair)
            push(account, pair);
    }
    put_string(own, "digest", rebuild->has_direct_changes ? "" : digest_of(arena, instance));
    return instance;
}

void adopt_instance(struct rebuild *rebuild)
{
    if (*project_kind(&rebuild->after))
        return;
    struct arena *scratch = arena_new(rebuild->command->arena);
    put_string(rebuild->after.own, "kind", "instance");
    put_string(rebuild->after.own, "source",
               keep_text(&rebuild->after, "instance.json", instance_to_text(scratch, rebuild->current)));
    rebuild->base = rebuild->current;
    arena_free(scratch);
}
