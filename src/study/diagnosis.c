#include "src/study/diagnosis.h"

#include "mesh/geometry.h"

// A drawn outline seldom has more directions than an octagon and a slanting block together.
enum { MOST_STRAIGHT_DIRECTIONS = 6, DEGREES = 180 };

// The lowest order in L1 that a sound scheme shows is 1/2, at a contact.
static const double stalled_order = 0.3;

// Under this order the error grows by over a quarter as the cells halve. A wrong reference or a
// singular point only makes it level off.
static const double growing_order = -1.0 / 3;

// An error this small is rounding, or a linear solver's tolerance, and has no order.
static const double negligible_error = 1e-9;

bool diagnosis_boundary_is_curved(const domain_t *domain)
{
    const mesh_t *mesh = &domain->mesh;
    double seen[DEGREES] = {0};
    for (lidx_t cell = 0; cell < domain->owned; cell++)
        for (int side = 0; side < MESH_SIDES; side++)
            if (mesh_is_boundary(mesh->neighbours[cell][side])) {
                const vector_t normal = geometry_shape(mesh, cell).sides[side].normal;
                seen[lround(DEGREES * (1 + atan2(normal.y, normal.x) / M_PI)) % DEGREES] = 1;
            }
    comm_max(&domain->comm, seen, DEGREES);
    int count = 0;
    for (int degree = 0; degree < DEGREES; degree++)
        count += seen[degree] != 0;
    return count > MOST_STRAIGHT_DIRECTIONS;
}

// As when time.steps cuts the finer ones short, or a fixed step does not divide time.end.
static bool note_times(const track_t *track)
{
    for (int i = 1; i < track->count; i++) {
        const double first = track->levels[0].time, time = track->levels[i].time;
        if (fabs(time - first) > 1e-9 * first) {
            fprintf(
                stderr,
                "notice: level 0 ended at t = %.9g and level %d at t = %.9g, so the orders mean "
                "little; see time.steps and time.dt\n",
                first, i, time);
            return true;
        }
    }
    return false;
}

static bool misses_the_curve(const study_t *study)
{
    return study->exact && study->curved && study_splits(study->plan);
}

static const char *likely_cause(const study_t *study, bool first_converges)
{
    const study_plan_t *plan = study->plan;
    if (misses_the_curve(study))
        return "splitting cells keeps the first mesh's polygon for a curved boundary: with a .geo, "
               "add --remesh. Otherwise [exact] may not be the solution of this case";
    if (study->fixed_step && plan->dt_power == 0)
        return "time.dt is the same on every level, and so is the error in time: leave out "
               "--dt-power 0";
    if (plan->adapts)
        return "the error may lie in cells that [adapt] leaves coarse: lower adapt.tolerance, and "
               "see adapt.where and adapt.variables. Otherwise [exact] may not be the solution of "
               "this case";
    if (first_converges)
        return "as the model's first variable does converge, this may be noise that a shock leaves "
               "in the mesh's pattern, or a singular point; look at its map";
    if (study->exact)
        return "[exact] may not be the solution of this model with these boundaries; if --self "
               "shows the levels converging to each other, that is the cause";
    return "the meshes may be too coarse to show an order, or the solution unstable or singular; "
           "add a level, or shorten time.end";
}

static double l1_in(const json_t *level, const char *member, const char *name)
{
    const json_t *value =
        json_object_get(json_object_get(json_object_get(level, member), name), "l1");
    return json_is_number(value) ? json_number_value(value) : NAN;
}

// Returns whether an error grew at some level and never came down again. Past that level, an
// unstable scheme's error may well level off.
static bool note_growth(const study_t *study, const track_t *track, const json_t *levels)
{
    for (size_t i = 1; i < json_array_size(levels); i++)
        for (int v = 0; v < study->variable_count; v++) {
            const char *name = study->variables[v].name;
            const double error = l1_in(json_array_get(levels, i), "errors", name);
            const double before = l1_in(json_array_get(levels, i - 1), "errors", name);
            const double last =
                l1_in(json_array_get(levels, json_array_size(levels) - 1), "errors", name);
            if (l1_in(json_array_get(levels, i), "orders", name) < growing_order &&
                error > negligible_error && last > before) {
                fprintf(
                    stderr,
                    "notice: with %s, the L1 %s in %s grows under refinement, from %.3g to %.3g "
                    "at level %zu: the scheme may be unstable on the finer meshes, or the flow "
                    "itself. Look at that level's last snapshot, and try a lower time.cfl or "
                    "time.dt, or scheme.order = 1\n",
                    track->scheme, study->exact ? "error" : "change", name, before, error, i);
                return true;
            }
        }
    return false;
}

static void note_stall(const study_t *study, const track_t *track, const json_t *levels)
{
    const json_t *finest = json_array_get(levels, json_array_size(levels) - 1);
    for (int v = 0; v < study->variable_count; v++) {
        const char *name = study->variables[v].name;
        const double order = l1_in(finest, "orders", name), error = l1_in(finest, "errors", name);
        if (order < stalled_order && error > negligible_error) {
            fprintf(stderr,
                    "notice: with %s, the L1 %s in %s stalls at %.3g, with order %.2f: %s\n",
                    track->scheme, study->exact ? "error" : "change", name, error, order,
                    likely_cause(study, l1_in(finest, "orders", study->variables[0].name) >=
                                            stalled_order));
            return;
        }
    }
}

void diagnosis_print(const study_t *study, const track_t *track, const json_t *levels)
{
    if (track->count < 2 || (!study->stops_when_steady && note_times(track)))
        return;
    if (!note_growth(study, track, levels) || misses_the_curve(study))
        note_stall(study, track, levels);
    if (track == study->tracks && !study->exact && study->curved && study->from_script &&
        study_splits(study->plan))
        fputs("notice: every level has the first mesh's outline, so if the boundary is curved the "
              "GCI leaves that error out; --remesh takes it in\n",
              stderr);
}
