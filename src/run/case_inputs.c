#include "src/run/case_inputs.h"

#include <string.h>

#include "base/alloc.h"
#include "io/input.h"
#include "mesh/geometry.h"

// No ground is further from sea level than the Challenger Deep, in metres.
static const double MOST_RELIEF = 11000;

// A study area in degrees is small beside its longitude or its latitude. One in metres that is as
// small starts near its origin.
static const double LEAST_OFFSET_OF_DEGREES = 3; // diagonals

static box_t box_of_mesh(const domain_t *domain)
{
    box_t box = box_empty();
    for (lidx_t node = 0; node < domain->mesh.node_count; node++)
        box = box_union(box, box_at(domain->mesh.nodes[node]));
    double reach[] = {-box.low.x, -box.low.y, box.high.x, box.high.y};
    comm_max(&domain->comm, reach, COUNT_OF(reach));
    return (box_t){{-reach[0], -reach[1]}, {reach[2], reach[3]}};
}

static bool looks_like_degrees(box_t box)
{
    const double diagonal = hypot(box.high.x - box.low.x, box.high.y - box.low.y);
    const vector_t middle = {(box.low.x + box.high.x) / 2, (box.low.y + box.high.y) / 2};
    const bool on_an_axis =
        box.low.x * box.high.x * box.low.y * box.high.y * middle.x * middle.y == 0;
    return gis_could_be_degrees(box) && !on_an_axis &&
           hypot(middle.x, middle.y) > fmax(LEAST_OFFSET_OF_DEGREES * diagonal, 1);
}

// The mesh's own system, or else the first that a file has.
static void settle_crs(run_t *run, const input_set_t *set, box_t box, fault_t *fault)
{
    config_t *config = run->problem.config;
    bool given = config_has(config, "mesh", "crs");
    const char *origin = given ? config_origin(config, "mesh", "crs") : NULL;
    const crs_t *crs = &run->crs;
    for (int i = 0; i < set->count; i++) {
        const input_t *input = set->list[i];
        if (input->crs.text && !crs->text) {
            run->crs = input->crs;
            run->crs.text = alloc_format("%s", input->crs.text);
            origin = input->path;
            given = false;
        } else if (input->crs.text && !gis_same(crs, &input->crs)) {
            fault_input(fault, input->path, 0,
                        "it is in %s, but %s is in %s; reproject it with %s -t_srs, or set crs in "
                        "[input.NAME] if it is mislabelled",
                        input->crs.title.text, given ? "the mesh" : origin, crs->title.text,
                        input->raster ? "gdalwarp" : "ogr2ogr");
        }
    }
    if (*crs->unit.text)
        notes_add(&run->notes,
                  "%s: the unit of %s is the %s, but the run takes the mesh's lengths for metres",
                  origin, crs->title.text, crs->unit.text);
    if (crs->web_mercator)
        notes_add(&run->notes,
                  "%s: %s stretches lengths by 1 / cos(latitude), and so volumes and travel times; "
                  "use a local projection such as UTM",
                  origin, crs->title.text);
    if (run->problem.domain.mesh.dimension < 2 || config_has(config, "mesh", "crs") ||
        !looks_like_degrees(box))
        return;
    notes_add(&run->notes,
              "%s: the mesh spans x from %.7g to %.7g and y from %.7g to %.7g, which look like "
              "degrees but are taken for metres; project it, or set crs = local in [mesh]",
              config_origin(config, "mesh", NULL), box.low.x, box.high.x, box.low.y, box.high.y);
}

