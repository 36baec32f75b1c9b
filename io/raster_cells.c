#include "io/raster_cells.h"

#include "base/alloc.h"
#include "mesh/geometry.h"

// A share of a pixel or of a cell under this comes from the rounding of their coordinates.
static const double NEGLIGIBLE = 1e-7;

// A cell whose mean is being summed. Positions are in pixels from the north-western corner.
typedef struct {
    lidx_t cell;
    vector_t corners[MESH_SIDES]; // a triangle's first is repeated
    raster_window_t window;       // the pixels that it may overlap
    raster_mean_t mean;
    vector_t moment; // of the pixels' centres, weighted as in the mean, about the window's corner
} footprint_t;

static int clamped(double position, int count)
{
    return (int)fmin(fmax(position, 0), count);
}

static footprint_t footprint_of(const raster_t *raster, const mesh_t *mesh, lidx_t cell,
                                vector_t shift)
{
    const raster_axis_t *x = &raster->source.x, *y = &raster->source.y;
    footprint_t footprint = {.cell = cell, .mean = RASTER_NO_MEAN};
    vector_t low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};
    for (int k = 0; k < MESH_SIDES; k++) {
        const point_t node = mesh->nodes[mesh->corners[cell][k % mesh_corner_count(mesh, cell)]];
        const vector_t corner = {raster_position(x, node.x + shift.x),
                                 y->count - raster_position(y, node.y + shift.y)};
        footprint.corners[k] = corner;
        low = (vector_t){fmin(low.x, corner.x), fmin(low.y, corner.y)};
        high = (vector_t){fmax(high.x, corner.x), fmax(high.y, corner.y)};
    }
    const int column = clamped(low.x, x->count), row = clamped(low.y, y->count);
    footprint.window = (raster_window_t){column, row, clamped(ceil(high.x), x->count) - column,
                                         clamped(ceil(high.y), y->count) - row};
    return footprint;
}

// The part of a side that lies in one row of pixels.
typedef struct {
    double left, right; // its ends' x
    double rise;        // signed by its direction
} crossing_t;

static int cross_row(const footprint_t *footprint, int row, crossing_t *crossings)
{
    int count = 0;
    for (int k = 0; k < MESH_SIDES; k++) {
        const vector_t a = footprint->corners[k], b = footprint->corners[(k + 1) % MESH_SIDES];
        const double from = fmin(fmax(a.y, row), row + 1), to = fmin(fmax(b.y, row), row + 1);
        if (from == to)
            continue;
        const double x0 = a.x + (b.x - a.x) * ((from - a.y) / (b.y - a.y));
        const double x1 = a.x + (b.x - a.x) * ((to - a.y) / (b.y - a.y));
        crossings[count++] = (crossing_t){fmin(x0, x1), fmax(x0, x1), from - to};
    }
    return count;
}

// The mean along a crossing of clamp(x - column, 0, 1).
static double mean_reach(const crossing_t *crossing, int column)
{
    const double left = crossing->left - column, right = crossing->right - column;
    if (left >= 1 || right <= 0)
        return left >= 1;
    if (left >= 0 && right <= 1)
        return (left + right) / 2;
    const double from = fmax(left, 0), to = fmin(right, 1);
    return ((to - from) * (from + to) / 2 + (right - to)) / (right - left);
}

// By Green's theorem, the area shared with a pixel is the integral of clamp(x - column, 0, 1) dy
// round the cell, within the pixel's row.
static void add_row(raster_t *raster, footprint_t *footprint, int row, int first, int end,
                    double least)
{
    crossing_t crossings[MESH_SIDES];
    const int count = cross_row(footprint, row, crossings);
    for (int column = first; column < end; column++) {
        double area = 0;
        for (int k = 0; k < count; k++)
            area += crossings[k].rise * mean_reach(&crossings[k], column);
        if (area > least) {
            raster_mean_add(&footprint->mean, raster_pixel(raster, column, row), area);
            footprint->moment.x += area * (column - footprint->window.column + 0.5);
            footprint->moment.y += area * (row - footprint->window.row + 0.5);
        }
    }
}

