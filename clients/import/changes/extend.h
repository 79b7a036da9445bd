/* Joining new premises to a fibre network that is made already, as a session holds it. */
#pragma once

#include "import/networks/import.h"

/* Adds to `addition` the nodes and links that its premises need, in the way in which `network` was made. Returns the
 * links of `network` that it has replaced by their parts. */
text_vec extend_network(struct import *import, const rollout_instance *network, const struct points *premises,
                        rollout_instance *addition);
