/* GDAL, loaded only when a file needs it: it takes a hundred libraries with it, and nothing else needs it to build or
 * run. These are the parts of its stable C interface that are used. */
#pragma once

#include "import/formats/source.h"

/* Result, name, parameters. Every handle is a pointer. */
#define GDAL_FUNCTIONS(X)                                                                                          \
    X(void, GDALAllRegister, (void))                                                                               \
    X(void *, GDALOpenEx, (const char *, unsigned, const char *const *, const char *const *, const char *const *)) \
    X(void, GDALClose, (void *))                                                                                   \
    X(int, GDALDatasetGetLayerCount, (void *))                                                                     \
    X(void *, GDALDatasetGetLayer, (void *, int))                                                                  \
    X(void *, GDALDatasetExecuteSQL, (void *, const char *, void *, const char *))                                 \
    X(void, GDALDatasetReleaseResultSet, (void *, void *))                                                         \
    X(const char *, OGR_L_GetName, (void *))                                                                       \
    X(void *, OGR_L_GetLayerDefn, (void *))                                                                        \
    X(void *, OGR_L_GetSpatialRef, (void *))                                                                       \
    X(void *, OGR_L_GetNextFeature, (void *))                                                                      \
    X(void, OGR_L_ResetReading, (void *))                                                                          \
    X(int, OGR_FD_GetFieldCount, (void *))                                                                         \
    X(void *, OGR_FD_GetFieldDefn, (void *, int))                                                                  \
    X(const char *, OGR_Fld_GetNameRef, (void *))                                                                  \
    X(const char *, OGR_L_GetFIDColumn, (void *))                                                                  \
    X(long long, OGR_F_GetFID, (void *))                                                                           \
    X(const char *, OGR_F_GetFieldAsString, (void *, int))                                                         \
    X(void *, OGR_F_GetGeometryRef, (void *))                                                                      \
    X(void, OGR_F_Destroy, (void *))                                                                               \
    X(void *, OGR_G_CreateGeometry, (int))                                                                         \
    X(void *, OGR_G_GetLinearGeometry, (void *, double, char **))                                                  \
    X(void, OGR_G_DestroyGeometry, (void *))                                                                       \
    X(int, OGR_G_Centroid, (void *, void *))                                                                       \
    X(int, OGR_G_IsEmpty, (void *))                                                                                \
    X(int, OGR_G_GetDimension, (void *))                                                                           \
    X(int, OGR_G_GetGeometryCount, (void *))                                                                       \
    X(void *, OGR_G_GetGeometryRef, (void *, int))                                                                 \
    X(int, OGR_G_GetPointCount, (void *))                                                                          \
    X(double, OGR_G_GetX, (void *, int))                                                                           \
    X(double, OGR_G_GetY, (void *, int))                                                                           \
    X(int, OGR_G_CreateFromWkt, (char **, void *, void **))                                                        \
    X(int, OGR_Fld_GetType, (void *))                                                                              \
    X(int, GDALGetRasterCount, (void *))                                                                           \
    X(int, GDALGetRasterXSize, (void *))                                                                           \
    X(int, GDALGetRasterYSize, (void *))                                                                           \
    X(int, GDALGetGeoTransform, (void *, double *))                                                                \
    X(int, GDALInvGeoTransform, (double *, double *))                                                              \
    X(void *, GDALGetSpatialRef, (void *))                                                                         \
    X(void *, GDALGetRasterBand, (void *, int))                                                                    \
    X(void *, GDALGetMaskBand, (void *))                                                                           \
    X(double, GDALGetRasterScale, (void *, int *))                                                                 \
    X(double, GDALGetRasterOffset, (void *, int *))                                                                \
    X(int, GDALRasterIO, (void *, int, int, int, int, int, void *, int, int, int, int, int))                       \
    X(const char *, GDALGetRasterUnitType, (void *))                                                               \
    X(void *, GDALGetRasterColorTable, (void *))                                                                   \
    X(char **, VSIReadDirRecursive, (const char *))                                                                \
    X(void, CSLDestroy, (void *))                                                                                  \
    X(void *, VSIFOpenL, (const char *, const char *))                                                             \
    X(size_t, VSIFReadL, (void *, size_t, size_t, void *))                                                         \
    X(int, VSIFSeekL, (void *, unsigned long long, int))                                                           \
    X(unsigned long long, VSIFTellL, (void *))                                                                     \
    X(void *, VSIFileFromMemBuffer, (const char *, void *, unsigned long long, int))                               \
    X(int, VSIFCloseL, (void *))                                                                                   \
    X(void *, OSRNewSpatialReference, (const char *))                                                              \
    X(void, OSRRelease, (void *))                                                                                  \
    X(int, OSRIsGeographic, (void *))                                                                              \
    X(int, OSRIsProjected, (void *))                                                                               \
    X(int, OSRSetFromUserInput, (void *, const char *))                                                            \
    X(void, OSRSetAxisMappingStrategy, (void *, int))                                                              \
    X(void, OSRSetPROJEnableNetwork, (int))                                                                        \
    X(void *, OCTNewCoordinateTransformation, (void *, void *))                                                    \
    X(void, OCTDestroyCoordinateTransformation, (void *))                                                          \
    X(int, OCTTransform, (void *, int, double *, double *, double *))                                              \
    X(void *, GDALGetDriverByName, (const char *))                                                                 \
    X(void *, GDALCreate, (void *, const char *, int, int, int, int, char **))                                     \
    X(void *, GDALDatasetCreateLayer, (void *, const char *, void *, int, char **))                                \
    X(int, GDALDatasetStartTransaction, (void *, int))                                                             \
    X(int, GDALDatasetCommitTransaction, (void *))                                                                 \
    X(void *, OGR_Fld_Create, (const char *, int))                                                                 \
    X(void, OGR_Fld_Destroy, (void *))                                                                             \
    X(int, OGR_L_CreateField, (void *, void *, int))                                                               \
    X(int, OGR_L_CreateFeature, (void *, void *))                                                                  \
    X(void *, OGR_F_Create, (void *))                                                                              \
    X(void, OGR_F_SetFieldString, (void *, int, const char *))                                                     \
    X(void, OGR_F_SetFieldDouble, (void *, int, double))                                                           \
    X(int, OGR_F_SetGeometryDirectly, (void *, void *))                                                            \
    X(void, OGR_G_AddPoint_2D, (void *, double, double))                                                           \
    X(int, OGR_G_AddGeometryDirectly, (void *, void *))                                                            \
    X(void, CPLSetConfigOption, (const char *, const char *))                                                      \
    X(void *, CPLSetErrorHandler, (void (*)(int, int, const char *)))                                              \
    X(void, CPLHTTPSetFetchCallback, (void *(*)(void), void *))                                                    \
    X(void, CPLErrorReset, (void))                                                                                 \
    X(int, CPLGetLastErrorType, (void))                                                                            \
    X(const char *, CPLGetLastErrorMsg, (void))