static double area_in_pixels(const footprint_t *footprint)
{
    const vector_t *c = footprint->corners;
    return ((c[2].y - c[0].y) * (c[3].x - c[1].x) - (c[2].x - c[0].x) * (c[3].y - c[1].y)) / 2;
}

// Adds the pixels in the row of tiles that starts at `top`, one tile after another.
static void add_band(raster_t *raster, footprint_t *footprint, int top)
{
    const raster_window_t *window = &footprint->window;
    const int width = raster->source.tile_columns, east = window->column + window->columns;
    const int bottom = (int)fmin(top + raster->source.tile_rows, window->row + window->rows);
    const double least = NEGLIGIBLE * fmin(area_in_pixels(footprint), 1);
    for (int first = window->column; first < east;) {
        const int end = (int)fmin(east, first - first % width + width);
        for (int row = top > window->row ? top : window->row; row < bottom; row++)
            add_row(raster, footprint, row, first, end, least);
        first = end;
    }
}

static double covered_share(const footprint_t *footprint)
{
    return footprint->mean.weight / area_in_pixels(footprint);
}

static bool is_covered(const footprint_t *footprint)
{
    return covered_share(footprint) >= 1 - MESH_SIDES * NEGLIGIBLE;
}

// The cell's extent across its longest side, in pixels.
static double width_in_pixels(const footprint_t *footprint, int corners)
{
    double longest = 0;
    for (int k = 0; k < corners; k++) {
        const vector_t a = footprint->corners[k], b = footprint->corners[(k + 1) % MESH_SIDES];
        longest = fmax(longest, hypot(b.x - a.x, b.y - a.y));
    }
    return (corners == 3 ? 2 : 1) * area_in_pixels(footprint) / longest;
}

// The pixels' mean is the ground's height at the mean of their centres, and so is the same for all
// the cells within one pixel. The rise of the bilinear surface from there to the cell's centroid is
// added, which makes a plane exact. That fades out from one pixel's width to two, beyond which a
// cell spans a whole pixel wherever it lies, and holds the pixels' volume exactly.
static double sloping_mean(raster_t *raster, const footprint_t *footprint, int corners,
                           point_t centroid)
{
    const raster_source_t *source = &raster->source;
    const raster_mean_t *mean = &footprint->mean;
    const double level = raster_mean_value(mean);
    const double share = fmin(2 - width_in_pixels(footprint, corners), 1);
    const vector_t from = {footprint->window.column + footprint->moment.x / mean->weight,
                           source->y.count - footprint->window.row -
                               footprint->moment.y / mean->weight};
    const vector_t to = {raster_position(&source->x, centroid.x),
                         raster_position(&source->y, centroid.y)};
    double start = 0, end = 0;
    if (!(share > NEGLIGIBLE) || !is_covered(footprint) ||
        fabs(to.x - from.x) + fabs(to.y - from.y) < NEGLIGIBLE ||
        !raster_interpolate(raster, from, &start) || !raster_interpolate(raster, to, &end))
        return level;
    return fmin(fmax(level + share * (end - start), fmin(mean->low, end)), fmax(mean->high, end));
}

bool raster_mean_around(raster_t *raster, const mesh_t *mesh, lidx_t cell, point_t point,
                        double *value)
{
    const point_t centroid = geometry_centroid(mesh, cell);
    footprint_t footprint =
        footprint_of(raster, mesh, cell, (vector_t){point.x - centroid.x, point.y - centroid.y});
    const int height = raster->source.tile_rows, row = footprint.window.row;
    for (int top = row - row % height; top < row + footprint.window.rows; top += height)
        add_band(raster, &footprint, top);
    *value = sloping_mean(raster, &footprint, mesh_corner_count(mesh, cell), point);
    return is_covered(&footprint);
}

