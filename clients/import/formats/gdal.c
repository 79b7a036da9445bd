#include "import/formats/gdal.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/files.h"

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
        refuse("", "%s needs GDAL; install it with: sudo apt install gdal-bin", path);
#define X(result, name, parameters) find_function(library, #name, (void *)&gdal.name);
    GDAL_FUNCTIONS(X)
#undef X
    gdal.CPLSetErrorHandler(keep_quiet);
    gdal.CPLHTTPSetFetchCallback(refuse_fetch, NULL);
    gdal.OSRSetPROJEnableNetwork(0);
    static const char *const settings[][2] = {{"GDAL_CACHEMAX", "256"},
                                              {"CPL_VSIL_CURL_ALLOWED_FILENAME", "none"},
                                              {"CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO"},
                                              {"OSM_USE_CUSTOM_INDEXING", "NO"},
                                              {"LIBKML_EXTERNAL_STYLE", "NO"}};
    for (int i = 0; i < LENGTH(settings); i++)
        gdal.CPLSetConfigOption(settings[i][0], settings[i][1]);
    gdal.GDALAllRegister();
    return &gdal;
}

void *held(struct arena *arena, void (*release)(void *), void *handle)
{
    if (handle)
        arena_defer(arena, release, handle);
    return handle;
}

const char *local_path(struct arena *arena, const char *path, bool is_zip)
{
    char local[PATH_MAX];
    if (!realpath(path, local))
        refuse("", "cannot read %s: %s", path, strerror(errno));
    bool is_gzip = strcasecmp(path + strlen(path) - 3, ".gz") == 0;
    return arena_printf(arena, "%s%s%s%s", is_zip ? "/vsizip/{" : "", is_gzip ? "/vsigzip/" : "", local,
                        is_zip ? "}" : "");
}

text_vec list_members(struct arena *arena, const char *path)
{
    const struct gdal *gdal = gdal_load(path);
    char **names = held(arena, gdal->CSLDestroy,
                        (void *)gdal->VSIReadDirRecursive(local_path(arena, path, has_ending(path, ".zip"))));
    text_vec members = {0};
    for (; names && *names; names++) {
        /* A Mac adds a hidden twin of each file. */
        if (*file_name(*names) && *file_name(*names) != '.')
            PUSH(arena, members, *names);
    }
    return members;
}

void *open_dataset(struct arena *arena, const char *path, unsigned kind, const char *const *drivers)
{
    const struct gdal *gdal = gdal_load(path);
    void *dataset = gdal->GDALOpenEx(local_path(arena, path, has_ending(path, ".zip")), kind, drivers, NULL, NULL);
    if (!dataset)
        refuse("", "cannot read %s as %s: %s", path, drivers[0], gdal->CPLGetLastErrorMsg());
    return held(arena, gdal->GDALClose, dataset);
}
