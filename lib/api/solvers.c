/* Which solver takes which task. docs/architecture.md shows this table, and a test holds it to that. */
#include "api/problems.h"
#include "backhaul/backhaul.h"
#include "engine/formulation.h"
#include "problems/cut/cut.h"
#include "problems/edge_cover/edge_cover.h"
#include "problems/fibre/design/design.h"
#include "problems/fibre/steiner/steiner.h"
#include "problems/towers/towers.h"
#include "scenarios/scenarios.h"

enum {
    PLANNING = OPTIONAL_DEMAND | SHARES | CAPS | REGIONS | CREWS,
    FIBRE = MAX_ROUTE | AREAS,
    ANY_KEY = PLANNING | RADIO | FIBRE | TIERS
};

/* clang-format off */
const struct solver solvers[] = {
    /* name              kind    problem             needs      supports                      suits               solve */
    {"set-cover",        SEARCH, &cover_method,      0,         OPTIONAL_DEMAND | SHARES,     suits_set_cover,    solve_set_cover},
    {"siting",           SEARCH, &cover_method,      0,         PLANNING | RADIO,             NULL,               solve_siting},
    {"steiner-tree",     SEARCH, &steiner_method,    0,         MAX_ROUTE,                    NULL,               solve_steiner_tree},
    {"prize-collecting", SEARCH, &steiner_method,    0,         PLANNING | FIBRE,             NULL,               solve_prize_collecting},
    {"fibre-design",     SEARCH, &design_method,     TIERS,     PLANNING | FIBRE,             NULL,               solve_design},
    {"backhaul",         SEARCH, &backhaul_method,   0,         PLANNING | RADIO | MAX_ROUTE, NULL,               backhaul_solve},
    {"matching",         SEARCH, &edge_cover_method, 0,         0,                            NULL,               edge_cover_solve},
    {"minimum-cuts",     SEARCH, &cut_method,        0,         0,                            NULL,               cut_solve},
    {"scenario-cover",   SEARCH, &cover_method,      SCENARIOS, OPTIONAL_DEMAND,              NULL,               cover_futures},
    {"scenario-tree",    SEARCH, &steiner_method,    SCENARIOS, 0,                            futures_share_root, join_futures},
    {"scenario-trials",  SEARCH, NULL,               SCENARIOS, ANY_KEY,                      NULL,               adapt_to_futures},
    {"milp",             EXACT,  NULL,               0,         ANY_KEY,                      formulation_fits,   formulation_solve},
    {"scenario-milp",    EXACT,  NULL,               SCENARIOS, PLANNING | RADIO | FIBRE,     formulation_fits,   solve_joint_model},
    {NULL}};
/* clang-format on */
