/* A site's antennas: from its rows, its type, and the options. */
#include "import/towers/radio_units.h"
#include "import/towers/towers.h"

/* In degrees, for a sector that gives only its azimuth: that of a mast with three. */
#define USUAL_BEAMWIDTH 65.0

static double cell_in_units(struct table *table, int row, enum role role,
                            double (*convert)(struct number, const char *), double absent)
{
    struct number number = cell_with_unit(table, row, role);
    if (isnan(number.value))
        return absent;
    const char *header = table_cell(table, table->header, table->column[role]);
    if (!isfinite(convert(number, header)))
        refuse_row(table, row, "\"%s\" is \"%s\"; write it like %s", header, cell_text(table, row, role),
                   role == ROLE_POWER ? "58dBm or 630W" : "800MHz or 3.5GHz");
    return convert(number, header);
}

static void amend(struct antenna *antenna, struct table *table, int row)
{
    struct quantity height = cell_quantity(table, row, ROLE_HEIGHT);
    if (height.dimension == DURATION)
        refuse_row(table, row, "its height is a time");
    struct antenna own = {.height = height.value,
                          .frequency = cell_in_units(table, row, ROLE_FREQUENCY, in_gigahertz, NAN)};
    if (beyond_model(table->arena, &own))
        refuse_row(table, row, "%s", beyond_model(table->arena, &own));
    antenna->height = isnan(own.height) ? antenna->height : own.height;
    antenna->frequency = isnan(own.frequency) ? antenna->frequency : own.frequency;
    antenna->power = cell_in_units(table, row, ROLE_POWER, in_dbm, antenna->power);
}

/* A type's values beat those of the row, but for the mast of a site that is settled. */
static void amend_in_order(struct antenna *antenna, const struct towers *towers, int place, int row, int type)
{
    struct table *own = towers->origins.at[place].table, *types = towers->types.table;
    int base = type == NONE ? NONE : base_type(towers->types, type);
    bool row_wins = base == NONE && is_settled(&towers->sites.at[place]);
    if (base != NONE)
        amend_in_order(antenna, towers, place, row, base);
    else if (!row_wins)
        amend(antenna, own, row);
    if (type != NONE)
        amend(antenna, types, types->first_row + type);
    if (row_wins)
        amend(antenna, own, row);
}

static struct sector sector_in_row(struct table *table, int row)
{
    double azimuth = cell_number(table, row, ROLE_AZIMUTH, NAN);
    struct sector sector = {isnan(azimuth) ? 0 : azimuth,
                            cell_number(table, row, ROLE_BEAMWIDTH, isnan(azimuth) ? 360 : USUAL_BEAMWIDTH)};
    if (!(sector.beamwidth > 0 && sector.beamwidth <= 360 && fabs(sector.azimuth) <= 360))
        refuse_row(table, row, "an azimuth is at most 360 degrees, and a beamwidth above 0 and at most 360");
    if (isnan(azimuth) && sector.beamwidth < 360)
        refuse_row(table, row, "it has a beamwidth, but no azimuth to point in");
    return sector;
}

static bool is_alike(const struct antenna *one, const struct antenna *other)
{
    return one->height == other->height && one->power == other->power && one->frequency == other->frequency;
}

antenna_vec antennas_of(const struct towers *towers, const struct offer *offer)
{
    struct arena *arena = towers->import->arena;
    const struct origin *origin = &towers->origins.at[offer->place];
    struct sector *sectors = NEW(arena, struct sector, origin->rows.count);
    antenna_vec antennas = {0};
    for (int i = 0; i < origin->rows.count; i++) {
        struct antenna antenna = usual_antenna(towers->import->settings);
        amend_in_order(&antenna, towers, offer->place, origin->rows.at[i], offer->type);
        sectors[i] = sector_in_row(origin->table, origin->rows.at[i]);
        antenna.place = offer->site.place;
        antenna.sectors = &sectors[i];
        /* Sectors that differ in nothing else share their paths. */
        if (antennas.count == 0 || !is_alike(&antennas.at[antennas.count - 1], &antenna))
            PUSH(arena, antennas, antenna);
        antennas.at[antennas.count - 1].sector_count += sectors[i].beamwidth < 360 || origin->rows.count > 1;
    }
    return antennas;
}