static raster_result_t at_centroid(raster_t *raster, const mesh_t *mesh, lidx_t cell, double *value)
{
    const point_t centroid = geometry_centroid(mesh, cell);
    return raster_at(raster, (vector_t){centroid.x, centroid.y}, value);
}

// A cell that is partly without data needs it on half its area, or by its centroid.
static raster_result_t finish(raster_t *raster, const mesh_t *mesh, const footprint_t *footprint,
                              double *value)
{
    if (!(covered_share(footprint) >= 0.5)) {
        const raster_result_t result = at_centroid(raster, mesh, footprint->cell, value);
        if (result > RASTER_NEAR || footprint->mean.weight == 0)
            return result;
    }
    *value = sloping_mean(raster, footprint, mesh_corner_count(mesh, footprint->cell),
                          geometry_centroid(mesh, footprint->cell));
    return is_covered(footprint) ? RASTER_FOUND : RASTER_NEAR;
}

// A cell, with the first tile that it needs.
typedef struct {
    int band, across;
    lidx_t cell;
} visit_t;

static int compare_visits(const void *first, const void *second)
{
    const visit_t *a = first, *b = second;
    return a->band != b->band       ? a->band - b->band
           : a->across != b->across ? a->across - b->across
                                    : a->cell - b->cell;
}

static visit_t *plan_visits(const raster_t *raster, const mesh_t *mesh, bool mean)
{
    const raster_source_t *source = &raster->source;
    visit_t *visits = alloc_zeroed((size_t)mesh->cell_count, sizeof *visits);
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++) {
        const point_t at = geometry_centroid(mesh, cell);
        const double down = source->y.count - raster_position(&source->y, at.y);
        const raster_window_t window =
            mean ? footprint_of(raster, mesh, cell, (vector_t){0}).window
                 : (raster_window_t){
                       .column = clamped(raster_position(&source->x, at.x), source->x.count),
                       .row = clamped(down, source->y.count)};
        visits[cell] =
            (visit_t){window.row / source->tile_rows, window.column / source->tile_columns, cell};
    }
    qsort(visits, (size_t)mesh->cell_count, sizeof *visits, compare_visits);
    return visits;
}

// Each row of tiles serves all the cells that overlap it before the next is read. Those that go on
// below it are kept for the next.
static void sweep_means(raster_t *raster, const mesh_t *mesh, const visit_t *visits, double *values,
                        uint8_t *results)
{
    const visit_t *end = visits + mesh->cell_count;
    const int height = raster->source.tile_rows;
    footprint_t *open = NULL;
    size_t count = 0, capacity = 0;
    for (int band = 0; visits < end || count > 0; band++) {
        size_t kept = 0;
        for (size_t i = 0; i < count || (visits < end && visits->band == band); i++) {
            footprint_t footprint =
                i < count ? open[i] : footprint_of(raster, mesh, visits++->cell, (vector_t){0});
            add_band(raster, &footprint, band * height);
            if (footprint.window.row + footprint.window.rows <= (band + 1) * height) {
                results[footprint.cell] = finish(raster, mesh, &footprint, &values[footprint.cell]);
                continue;
            }
            if (kept == capacity)
                RESIZE(open, capacity = 2 * capacity + 64);
            open[kept++] = footprint;
        }
        count = kept;
    }
    free(open);
}

void raster_sample_cells(raster_t *raster, const mesh_t *mesh, bool mean, double *values,
                         uint8_t *results)
{
    visit_t *visits = plan_visits(raster, mesh, mean);
    if (mean)
        sweep_means(raster, mesh, visits, values, results);
    for (lidx_t i = 0; !mean && i < mesh->cell_count; i++)
        results[visits[i].cell] =
            at_centroid(raster, mesh, visits[i].cell, &values[visits[i].cell]);
    free(visits);
}
