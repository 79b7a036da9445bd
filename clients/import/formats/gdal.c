#include "import/formats/gdal.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "settings/files.h"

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
    static const char *const configuration[][2] = {{"GDAL_CACHEMAX", "256"},
                                                   {"OGR_GEOJSON_DATE_AS_STRING", "YES"},
                                                   {"GML_SKIP_RESOLVE_ELEMS", "ALL"},
                                                   {"CPL_VSIL_CURL_ALLOWED_FILENAME", "none"},
                                                   {"CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO"},
                                                   {"OSM_USE_CUSTOM_INDEXING", "NO"},
                                                   {"LIBKML_EXTERNAL_STYLE", "NO"}};
    for (int i = 0; i < LENGTH(configuration); i++)
        gdal.CPLSetConfigOption(configuration[i][0], configuration[i][1]);
    gdal.GDALAllRegister();
    return &gdal;
}

void *held(struct arena *arena, void (*release)(void *), void *handle)
{
    if (handle)
        arena_defer(arena, release, handle);
    return handle;
}

const char *local_path(struct arena *arena, const char *path)
{
    char local[PATH_MAX];
    if (!realpath(path, local))
        refuse("", "cannot read %s: %s", path, strerror(errno));
    return arena_string(arena, local);
}

text_vec list_members(struct arena *arena, const char *local)
{
    const struct gdal *gdal = gdal_load(local);
    char **names = held(arena, gdal->CSLDestroy, (void *)gdal->VSIReadDirRecursive(local));
    text_vec members = {0};
    for (; names && *names; names++) {
        /* A Mac adds a hidden twin of each file. */
        if (*file_name(*names) && *file_name(*names) != '.')
            PUSH(arena, members, *names);
    }
    return members;
}

void *open_dataset(struct arena *arena, const struct source *source, unsigned kind)
{
    const struct gdal *gdal = gdal_load(source->path);
    /* GML would otherwise fetch its schema, and leave a file of its own beside the input. */
    const char *const *options =
        strcmp(source->drivers[0], "GML") == 0 ? KEYS("WRITE_GFS=NO", "DOWNLOAD_SCHEMA=NO") : NULL;
    void *dataset = gdal->GDALOpenEx(source->local, kind, source->drivers, options, NULL);
    if (!dataset)
        refuse("", "cannot read %s as %s: %s", source->path, source->drivers[0], gdal->CPLGetLastErrorMsg());
    return held(arena, gdal->GDALClose, dataset);
}

static void close_local(void *file)
{
    gdal_load("")->VSIFCloseL(file);
}

void *open_local(struct arena *arena, const char *path, const char *local)
{
    const struct gdal *gdal = gdal_load(path);
    void *file = held(arena, close_local, gdal->VSIFOpenL(local, "rb"));
    if (file && strncmp(local, "/vsizip/", strlen("/vsizip/")) == 0 && gdal->VSIFSeekL(file, 0, SEEK_END) == 0 &&
        gdal->VSIFTellL(file) > LARGEST_PART)
        fail(ROLLOUT_TOO_LARGE, "%s unpacks to over %d MB; give the table as a file of its own, in CSV", path,
             LARGEST_PART >> 20);
    if (file)
        gdal->VSIFSeekL(file, 0, SEEK_SET);
    return file;
}

size_t read_local_start(struct arena *arena, const char *local, char *bytes, size_t most)
{
    void *file = held(arena, close_local, gdal_load(local)->VSIFOpenL(local, "rb"));
    return file ? gdal_load(local)->VSIFReadL(bytes, 1, most, file) : 0;
}

char_vec read_local(struct arena *arena, const char *path, const char *local)
{
    enum { STEP = 1 << 18 };
    const struct gdal *gdal = gdal_load(path);
    void *file = open_local(arena, path, local);
    char_vec bytes = {0};
    gdal->CPLErrorReset();
    for (size_t count = 1; count > 0 && bytes.count <= LARGEST_PART; bytes.count += (int)count) {
        RESERVE(arena, bytes, (size_t)bytes.count + STEP + 1);
        count = file ? gdal->VSIFReadL(bytes.at + bytes.count, 1, STEP, file) : 0;
    }
    if (!file || bytes.count > LARGEST_PART || gdal->CPLGetLastErrorType() >= GDAL_FAILURE)
        refuse("", "cannot read all of %s, which is damaged or too large", path);
    bytes.at[bytes.count] = '\0';
    return bytes;
}
