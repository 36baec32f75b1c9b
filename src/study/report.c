#include "src/study/report.h"

#include <errno.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/alloc.h"
#include "io/decimal.h"
#include "io/json.h"
#include "io/output_file.h"
#include "src/study/results.h"

static const char json_file[] = "convergence.json";

// The members of a level that hold norms, and what each adds to a column's name in the CSV file.
static const struct {
    const char *member, *suffix;
} norm_tables[] = {
    {"errors", ""}, {"orders", "_order"}, {"richardson", "_richardson"}, {"gci", "_gci"}};

static const char *const quantity_members[] = {"value", "order", "extrapolated", "gci"};
static const char *const level_members[] = {"cells", "h", "steps", "seconds"};

static const json_t *find(const json_t *level, const char *member, const char *name,
                          const char *key)
{
    return json_object_get(json_object_get(json_object_get(level, member), name), key);
}

// As the row's header if `name` is given. Columns are named after variables, never after input.
static void put_field(FILE *stream, const json_t *value, const char *name, const char *key,
                      const char *suffix)
{
    char digits[DECIMAL_SIZE] = "";
    if (json_is_number(value))
        decimal_write(digits, json_number_value(value));
    if (name && value)
        fprintf(stream, ",%s%s%s%s", name, *key ? "." : "", key, suffix);
    else if (value)
        fprintf(stream, ",%s", digits);
}

static void put_row(FILE *stream, const study_t *study, const json_t *level, bool header)
{
    for (int m = 0; m < COUNT_OF(level_members); m++)
        put_field(stream, json_object_get(level, level_members[m]),
                  header ? level_members[m] : NULL, "", "");
    for (int v = 0; v < study->variable_count; v++) {
        const char *name = study->variables[v].name, *title = header ? name : NULL;
        for (int t = 0; t < COUNT_OF(norm_tables); t++)
            for (int n = 0; n < NORMS; n++)
                put_field(stream, find(level, norm_tables[t].member, name, results_norms[n]), title,
                          results_norms[n], norm_tables[t].suffix);
        for (int q = 0; q < QUANTITIES; q++) {
            const json_t *quantity = find(level, "quantities", name, results_quantities[q]);
            for (int m = 0; m < COUNT_OF(quantity_members); m++) {
                char suffix[16];
                snprintf(suffix, sizeof suffix, "_%s", quantity_members[m]);
                put_field(stream, json_object_get(quantity, quantity_members[m]), title,
                          results_quantities[q], m == 0 ? "" : suffix);
            }
        }
    }
    fputc('\n', stream);
}

static const json_t *levels_of(const json_t *results, int track)
{
    return json_object_get(json_array_get(json_object_get(results, "series"), track), "levels");
}

static bool save_csv(const study_t *study, const json_t *results, fault_t *fault)
{
    output_file_t file;
    if (!output_open(&file, study->plan->request.output, "convergence.csv", fault))
        return false;
    bool first = true;
    for (int t = 0; t < study->track_count; t++) {
        const track_t *track = &study->tracks[t];
        for (int i = 0; i < track->count; i++, first = false) {
            const json_t *level = json_array_get(levels_of(results, t), i);
            if (first) {
                fputs(track->flux ? "flux,level" : "level", file.stream);
                put_row(file.stream, study, level, true);
            }
            fprintf(file.stream, "%s%s%d", track->flux ? track->flux : "", track->flux ? "," : "",
                    i);
            put_row(file.stream, study, level, false);
        }
    }
    return output_commit(&file, fault);
}

typedef enum { AS_ERROR, AS_ORDER, AS_VALUE, AS_PERCENT } style_t;

static void print_number(const json_t *value, style_t style)
{
    const int width = (int[]){12, 7, 15, 10}[style];
    const double number = json_number_value(value);
    if (!json_is_number(value))
        printf("%*s", width, "-");
    else if (style == AS_ERROR)
        printf("%*.4e", width, number);
    else if (style == AS_ORDER)
        printf("%*.2f", width, number);
    else
        printf("%*.*g", width, style == AS_VALUE ? 8 : 3,
               style == AS_VALUE ? number : 100 * number);
}

