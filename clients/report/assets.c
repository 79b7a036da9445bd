#include "report/assets.h"

#include <string.h>

const char *asset_text(const char *name)
{
    const struct asset *asset = assets;
    while (asset->name && strcmp(asset->name, name) != 0)
        asset++;
    return asset->text;
}