static void note_gaps(run_t *run, const input_t *input)
{
    const table_t *table = &input->table;
    const bool in_time = input_varies_in_time(input);
    const table_row_t *first = NULL;
    int count = 0;
    for (const table_row_t *row = table->rows + 1; row < table->rows + table->count; row++) {
        if (row->gap_line && !(in_time && (row->at <= 0 || row[-1].at >= run->problem.end))) {
            first = first ? first : row;
            count++;
        }
    }
    if (first)
        notes_add(&run->notes,
                  "%s:%ld: the value is missing, or a marker such as -9999, so %s from %s = %.10g "
                  "to %.10g (gaps in all: %d); nodata in [input.NAME] says what marks a gap",
                  input->path, first->gap_line,
                  table->step ? "the row before holds" : "a straight line bridges the gap",
                  table_axis_name(table->against), first[-1].at, first->at, count);
}

// Over the owned cells that a field has asked for.
static gidx_t count_cells(const domain_t *domain, const input_t *input, raster_result_t result)
{
    gidx_t count = 0;
    for (lidx_t cell = 0; cell < domain->owned && cell < input->cells.count; cell++)
        count += input->cells.used[cell] && input->cells.results[cell] == result;
    comm_count(&domain->comm, &count, 1);
    return count;
}

static void review_raster(run_t *run, input_t *input, fault_t *fault)
{
    raster_t *raster = input->raster;
    raster_drop_tiles(raster);
    if (!fault_clear(&raster->fault))
        fault_set(fault, raster->fault.status, "%s", raster->fault.message);
    const gidx_t near = count_cells(&run->problem.domain, input, RASTER_NEAR);
    double seen[] = {raster->void_marker, raster->low, -raster->high, -1.0 * input->near_points};
    comm_min(&run->comm, seen, COUNT_OF(seen));
    const double marker = seen[0], low = seen[1], high = -seen[2];
    input->low = unit_to_si(&input->title.unit, low);
    input->high = unit_to_si(&input->title.unit, high);
    if (isfinite(marker))
        notes_add(&run->notes,
                  "%s: pixels of %.10g are taken for a void that the file does not declare, and "
                  "left out; nodata in [input.NAME] settles it, or none if they are values",
                  input->path, marker);
    if (near > 0)
        notes_add(&run->notes,
                  input->mean ? "%s: cells that lie partly off its data, and take the mean of the "
                                "rest: %lld"
                              : "%s: cells whose centroid is just off its data, and which take the "
                                "neighbouring pixels' value: %lld",
                  input->path, (long long)near);
    else if (seen[3] < 0)
        notes_add(&run->notes,
                  "%s: some points are just off its data, and take the neighbouring pixels' value",
                  input->path);
    const double extreme = -low > high ? low : high;
    const bool unearthly = input->is_length && low <= high &&
                           fabs(unit_to_si(&input->title.unit, extreme)) > MOST_RELIEF;
    if ((unearthly || (nodata_is_customary(low) && !isfinite(marker))) &&
        !raster->nodata.no_guessing)
        notes_add(&run->notes,
                  "%s: it has pixels of %.10g, which look like a void but are taken as values; "
                  "nodata in [input.NAME] settles it, or none if they are values",
                  input->path, unearthly ? extreme : low);
}

// Makes the marks the same on every rank. A polygon off the mesh is not missed, and is marked too.
static void share_marks(const domain_t *domain, input_t *input, box_t mesh)
{
    polygons_t *polygons = &input->polygons;
    // An integral asks for no value before the run starts.
    for (lidx_t cell = 0; input->on_cells && !input->cells.count && cell < domain->owned; cell++) {
        const point_t centroid = geometry_centroid(&domain->mesh, cell);
        polygons_mark(polygons, (vector_t){centroid.x, centroid.y});
    }
    gidx_t *marks = alloc_zeroed((size_t)polygons->count + 1, sizeof *marks);
    for (int p = 0; p < polygons->count; p++)
        marks[p] = polygons->list[p].marked;
    marks[polygons->count] = input->on_cells;
    comm_count(&domain->comm, marks, polygons->count + 1);
    for (int p = 0; p < polygons->count; p++) {
        const box_t box = polygons->list[p].box;
        const bool overlaps = box.low.x < mesh.high.x && box.high.x > mesh.low.x &&
                              box.low.y < mesh.high.y && box.high.y > mesh.low.y;
        polygons->list[p].marked = marks[p] > 0 || !overlaps;
    }
    input->on_cells = marks[polygons->count] > 0;
    free(marks);
}

