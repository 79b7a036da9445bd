/* The store keeps a session as the list of changes that made it. A session.open or session.replace begins an epoch,
 * which needs nothing before it. Earlier epochs stay for as long as a plan was made in them. */
#pragma once

#include "base/id_table.h"
#include "changes.h"
#include "store/snapshot.h"
#include "store/store.h"

struct change {
    const char *method;
    struct fields params;
    const char *text; /* JSON that has the "params" */
};

/* What a session's changes add up to. */
struct history {
    struct arena *arena, *holder; /* the latter holds the snapshot */
    int64_t session;
    struct snapshot *snapshot;
    rollout_instance *instance; /* the snapshot's */
    const char *settings;       /* as JSON, or NULL */
    int64_t bytes, held_bytes;  /* of all its changes, and of those that still count */
    struct id_table levels;     /* each by its number and scenario */
    VEC(int64_t) level_bytes;   /* beside them: their part of the held bytes */
    struct {
        int64_t bytes, held_bytes, level_bytes;
        int level;
    } before;                /* the last change */
    int64_t stale_items;     /* replaced since, or sent twice */
    VEC(int64_t) unreadable; /* the rows that had to be left out */
    /* A removal copies the instance. Where many changes come at once, their removals wait for history_flush(). */
    bool gathers_removals;
    struct removal *removal; /* or NULL */
};

/* A piece of a file is stored as a change of this kind and its name, and is never loaded with the rest. */
#define FILE_KIND "file.add "

/* The kind under which a request is stored. */
const char *change_kind(struct arena *arena, const char *method, struct fields params);
/* The text of that request, or NULL. */
const char *history_file(struct store *store, struct arena *arena, int64_t session, const char *name);
/* Whether it can still be loaded up to that change. Those of older releases were not kept. */
bool history_reaches(struct store *store, int64_t session, int64_t last_change);
/* Deletes what neither the session nor any of its plans needs. */
void history_prune(struct store *store, int64_t session);
/* Up to that change. */
struct history history_load(struct store *store, struct arena *arena, int64_t session, int64_t last_change);
/* The same in two steps, for another machine. Sessions that began alike give bytes that begin alike. */
char_vec history_export(struct store *store, struct arena *arena, int64_t session, int64_t last_change);
/* A NUL must follow the bytes. */
struct history history_import(struct arena *arena, char_vec bytes);
/* In memory only. After a failure it needs history_undo(). */
void history_apply(struct history *history, struct arena *scratch, const struct change *change);
/* Carries out the removals that wait. */
void history_flush(struct history *history);
/* Takes back the last change, where that is possible. `before` is the instance that it had then. */
bool history_undo(struct history *history, const struct change *change, const rollout_instance *before);
void history_append(struct store *store, int64_t session, const struct change *change);
void history_append_parts(struct store *store, int64_t session, int64_t transaction);
/* The two then share their long texts. Returns the copy's twin of that change, or 0. */
int64_t history_copy(struct store *store, int64_t from, int64_t to, int64_t change);
/* Whether most of what is stored is stale. */
bool history_is_stale(const struct history *history);
/* Roughly what it takes of the memory. */
int64_t history_weight(const struct history *history);
/* Whether it takes a copy of the whole instance, whatever it changes. */
bool rebuilds_instance(const char *method);

typedef VEC(struct change) change_vec;

/* The fewest changes that give the same instance, without their params, for rows of up to this many bytes. */
change_vec history_condense(struct arena *arena, const struct history *history, int row_limit);
/* Stores those in place of its own. A failure leaves these as they were. */
void history_replace(struct store *store, const struct history *history, change_vec changes);
