#include "src/run/changes.h"

#include <fnmatch.h>
#include <string.h>
#include <sys/stat.h>

#include "base/alloc.h"
#include "io/config_compare.h"
#include "io/scan.h"
#include "io/text.h"
#include "src/run/folder.h"
#include "src/run/summary.h"

static const char case_name[] = "case", files_name[] = "case_files";

enum { MOST_LISTED = 40, MOST_CASE_MIB = 32 };

typedef enum { SOLUTION, START, STEP, END, LIMIT, OUTPUT, MEASURE } effect_t;

// The first row that matches a key gives the effect of a change to it. Any other key is taken to
// act on the solution, so that a new one needs no row.
static const struct {
    const char *section, *name;
    effect_t effect;
} effects[] = {
    {"time", "end", END},
    {"time", "steps", LIMIT},
    {"time", "walltime", LIMIT},
    {"output", "checkpoint_*", LIMIT},
    {"data", "*", LIMIT}, // the paths that start there are compared themselves
    {"time", "cfl", STEP},
    {"time", "dt", STEP},
    {"initial", "*", START},
    {"time", "steady", OUTPUT},
    {"output", "*", OUTPUT},
    {"exact", "*", OUTPUT},
    {"gauge.*", "sampling", OUTPUT},
    {"line.*", "sampling", OUTPUT},
    {"gauge.*", "*", MEASURE},
    {"line.*", "*", MEASURE},
    {"cross_section.*", "*", MEASURE},
    {"integral.*", "*", MEASURE},
};

static effect_t effect_of(const config_pair_t *pair)
{
    for (int i = 0; i < COUNT_OF(effects); i++)
        if (fnmatch(effects[i].section, pair->section, 0) == 0 &&
            fnmatch(effects[i].name, pair->name, 0) == 0)
            return effects[i].effect;
    return SOLUTION;
}

// Rank 0's work.
typedef struct {
    run_t *run;
    config_t *earlier;
    const json_t *files[2];
    json_t *unnamed; // the present files that no key has named so far
    int count;
    changes_t changes;
    char *is_moved; // by the place of a section in the run's config
} review_t;

void changes_save(const char *text, const json_t *files, checkpoint_t *file)
{
    char *listing = files ? json_dumps(files, JSON_COMPACT) : NULL;
    checkpoint_put_text(file, case_name, text);
    checkpoint_put_text(file, files_name, listing ? listing : "");
    free(listing);
}

size_t changes_entries(const char *text, const json_t *files)
{
    return (strlen(text) + (files ? json_dumpb(files, NULL, 0, JSON_COMPACT) : 0)) / sizeof(double);
}

// Returns whether there is still room for its notice.
static bool count_change(review_t *review)
{
    return ++review->count <= MOST_LISTED;
}

// A file that was too large to hash is known by its size and its date.
static bool same_content(const json_t *earlier, const json_t *present)
{
    const json_t *hash = json_object_get(present, "sha256");
    return json_is_string(hash) ? json_equal(hash, json_object_get(earlier, "sha256"))
                                : json_equal(earlier, present);
}

// The path under which `files` would list a file. To be freed.
static char *listed_path(const json_t *files, const char *path)
{
    char *real = json_object_get(files, path) ? NULL : realpath(path, NULL);
    return real ? real : alloc_format("%s", path);
}

static bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

// A file counts by its content, wherever it lies. A folder counts by its path, since the checkpoint
// holds what the run took from there.
static bool has_changed(review_t *review, const config_pair_t *pair)
{
    if (!pair->paths[PRESENT])
        return pair->differs;
    char *path = listed_path(review->files[PRESENT], pair->paths[PRESENT]);
    const json_t *present = json_object_get(review->files[PRESENT], path);
    json_object_del(review->unnamed, path);
    free(path);
    if (!present || !review->files[EARLIER] || !pair->paths[EARLIER] ||
        is_folder(pair->paths[PRESENT]))
        return pair->differs;
    path = listed_path(review->files[EARLIER], pair->paths[EARLIER]);
    const bool same = same_content(json_object_get(review->files[EARLIER], path), present);
    free(path);
    return !same;
}

static const char *value_or_none(const config_pair_t *pair, int side, excerpt_t *room)
{
    if (!pair->values[side])
        return "not set";
    if (pair->paths[side])
        return pair->paths[side];
    *room = scan_excerpt(pair->values[side], SIZE_MAX);
    return room->text;
}

static void list_key(review_t *review, const config_pair_t *pair, effect_t effect)
{
    run_t *run = review->run;
    excerpt_t room[2];
    const char *earlier = value_or_none(pair, EARLIER, &room[EARLIER]);
    const char *present = value_or_none(pair, PRESENT, &room[PRESENT]);
    const bool same_text = pair->values[EARLIER] && pair->values[PRESENT] &&
                           strcmp(pair->values[EARLIER], pair->values[PRESENT]) == 0;
    char *change = !same_text             ? alloc_format("was %s, and is %s", earlier, present)
                   : pair->paths[PRESENT] ? alloc_format("= %s has another content", present)
                                          : alloc_format("= %s has other constants", present);
    notes_add(&run->notes, "%s: [%s] %s %s from t = %.9g on%s",
              config_origin(run->problem.config, pair->section, pair->name), EXCERPT(pair->section),
              pair->name, change, run->solver->time,
              effect == START ? "; it sets only the far field of open boundaries" : "");
    free(change);
}

