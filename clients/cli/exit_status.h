/* What rollout exits with. */
#pragma once

enum { EXIT_DONE, EXIT_FAILED, EXIT_BAD_INPUT, EXIT_INFEASIBLE, EXIT_UNKNOWN };
