#include "io/input.h"

#include <string.h>

#include "base/alloc.h"
#include "io/raster_cells.h"
#include "mesh/geometry.h"

// Times made by adding up a step fall short by some roundings, and coordinates are written rounded.
static const double TIME_ROUNDING = 1e-12, PROFILE_ROUNDING = 1e-6;

static void free_cells(input_cells_t *cells)
{
    free(cells->values);
    free(cells->results);
    free(cells->used);
    free(cells->shapes);
    *cells = (input_cells_t){0};
}

void input_free(input_t *input)
{
    table_free(&input->table);
    raster_free(input->raster);
    polygons_free(&input->polygons);
    free_cells(&input->cells);
    free(input->crs.text);
    free(input);
}

// FNV-1a, by words.
static uint64_t shape_of(const mesh_t *mesh, lidx_t cell)
{
    uint64_t hash = 14695981039346656037U;
    for (int k = 0; k < mesh_corner_count(mesh, cell); k++) {
        const point_t node = mesh->nodes[mesh->corners[cell][k]];
        uint64_t words[2];
        memcpy(words, (double[]){node.x, node.y}, sizeof words);
        for (int w = 0; w < COUNT_OF(words); w++)
            hash = (hash ^ words[w] ^ hash >> 32) * 1099511628211U;
    }
    return hash;
}

static raster_result_t sample_point(input_t *input, point_t point, double *value)
{
    const vector_t at = {point.x, point.y};
    if (input->kind == INPUT_RASTER)
        return raster_at(input->raster, at, value);
    const polygon_t *polygon = polygons_find(&input->polygons, at);
    *value = polygon ? polygon->value : input->outside;
    return !polygon ? RASTER_NEAR : isnan(*value) ? RASTER_NO_DATA : RASTER_FOUND;
}

static void sample_cells(input_t *input, const mesh_t *mesh)
{
    input_cells_t *cells = &input->cells;
    free_cells(cells);
    cells->count = mesh->cell_count;
    ALLOC(cells->values, cells->count);
    ALLOC(cells->results, cells->count);
    ALLOC(cells->used, cells->count);
    ALLOC(cells->shapes, cells->count);
    for (lidx_t cell = 0; cell < cells->count; cell++) {
        cells->shapes[cell] = shape_of(mesh, cell);
        if (input->kind != INPUT_POLYGONS)
            continue;
        const point_t centroid = geometry_centroid(mesh, cell);
        cells->results[cell] = sample_point(input, centroid, &cells->values[cell]);
        if (cells->results[cell] != RASTER_NEAR)
            polygons_mark(&input->polygons, (vector_t){centroid.x, centroid.y});
        input->on_cells = true;
    }
    if (input->kind == INPUT_RASTER) {
        raster_sample_cells(input->raster, mesh, input->mean, cells->values, cells->results);
        if (mesh->cell_count > 1) // adaptive refinement asks for one cell after another
            raster_drop_tiles(input->raster);
    }
}

// Away from its centroid, a cell keeps its own value wherever the raster has none to give.
static raster_result_t sample_in_cell(input_t *input, const input_place_t *place, double *value)
{
    const mesh_t *mesh = place->mesh;
    const lidx_t cell = place->cell;
    input_cells_t *cells = &input->cells;
    if (cell >= cells->count || cells->shapes[cell] != shape_of(mesh, cell))
        sample_cells(input, mesh);
    const point_t centroid = geometry_centroid(mesh, cell);
    if (place->point.x != centroid.x || place->point.y != centroid.y) {
        if (input->kind == INPUT_POLYGONS)
            return sample_point(input, place->point, value);
        if (input->mean ? raster_mean_around(input->raster, mesh, cell, place->point, value)
                        : sample_point(input, place->point, value) == RASTER_FOUND)
            return RASTER_FOUND;
    }
    cells->used[cell] = true;
    *value = cells->values[cell];
    return cells->results[cell];
}

static void refuse_outside(const input_t *input, point_t point, const char *label, fault_t *fault)
{
    const box_t box = raster_box(input->raster);
    const bool mesh_in_degrees = gis_could_be_degrees(box_at(point));
    fault_input(fault, label, 0,
                "the point x = %.10g, y = %.10g is outside the grid, which spans x from %.10g to "
                "%.10g and y from %.10g to %.10g; %s must cover the mesh%s",
                point.x, point.y, box.low.x, box.high.x, box.low.y, box.high.y, input->path,
                mesh_in_degrees == gis_could_be_degrees(box) ? ""
                : mesh_in_degrees ? ", which may be in degrees: both must be in metres"
                                  : ", and may be in degrees: project it with gdalwarp -t_srs");
}

