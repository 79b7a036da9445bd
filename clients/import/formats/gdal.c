#include "import/formats/gdal.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/arena.h"

/* Debian 12 has 32, which is GDAL 3.6. */
enum { OLDEST_VERSION = 28, NEWEST_VERSION = 48 };

static void *open_library(void)
{
    const char *chosen = getenv("ROLLOUT_GDAL");
    void *library = chosen ? dlopen(chosen, RTLD_LAZY) : NULL;
    for (int version = NEWEST_VERSION; !chosen && !library && version >= OLDEST_VERSION; version--) {
        char name[32];
        snprintf(name, sizeof name, "libgdal.so.%d", version);
        library = dlopen(name, RTLD_LAZY);
    }
    return library;
}

static void keep_quiet(int type, int number, const char *message)
{
    (void)type, (void)number, (void)message;
}

/* A file can name a URL, for its coordinate system say. This answers with a CPLHTTPResult whose status is a failure. */
static void *refuse_fetch(void)
{
    int *result = calloc(64, sizeof *result);
    if (!result)
        abort();
    *result = 1;
    return result;
}

static void find_function(void *library, const char *name, void *pointer)
{
    void *function = dlsym(library, name);
    if (!function)
        fail(ROLLOUT_IO, "the installed GDAL has no %s; it must be version 3.2 or later", name);
    memcpy(pointer, &function, sizeof function);
}

const struct gdal *gdal_load(const char *path)
{
    static struct gdal gdal;
    static void *library;
    if (library)
        return &gdal;
    library = open_library();
    if (!library)
        refuse("", "reading %s needs GDAL; install it with: sudo apt install gdal-bin", path);
#define X(result, name, parameters) find_function(library, #name, (void *)&gdal.name);
    GDAL_FUNCTIONS(X)
#undef X
    gdal.CPLSetErrorHandler(keep_quiet);
    gdal.CPLHTTPSetFetchCallback(refuse_fetch, NULL);
    gdal.OSRSetPROJEnableNetwork(0);
    static const char *const settings[][2] = {
        {"OGR_XLSX_HEADERS", "DISABLE"},   {"OGR_XLSX_FIELD_TYPES", "STRING"},       {"OGR_ODS_HEADERS", "DISABLE"},
        {"OGR_ODS_FIELD_TYPES", "STRING"}, {"CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO"}, {"OSM_USE_CUSTOM_INDEXING", "NO"},
        {"LIBKML_EXTERNAL_STYLE", "NO"}};
    for (int i = 0; i < LENGTH(settings); i++)
        gdal.CPLSetConfigOption(settings[i][0], settings[i][1]);
    gdal.GDALAllRegister();
    return &gdal;
}
