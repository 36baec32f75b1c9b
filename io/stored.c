// The one part of a merged snapshot holds the whole mesh, which no rank is to load. A piece is
// therefore a run of a part's cells, with a point for each of their corners.
#include "io/stored.h"

#include <math.h>
#include <string.h>

#include "base/alloc.h"
#include "io/stored_parts.h"
#include "mesh/mesh.h"

enum {
    PIECE_CELLS = 1 << 16,
    WINDOW_POINTS = 1 << 12, // read at once; most of a piece's points are in a few such runs
};

typedef struct {
    int part;
    size_t first, count;
    size_t points; // of the whole part
} cell_run_t;

typedef struct {
    stored_t stored;
    stored_parts_t *parts;
} stored_pieces_t;

bool stored_refuse(const char *path, fault_t *fault)
{
    return fault_input(fault, path, 0, "cannot be read, is damaged, or was not written by ressac");
}

static stored_array_t refuse_array(const stored_parts_t *parts, stored_array_t array,
                                   fault_t *fault)
{
    free(array.values);
    stored_refuse(parts->path, fault);
    return (stored_array_t){0};
}

static double corner_count(stored_array_t ends)
{
    return ends.rows > 0 ? ends.values[ends.rows - 1] : 0;
}

// The ends of a run's cells, counted from `*start`, the place of its first corner in the part.
static stored_array_t read_ends(stored_parts_t *parts, cell_run_t run, double *start,
                                fault_t *fault)
{
    const size_t before = run.first > 0;
    stored_array_t ends =
        parts->read(parts, run.part, "offsets", run.first - before, run.count + before, fault);
    if (!ends.values)
        return refuse_array(parts, ends, fault);
    *start = before ? ends.values[0] : 0;
    ends.rows = run.count;
    for (size_t cell = 0; cell < run.count; cell++)
        ends.values[cell] = ends.values[cell + before] - *start;
    const double corners = corner_count(ends);
    return *start >= 0 && *start <= INT32_MAX && corners >= 0 &&
                   corners <= (double)(MESH_SIDES * run.count)
               ? ends
               : refuse_array(parts, ends, fault);
}

// The index of each corner's point in the part.
static stored_array_t read_corners(stored_parts_t *parts, cell_run_t run, fault_t *fault)
{
    double start = 0;
    const stored_array_t ends = read_ends(parts, run, &start, fault);
    if (!ends.values)
        return ends;
    const stored_array_t corners = parts->read(parts, run.part, "connectivity", (size_t)start,
                                               (size_t)corner_count(ends), fault);
    free(ends.values);
    bool fits = corners.values != NULL;
    for (size_t k = 0; fits && k < corners.rows; k++)
        fits = corners.values[k] >= 0 && corners.values[k] < (double)run.points;
    return fits ? corners : refuse_array(parts, corners, fault);
}

static stored_array_t read_points(stored_parts_t *parts, cell_run_t run, fault_t *fault)
{
    const stored_array_t corners = read_corners(parts, run, fault);
    if (!corners.values)
        return corners;
    const size_t total = run.points, count = total / WINDOW_POINTS + 1;
    stored_array_t *windows = alloc_zeroed(count, sizeof *windows);
    stored_array_t points = {alloc_zeroed(corners.rows, sizeof(double[3])), corners.rows, 3};
    for (size_t k = 0; k < corners.rows; k++) {
        const size_t point = (size_t)corners.values[k], inside = point % WINDOW_POINTS;
        const size_t first = point - inside, left = total - first;
        stored_array_t *window = &windows[point / WINDOW_POINTS];
        if (!window->values)
            *window = parts->read(parts, run.part, "Points", first,
                                  left < WINDOW_POINTS ? left : WINDOW_POINTS, fault);
        if (!window->values || window->width != 3) {
            points = refuse_array(parts, points, fault);
            break;
        }
        memcpy(points.values + 3 * k, window->values + 3 * inside, sizeof(double[3]));
    }
    for (size_t w = 0; w < count; w++)
        free(windows[w].values);
    free(windows);
    free(corners.values);
    return points;
}

static bool is_count(double number)
{
    return number >= 0 && number <= INT32_MAX && number == floor(number);
}

static bool measure_part(stored_parts_t *parts, int part, cell_run_t *run, fault_t *fault)
{
    const part_size_t size = parts->measure(parts, part, fault);
    if (!is_count(size.cells) || !is_count(size.points))
        return stored_refuse(parts->path, fault);
    *run = (cell_run_t){part, 0, (size_t)size.cells, (size_t)size.points};
    return true;
}

static bool find_run(stored_parts_t *parts, int piece, cell_run_t *run, fault_t *fault)
{
    if (parts->count > 1)
        return measure_part(parts, piece, run, fault);
    const size_t first = (size_t)piece * PIECE_CELLS;
    if (!measure_part(parts, 0, run, fault) || run->count <= first)
        return stored_refuse(parts->path, fault);
    run->first = first;
    run->count = run->count - first < PIECE_CELLS ? run->count - first : PIECE_CELLS;
    return true;
}

static stored_array_t read_piece(stored_t *stored, int piece, const char *name, fault_t *fault)
{
    stored_parts_t *parts = ((stored_pieces_t *)stored)->parts;
    cell_run_t run = {0};
    if (!find_run(parts, piece, &run, fault))
        return (stored_array_t){0};
    if (strcmp(name, "Points") == 0)
        return read_points(parts, run, fault);
    if (strcmp(name, "offsets") == 0)
        return read_ends(parts, run, &(double){0}, fault);
    if (strcmp(name, "connectivity") != 0)
        return parts->read(parts, run.part, name, run.first, run.count, fault);
    const stored_array_t corners = read_corners(parts, run, fault);
    for (size_t k = 0; k < corners.rows; k++)
        corners.values[k] = (double)k;
    return corners;
}

static void close_pieces(stored_t *stored)
{
    stored_pieces_t *pieces = (stored_pieces_t *)stored;
    pieces->parts->close(pieces->parts);
    free(pieces);
}

stored_t *stored_cut(stored_parts_t *parts, fault_t *fault)
{
    int count = parts->count;
    cell_run_t whole = {0};
    if (count == 1) {
        measure_part(parts, 0, &whole, fault);
        count = (int)((whole.count + PIECE_CELLS - 1) / PIECE_CELLS);
    }
    if (count <= 0) {
        stored_refuse(parts->path, fault);
        parts->close(parts);
        return NULL;
    }
    stored_pieces_t *pieces = alloc_zeroed(1, sizeof *pieces);
    *pieces = (stored_pieces_t){{parts->path, parts->time, count, read_piece, close_pieces}, parts};
    return &pieces->stored;
}