static void print_errors(const json_t *levels, const char *name, bool exact)
{
    printf("%12s%12s%12s%7s%12s%7s%12s%7s", "cells", "h (m)", "L1", "order", "L2", "order", "max",
           "order");
    puts(exact ? "" : "  est. L1 err  GCI (%)");
    for (size_t i = 0; i < json_array_size(levels); i++) {
        const json_t *level = json_array_get(levels, i);
        printf("%12" JSON_INTEGER_FORMAT, json_integer_value(json_object_get(level, "cells")));
        print_number(json_object_get(level, "h"), AS_ERROR);
        for (int n = 0; n < NORMS; n++) {
            print_number(find(level, "errors", name, results_norms[n]), AS_ERROR);
            print_number(find(level, "orders", name, results_norms[n]), AS_ORDER);
        }
        if (!exact) {
            print_number(find(level, "richardson", name, "l1"), AS_ERROR);
            print_number(find(level, "gci", name, "l1"), AS_PERCENT);
        }
        putchar('\n');
    }
}

static void print_quantities(const json_t *finest, const char *name)
{
    static const style_t styles[] = {AS_VALUE, AS_ORDER, AS_VALUE, AS_PERCENT};
    printf("%12s%15s%7s%15s%10s\n", "", "finest", "order", "extrapolated", "GCI (%)");
    for (int q = 0; q < QUANTITIES; q++) {
        const json_t *quantity = find(finest, "quantities", name, results_quantities[q]);
        printf("%12s", results_quantities[q]);
        for (int m = 0; m < COUNT_OF(quantity_members); m++)
            print_number(json_object_get(quantity, quantity_members[m]), styles[m]);
        putchar('\n');
    }
}

// Such as a flat bed, or the cross velocity of a 1D grid.
static bool is_always_zero(const study_t *study, const track_t *track, int v)
{
    for (int i = 0; i < track->count; i++) {
        const measure_t *measure = &track->levels[i].measures[v];
        if ((study->exact ? measure->errors : measure->norms)[NORM_LINF] != 0)
            return false;
    }
    return true;
}

static void print_track(const study_t *study, const track_t *track, const json_t *levels)
{
    const bool has_errors = study->exact || !study->plan->meshes;
    for (int v = 0; track->count > 0 && v < study->variable_count; v++) {
        const char *name = study->variables[v].name, *unit = study->variables[v].unit;
        if (v > 0 && is_always_zero(study, track, v))
            continue;
        printf("\n%s%s%s%s%s, %s\n",
               study->exact ? "error in "
               : has_errors ? "change from the level before in "
                            : "",
               name, *unit ? " (" : "", unit, *unit ? ")" : "", track->scheme);
        if (has_errors)
            print_errors(levels, name, study->exact);
        if (!study->exact)
            print_quantities(json_array_get(levels, (size_t)track->count - 1), name);
    }
}

// As when time.steps cuts the finer ones short, or a fixed step does not divide time.end.
static void check_times(const track_t *track)
{
    for (int i = 1; i < track->count; i++) {
        const double first = track->levels[0].time, time = track->levels[i].time;
        if (fabs(time - first) > 1e-9 * first) {
            fprintf(
                stderr,
                "notice: level 0 ended at t = %.9g and level %d at t = %.9g, so the orders mean "
                "little; see time.steps and time.dt\n",
                first, i, time);
            return;
        }
    }
}

// By `ressac plot`, which says why if it cannot. The numbers are complete without the picture.
static void draw(const char *folder)
{
    char *program = realpath("/proc/self/exe", NULL);
    char *path = alloc_format("%s/%s", folder, json_file);
    char *const words[] = {program, "plot", "--quiet", "--", path, NULL};
    pid_t child = 0;
    int status = 1;
    if (program && posix_spawn(&child, program, NULL, NULL, words, environ) == 0)
        while (waitpid(child, &status, 0) < 0 && errno == EINTR)
            continue;
    if (status != 0)
        fprintf(stderr, "notice: convergence.png was not drawn; ressac plot %s will draw it\n",
                folder);
    free(path);
    free(program);
}

void report_study(const study_t *study, fault_t *fault)
{
    const char *folder = study->plan->request.output;
    const bool quiet = study->plan->request.quiet;
    json_t *results = results_of(study, fault);
    int finished = 0;
    for (int t = 0; t < study->track_count; t++) {
        if (!quiet)
            print_track(study, &study->tracks[t], levels_of(results, t));
        check_times(&study->tracks[t]);
        finished += study->tracks[t].count;
    }
    fflush(stdout);
    output_remove(folder, "convergence.png");
    // A stopped job has no time to spare for a picture.
    if (json_save(results, folder, json_file, fault) && save_csv(study, results, fault) &&
        finished > 0 && fault->status != STATUS_STOPPED) {
        draw(folder);
        if (!quiet)
            printf("\nresults are in %s/convergence.*\n", folder);
    }
    json_decref(results);
}