static void mark_moved(review_t *review, const char *moved)
{
    const char *section = NULL;
    for (int s = 0; (section = config_section(review->run->problem.config, "", s)); s++)
        if (strcmp(section, moved) == 0)
            review->is_moved[s] = config_has_section(review->earlier, moved);
}

static void review_key(const config_pair_t *pair, void *context)
{
    review_t *review = context;
    // A default that the earlier case lacks comes with another change, or with a later version.
    const bool is_new_default = !pair->values[EARLIER] &&
                                !config_has(review->run->problem.config, pair->section, pair->name);
    if (!has_changed(review, pair) || is_new_default)
        return;
    const effect_t effect = effect_of(pair);
    review->changes.solution |= effect == SOLUTION || effect == START || effect == STEP;
    review->changes.step |= effect == STEP;
    review->changes.end |= effect == END;
    if (effect == MEASURE)
        mark_moved(review, pair->section);
    if (effect != END && effect != LIMIT && count_change(review))
        list_key(review, pair, effect);
}

// Those that go with a key's own file, such as a Shapefile's .dbf.
static void review_unnamed_files(review_t *review)
{
    run_t *run = review->run;
    char *case_path = listed_path(review->unnamed, run->request.case_path);
    json_object_del(review->unnamed, case_path);
    free(case_path);
    const char *path = NULL;
    json_t *present = NULL;
    json_object_foreach(review->unnamed, path, present)
    {
        const json_t *earlier = json_object_get(review->files[EARLIER], path);
        if (!earlier || same_content(earlier, present))
            continue;
        review->changes.solution = true;
        if (count_change(review))
            notes_add(&run->notes, "%s: has another content from t = %.9g on", path,
                      run->solver->time);
    }
}

static void compare(review_t *review, const char *earlier_text, const char *text)
{
    run_t *run = review->run;
    config_t *present = config_of_text(text);
    review->earlier = earlier_text ? config_of_text(earlier_text) : NULL;
    review->unnamed = json_deep_copy(review->files[PRESENT]);
    if (review->earlier && present) {
        config_compare(review->earlier, present, review_key, review);
        review_unnamed_files(review);
    } else {
        review->changes.solution = true;
        notes_add(&run->notes,
                  "%s: does not hold the case that wrote its checkpoint, so any change to the case "
                  "applies from t = %.9g on without being listed",
                  run->folder, run->solver->time);
    }
    if (review->count > MOST_LISTED)
        notes_add(&run->notes, "%d more changes to the case apply from t = %.9g on",
                  review->count - MOST_LISTED, run->solver->time);
    json_decref(review->unnamed);
    if (present)
        config_free(present);
    if (review->earlier)
        config_free(review->earlier);
}

// A checkpoint of version 0.2.0 or before lacks its case, which the folder has. NULL if neither.
static char *case_in_folder(const run_t *run)
{
    char *path = alloc_format("%s/%s", run->folder, folder_case_name(run));
    char *text = text_load(path, MOST_CASE_MIB, &(fault_t){0});
    free(path);
    return text;
}

static json_t *files_in_folder(const run_t *run)
{
    char *path = alloc_format("%s/" SUMMARY_FILE, run->folder);
    json_t *summary = json_load_file(path, 0, NULL);
    json_t *files = json_incref(json_object_get(json_object_get(summary, "provenance"), "inputs"));
    json_decref(summary);
    free(path);
    return files;
}

static void share(review_t *review, int section_count)
{
    const run_t *run = review->run;
    changes_t *changes = &review->changes;
    MPI_Bcast(changes, sizeof *changes, MPI_BYTE, 0, run->comm.mpi);
    MPI_Bcast(review->is_moved, section_count, MPI_CHAR, 0, run->comm.mpi);
    changes->moved = alloc_zeroed((size_t)section_count, sizeof *changes->moved);
    for (int s = 0; s < section_count; s++)
        if (review->is_moved[s])
            changes->moved[changes->moved_count++] = config_section(run->problem.config, "", s);
}

changes_t changes_find(run_t *run, const char *text, const json_t *files, checkpoint_t *file)
{
    const bool held = checkpoint_has(file, case_name);
    char *earlier = held ? checkpoint_get_text(file, case_name) : NULL;
    char *listing = held ? checkpoint_get_text(file, files_name) : NULL;
    int section_count = 0;
    while (config_section(run->problem.config, "", section_count))
        section_count++;
    review_t review = {.run = run, .files[PRESENT] = files};
    ALLOC(review.is_moved, section_count);
    if (run->comm.rank == 0) {
        json_t *earlier_files = held ? json_loads(listing, 0, NULL) : files_in_folder(run);
        earlier = held ? earlier : case_in_folder(run);
        review.files[EARLIER] = earlier_files;
        compare(&review, earlier, text);
        json_decref(earlier_files);
    }
    share(&review, section_count);
    free(review.is_moved);
    free(listing);
    free(earlier);
    return review.changes;
}

void changes_free(changes_t *changes)
{
    free(changes->moved);
}
