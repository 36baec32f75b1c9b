#include "src/adapt/unseen.h"

#include "base/alloc.h"
#include "mesh/refine.h"

// The initial values are searched on the finest level that has at most this many cells, which takes
// a hundredth of a second, or else on LEAST_SEARCHED, which costs about what a regrid does.
static const double MOST_SEARCHED_CELLS = 2e5;
enum { LEAST_SEARCHED = 2 };

// A boundary face is searched in at most 2^MOST_FACE_SPLITS parts.
enum { MOST_FACE_SPLITS = 8 };

// A difference under this share of a value is rounding.
static const double ROUNDING = 1e-9;

static int level_of(const adapt_t *adapt, lidx_t cell)
{
    return forest_level(adapt->arrays[ADAPT_CODES][cell]);
}

static int searched_level(const adapt_t *adapt)
{
    const int factor = refine_factor(adapt->op->domain->mesh.dimension);
    int level = (int)adapt->state.levels;
    for (double cells = adapt->solver->finest_cells;
         level > LEAST_SEARCHED && cells > MOST_SEARCHED_CELLS; level--)
        cells /= factor;
    return level;
}

static leaf_sample_t sample_cell(const leaf_request_t *request, lidx_t cell, int splits)
{
    const cell_record_t record = record_of_cell(&request->problem->domain.mesh, cell);
    leaf_sample_t sample;
    leaf_sample(request, (sampled_leaf_t){record.corners, splits, .count = 1}, &record, &sample);
    return sample;
}

// A smooth value leaves the range of a cell and its neighbours by less than the width of that
// range.
static void flag_initial_value(const adapt_t *adapt, property_t *property, double *levels)
{
    const domain_t *domain = adapt->op->domain;
    const leaf_request_t request = {adapt->op->problem, property, .fault = &(fault_t){0}};
    double *values = alloc_zeroed((size_t)domain->mesh.cell_count, sizeof *values);
    for (lidx_t cell = 0; cell < domain->mesh.cell_count; cell++)
        values[cell] = property_covers(property, cell)
                           ? leaf_sample_cell(&request, &domain->mesh, cell).value
                           : NAN;
    const int searched = searched_level(adapt);
    for (lidx_t cell = 0; cell < domain->owned; cell++) {
        const int level = level_of(adapt, cell);
        if (level >= searched || levels[cell] >= level + 1 || isnan(values[cell]))
            continue;
        double low = values[cell], high = low;
        for (int k = 0; k < MESH_SIDES; k++) {
            const lidx_t other = domain->mesh.neighbours[cell][k];
            low = other < 0 ? low : fmin(low, values[other]);
            high = other < 0 ? high : fmax(high, values[other]);
        }
        const leaf_sample_t fine = sample_cell(&request, cell, searched - level);
        const double margin = high - low + ROUNDING * greater(high, -low);
        if (fine.top > high + margin || fine.bottom < low - margin)
            levels[cell] = level + 1;
    }
    free(values);
}

// The value's largest distance from the chord of a face, at the midpoints of its finest parts.
// `ends` take in the greatest value and minus the least.
static double bend_along(const adapt_t *adapt, const boundary_face_t *face, field_t *field,
                         double time, double *ends)
{
    const mesh_t *mesh = &adapt->op->domain->mesh;
    const point_t middle = face->midpoint;
    const point_t start = mesh->nodes[mesh->corners[face->cell][face->side]];
    const int splits = (int)adapt->state.most_level - level_of(adapt, face->cell);
    const int parts = 1 << (int)lesser(greater(splits, 0), MOST_FACE_SPLITS);
    double values[1 << MOST_FACE_SPLITS] = {0}, bend = 0;
    fault_t fault = {0};
    for (int i = 0; i < parts; i++) {
        const double share = 1 - (2 * i + 1.0) / parts;
        const point_t at = {middle.x + share * (start.x - middle.x),
                            middle.y + share * (start.y - middle.y),
                            middle.z + share * (start.z - middle.z)};
        values[i] = field_at(field, at, time, &fault);
        ends[0] = greater(ends[0], values[i]);
        ends[1] = greater(ends[1], -values[i]);
    }
    const double first = values[0], last = values[parts - 1];
    for (int i = 1; i < parts - 1; i++)
        bend = greater(bend, fabs(values[i] - first - (last - first) * i / (parts - 1)));
    return greater(bend, fabs(field_at(field, middle, time, &fault) - mean(first, last)));
}

static void flag_boundary_value(const adapt_t *adapt, const boundary_condition_t *condition,
                                field_t *field, double time, double *levels)
{
    const boundary_faces_t *faces = &adapt->op->boundary_faces;
    double *bends = alloc_zeroed((size_t)condition->count + 1, sizeof *bends);
    double ends[] = {-INFINITY, -INFINITY};
    for (lidx_t s = 0; s < condition->count && condition->sides[s] < faces->owned; s++)
        bends[s] = bend_along(adapt, &faces->list[condition->sides[s]], field, time, ends);
    comm_max(&adapt->op->domain->comm, ends, COUNT_OF(ends));
    const double least =
        adapt->tolerance * (ends[0] + ends[1]) + ROUNDING * greater(ends[0], ends[1]);
    for (lidx_t s = 0; s < condition->count; s++) {
        const lidx_t cell = faces->list[condition->sides[s]].cell;
        if (bends[s] > 0 && bends[s] > least)
            levels[cell] = greater(levels[cell], level_of(adapt, cell) + 1);
    }
    free(bends);
}

void unseen_flag(const adapt_t *adapt, const outlook_t *outlook, double *levels)
{
    const operator_t *op = adapt->op;
    for (int k = 0; outlook->trial == 0 && k < MODEL_WIDTH; k++)
        if (op->initial[k] && property_varies_within_regions(op->initial[k]))
            flag_initial_value(adapt, op->initial[k], levels);

    const double now = adapt->solver->time;
    const double later = now + (isfinite(outlook->interval) ? outlook->interval : 0);
    for (int c = 0; op->domain->mesh.dimension > 1 && c < op->boundary_faces.condition_count; c++)
        for (int k = 0; k < MODEL_WIDTH; k++) {
            const boundary_condition_t *condition = &op->boundary_faces.conditions[c];
            field_t *field = condition->fields[k];
            if (!field || !field_varies_in_space(field))
                continue;
            flag_boundary_value(adapt, condition, field, now, levels);
            if (field_varies_in_time(field))
                flag_boundary_value(adapt, condition, field, later, levels);
        }
}