enum { GDAL_ANY_SHAPE = 0, GDAL_LINE = 2, GDAL_LINES = 5, GDAL_NO_SHAPE = 100 };
enum {
    GDAL_INTEGER_FIELD = 0,
    GDAL_REAL_FIELD = 2,
    GDAL_TEXT_FIELD = 4,
    GDAL_DATE_FIELD = 9,
    GDAL_MOMENT_FIELD = 11,
    GDAL_BYTE = 1,
    GDAL_FLOAT = 6,
    GDAL_DOUBLE = 7
};
enum { GDAL_OPEN_VECTOR = 0x44, GDAL_OPEN_RASTER = 0x42, GDAL_POINT = 1, GDAL_FAILURE = 3, GDAL_LONGITUDE_FIRST = 0 };

struct gdal {
#define X(result, name, parameters) result(*name) parameters; /* NOLINT(bugprone-macro-parentheses) */
    GDAL_FUNCTIONS(X)
#undef X
};

/* Fails, saying what to install, where `path` needs GDAL and there is none. */
const struct gdal *gdal_load(const char *path);
/* Gives the handle, unless it is NULL, to the arena. */
void *held(struct arena *arena, void (*release)(void *), void *handle);
/* The name under which GDAL opens this file and nothing else. */
const char *local_path(struct arena *arena, const char *path);
/* The files in a zip or folder, at any depth, by their names within it. */
text_vec list_members(struct arena *arena, const char *local);
/* With its own drivers. */
void *open_dataset(struct arena *arena, const struct source *source, unsigned kind);

/* Of a part of a zip, in bytes. Its stated size is checked before anything is unpacked. */
enum { LARGEST_PART = 1 << 30 };

/* NULL where there is no such file. `path` is for messages. */
void *open_local(struct arena *arena, const char *path, const char *local);
size_t read_local_start(struct arena *arena, const char *local, char *bytes, size_t most);
char_vec read_local(struct arena *arena, const char *path, const char *local);