static void refuse_gap(const input_t *input, point_t point, const char *label, fault_t *fault)
{
    const vector_t at = {point.x, point.y};
    if (!input->raster) {
        fault_input(fault, label, 0,
                    "the attribute of feature %lld of %s, at x = %.10g, y = %.10g, is empty or no "
                    "number",
                    (long long)polygons_find(&input->polygons, at)->feature, input->path, point.x,
                    point.y);
        return;
    }
    // Sampled again, so that the marker is this point's whatever else the rank has read.
    input->raster->void_marker = INFINITY;
    raster_at(input->raster, at, &(double){0});
    if (isfinite(input->raster->void_marker))
        fault_input(fault, label, 0,
                    "the grid has an undeclared void of %.10g at x = %.10g, y = %.10g; fill the "
                    "gap in %s, or set nodata = none in [input.NAME] if that is a real value",
                    input->raster->void_marker, point.x, point.y, input->path);
    else
        fault_input(fault, label, 0,
                    "the grid has NODATA at x = %.10g, y = %.10g; fill the gap in %s, or keep the "
                    "mesh off it",
                    point.x, point.y, input->path);
}

static double map_at(input_t *input, const input_place_t *place, const char *label, fault_t *fault)
{
    double value = NAN;
    const raster_result_t result = place->mesh ? sample_in_cell(input, place, &value)
                                               : sample_point(input, place->point, &value);
    input->near_points |= !place->mesh && result == RASTER_NEAR;
    const point_t point =
        place->mesh && input->raster ? geometry_centroid(place->mesh, place->cell) : place->point;
    if (input->raster && !fault_clear(&input->raster->fault))
        fault_input(fault, label, 0, "%s", input->raster->fault.message);
    else if (input->raster && result == RASTER_OUTSIDE)
        refuse_outside(input, point, label, fault);
    else if (result == RASTER_NO_DATA)
        refuse_gap(input, point, label, fault);
    else
        return result == RASTER_NEAR && !input->raster ? value
                                                       : unit_to_si(&input->title.unit, value);
    return NAN;
}

static bool profile_reaches(const table_t *table, point_t point, double *along)
{
    const double first = table->rows[0].at, last = table->rows[table->count - 1].at;
    const double slack = PROFILE_ROUNDING * (last - first);
    *along = table->against == AXIS_X ? point.x : point.y;
    return *along >= first - slack && *along <= table_end(table) + slack;
}

static double profile_at(const input_t *input, const input_place_t *place, const char *label,
                         fault_t *fault)
{
    const table_t *table = &input->table;
    double along = 0;
    if (profile_reaches(table, place->point, &along) ||
        (place->mesh &&
         profile_reaches(table, geometry_centroid(place->mesh, place->cell), &along)))
        return table_at(table, along);
    fault_input(fault, label, 0,
                "%s = %.10g is outside the profile %s, which spans %.10g to %.10g m; add rows, so "
                "that it covers the mesh",
                table_axis_name(table->against), along, input->path, table->rows[0].at,
                table->rows[table->count - 1].at);
    return NAN;
}

double input_at(input_t *input, const input_place_t *place, double time, const char *label,
                fault_t *fault)
{
    if (input->kind != INPUT_TABLE)
        return map_at(input, place, label, fault);
    return input_varies_in_time(input) ? table_at(&input->table, time)
                                       : profile_at(input, place, label, fault);
}

static const char *advice_on_start(const table_t *table)
{
    enum { LEAST_SERIAL_DATE = 20000 }; // 1954, in a spreadsheet's days
    const table_row_t *first = table->rows;
    if (first->gap_line)
        return ", since the rows above are gaps; fill them";
    if (table->dated)
        return "; set start in [time] to a date that it covers";
    if (table->assumed_seconds && first->at > LEAST_SERIAL_DATE)
        return "; if its times are a spreadsheet's or Unix dates, write them as 2024-03-12 08:30";
    return first->line > 1 ? "; add a row for t = 0, or mend it if it is above that line: what is "
                             "not a row there counts as a title"
                           : "; add a row for t = 0";
}

bool input_covers(const input_t *input, double end, const char *label, fault_t *fault)
{
    if (!input_varies_in_time(input))
        return true;
    const table_t *table = &input->table;
    const table_row_t *first = table->rows, *last = first + table->count - 1;
    if (first->at > input->needed_from && input->needed_from > 0)
        return fault_input(fault, label, 0,
                           "the table starts at t = %.15g s, on line %ld of %s, after the "
                           "checkpoint's %.15g s; add the rows in between",
                           first->at, first->line, input->path, input->needed_from);
    if (first->at > input->needed_from)
        return fault_input(fault, label, 0,
                           "the table starts at t = %.15g s, on line %ld of %s, after the run "
                           "does%s",
                           first->at, first->line, input->path, advice_on_start(table));
    if (table_end(table) < end * (1 - TIME_ROUNDING))
        return fault_input(fault, label, 0,
                           "the table ends at t = %.15g s, on line %ld of %s, before the run does "
                           "at %.15g s%s; add rows, or end the run sooner%s",
                           last->at, last->line, input->path, end,
                           table->gap_line ? ", since the rows below are gaps" : "",
                           table->assumed_seconds
                               ? "; if its times are not seconds, set time_unit in [input.NAME]"
                               : "");
    return true;
}