static void note_missed_polygons(run_t *run, const input_t *input)
{
    enum { MOST_NAMED = 10 }; // a town's houses may be thousands
    const polygons_t *polygons = &input->polygons;
    int count = 0;
    for (const polygon_t *polygon = polygons->list; polygon < polygons->list + polygons->count;
         polygon++) {
        const box_t box = polygon->box;
        if (!polygon->marked && count++ < MOST_NAMED)
            notes_add(
                &run->notes,
                "%s: no cell's centroid is in the polygon of feature %lld, which spans x from "
                "%.10g to %.10g and y from %.10g to %.10g; refine the mesh there, or widen it",
                input->path, (long long)polygon->feature, box.low.x, box.high.x, box.low.y,
                box.high.y);
    }
    if (count > MOST_NAMED)
        notes_add(&run->notes,
                  "%s: %d more polygons hold no centroid; missed_features in summary.json and in "
                  "check --json names them all",
                  input->path, count - MOST_NAMED);
}

static void review_polygons(run_t *run, input_t *input, box_t mesh, fault_t *fault)
{
    const box_t box = input->polygons.box;
    share_marks(&run->problem.domain, input, mesh);
    if (!box_meets(box, mesh) && gis_could_be_degrees(box) && !gis_could_be_degrees(mesh))
        fault_input(fault, input->path, 0,
                    "its polygons lie off the mesh, around x = %.7g, y = %.7g, and seem to be in "
                    "degrees; project them to the mesh's metres with ogr2ogr -t_srs",
                    box.low.x, box.low.y);
    else if (!box_meets(box, mesh))
        notes_add(&run->notes,
                  "%s: no cell's centroid is in any of its polygons, which span x from %.10g to "
                  "%.10g and y from %.10g to %.10g; check their coordinates",
                  input->path, box.low.x, box.high.x, box.low.y, box.high.y);
    else if (input->on_cells)
        note_missed_polygons(run, input);
}

// Dates without a zone are taken to be in that of t = 0, which matters once anything gives one.
static void note_missing_zones(run_t *run, const input_set_t *set)
{
    const table_t *zoned = NULL;
    for (int i = 0; i < set->count; i++)
        if (set->list[i]->table.dated && set->list[i]->table.start.zoned)
            zoned = &set->list[i]->table;
    for (int i = 0; zoned && i < set->count; i++)
        if (set->list[i]->table.dated && !*set->list[i]->table.zone.text)
            notes_add(
                &run->notes,
                "%s: its dates have no zone, and are taken to be in that of t = 0, %s; zone in "
                "[input.NAME] settles it",
                set->list[i]->path, date_write(&zoned->start, 0).text);
}

bool case_inputs_review(run_t *run, fault_t *fault)
{
    const input_set_t *set = input_set_of(run->problem.config);
    const box_t box = box_of_mesh(&run->problem.domain);
    for (int i = 0; i < set->notes.count; i++)
        notes_add(&run->notes, "%s", set->notes.lines[i]);
    settle_crs(run, set, box, fault);
    bool dated = false;
    for (int i = 0; i < set->count; i++) {
        input_t *input = set->list[i];
        dated |= input->table.dated;
        if (input->kind == INPUT_TABLE)
            note_gaps(run, input);
        else if (input->kind == INPUT_RASTER)
            review_raster(run, input, fault);
        else
            review_polygons(run, input, box, fault);
    }
    note_missing_zones(run, set);
    if (!dated && config_has(run->problem.config, "time", "start"))
        notes_add(&run->notes, "%s: [time] start has no effect, since no table has dates",
                  config_origin(run->problem.config, "time", "start"));
    return comm_agree(&run->comm, fault);
}
