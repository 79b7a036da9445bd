#include "commands/help.h"

#include "cli/command_line.h"
#include "names.h"
#include "report/facts/report.h"

static const struct {
    unsigned groups;
    const char *names, *meaning;
} roles[] = {
    {FOR_TABLES, "id, name", "what a row is called in plans, and what people read"},
    {FOR_TABLES, "lon, lat, x, y, wkt", "its place: degrees, projected or plane coordinates, or well-known text"},
    {FOR_TABLES, "year, scenario", "from when a point needs service, and in which future"},
    {FOR_TABLES, "weight", "how many people or homes it stands for"},
    {FOR_TABLES, "revenue, penalty", "what it brings each year when served, and what it costs when left out"},
    {FOR_TABLES, "connection_cost", "what connecting all its customers costs"},
    {FOR_TABLES, "region", "for --region-coverage, and the tables by region"},
    {FOR_EQUIPMENT, "area", "it is served only once all of its area is"},
    {FOR_TABLES, "required", "it must be served, whatever else is optional"},
    {FOR_TABLES, "cost, opex", "of a site or route: once, and each year"},
    {FOR_TABLES, "built, status", "it stands already"},
    {FOR_TABLES, "committed, earliest", "the year in which it must be built, and the first in which it may"},
    {FOR_TABLES, "action", "in --edits: forbid, commit, require or drop"},
    {FOR_TOWERS, "load, redundancy", "a point's traffic, and how many masts it needs in reach"},
    {FOR_TOWERS, "radius, capacity", "how far a site reaches, and the load that it carries"},
    {FOR_TOWERS, "requires, location", "the site that it upgrades, and a place that holds one site at a time"},
    {FOR_TOWERS, "removal, node", "the price of taking it down, and where it joins the backhaul"},
    {FOR_TOWERS, "height, power, frequency", "of a site's antenna, or a type's, with --terrain"},
    {FOR_TOWERS, "azimuth, beamwidth", "of a sector, in degrees; a site has a row for each"},
    {FOR_TOWERS, "site, point", "the pair in a row of --distances"},
    {FOR_TOWERS, "distance, signal", "and what was measured between them"},
    {FOR_FIBRE, "from, to, length", "a route's ends, and its metres"},
    {FOR_FIBRE, "cost_per_metre", "its price by length"},
    {FOR_FIBRE, "reverse_cost", "its cost the other way; the cheaper counts"},
    {FOR_FIBRE, "class, tunnel, bridge", "a street's kind for --street-cost, and those that take no drops"},
    {FOR_EQUIPMENT, "fibres", "that a premise needs, or that a cable has"},
    {FOR_EQUIPMENT, "tier, item", "a kind of hub, and whether the row is its box, its splitter or a cable"},
    {FOR_EQUIPMENT, "ports, split, loss", "of a box or splitter; a box's reach is its radius"},
    {FOR_EQUIPMENT, "boxes", "how many stand at a hub site"},
};

void print_help(FILE *out, unsigned groups, const char *formats)
{
    print_options(out, groups);
    if (formats)
        fprintf(out, "Formats: %s.\n\n", formats);
    if (groups & FOR_OBJECTIVE) {
        fputs("Objectives:\n", out);
        for (int i = 0; objective_names[i]; i++) {
            if (i != ROLLOUT_RATIO || !(groups & FOR_EXPORT))
                fprintf(out, "  %-7s %s\n", objective_names[i], aim_in_words((rollout_objective)i));
        }
        fputc('\n', out);
    }
    if (!(groups & FOR_TABLES))
        return;
    fputs("Roles, for --column:\n", out);
    for (int i = 0; i < LENGTH(roles); i++) {
        if (roles[i].groups & groups)
            fprintf(out, "  %-24s %s\n", roles[i].names, roles[i].meaning);
    }
    fputc('\n', out);
}
