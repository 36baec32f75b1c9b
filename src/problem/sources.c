#include "src/problem/sources.h"

#include "base/alloc.h"
#include "mesh/box.h"
#include "mesh/geometry.h"

enum { X, Y, RADIUS };
static const config_key_t KEYS[] = {
    [X] = {"x", .unit = "m"},
    [Y] = {"y", .unit = "m"},
    [RADIUS] = {"radius", "0", "m", RANGE_NON_NEGATIVE},
    {0},
};

// Cells that follow each other lie close together, so a disc is first tried on runs of this many.
enum { RUN_LENGTH = 256 };

// An overlap under this share of both the disc and the cell comes from rounding.
static const double NEGLIGIBLE_OVERLAP = 1e-9;

typedef struct {
    lidx_t cell;
    double share;  // of the rate, per unit of the cell's area
    double before; // the cell's value without any source
} covered_t;

typedef struct disc {
    const char *section;
    point_t centre;
    double radius;
    field_t *rate;
    double mean_rate; // over the last step
    lidx_t count, room;
    covered_t *cells;
} disc_t;

static void read_disc(disc_t *disc, const problem_t *problem, const config_key_t *rate,
                      double default_y, fault_t *fault)
{
    config_t *config = problem->config;
    const char *section = disc->section;
    if (!CONFIG_EXPECT(config, section, fault, KEYS, (const config_key_t[]){*rate, {0}}))
        return;
    disc->centre = (point_t){config_number(config, section, &KEYS[X], fault), default_y, 0};
    if (isnan(default_y) || config_has(config, section, KEYS[Y].name))
        disc->centre.y = config_number(config, section, &KEYS[Y], fault);
    disc->radius = config_number(config, section, &KEYS[RADIUS], fault);
    disc->rate = field_read(config, section, rate, fault);
    if (disc->rate && isfinite(problem->end))
        field_covers(disc->rate, problem->end, fault);
}

// The area of the disc that lies in the cell. That of a point is the whole of a cell that holds it.
static double covered_area(const disc_t *disc, const mesh_t *mesh, lidx_t cell)
{
    const point_t centre = disc->centre;
    const double area = geometry_area(mesh, cell), disc_area = M_PI * disc->radius * disc->radius;
    if (disc_area <= NEGLIGIBLE_OVERLAP * area)
        return geometry_contains(mesh, cell, centre.x, centre.y) ? area : 0;
    const double overlap = geometry_disc_overlap(mesh, cell, centre, disc->radius);
    return overlap > NEGLIGIBLE_OVERLAP * fmin(area, disc_area) ? overlap : 0;
}

static void cover(disc_t *disc, const domain_t *domain, lidx_t cell, sum_t *total)
{
    const double area = covered_area(disc, &domain->mesh, cell);
    if (area == 0)
        return;
    if (disc->count == disc->room)
        RESIZE(disc->cells, disc->room = 2 * disc->room + 4);
    disc->cells[disc->count++] = (covered_t){cell, area / geometry_area(&domain->mesh, cell), 0};
    if (cell < domain->owned)
        sum_add(total, area);
}

// Lists each disc's local cells, and adds up the areas that it covers in the owned ones.
static void find_cells(sources_t *sources, const domain_t *domain, sum_t *totals)
{
    const mesh_t *mesh = &domain->mesh;
    for (lidx_t first = 0; first < mesh->cell_count; first += RUN_LENGTH) {
        const int length = (int)fmin(RUN_LENGTH, mesh->cell_count - first);
        box_t boxes[RUN_LENGTH], whole = box_empty();
        for (int i = 0; i < length; i++) {
            box_t box = box_empty();
            for (int k = 0; k < mesh_corner_count(mesh, first + i); k++)
                box = box_union(box, box_at(mesh->nodes[mesh->corners[first + i][k]]));
            boxes[i] = box_widened(box, segment_tolerance((point_t){box.low.x, box.low.y, 0},
                                                          (point_t){box.high.x, box.high.y, 0}));
            whole = box_union(whole, boxes[i]);
        }
        for (int s = 0; s < sources->count; s++) {
            disc_t *disc = &sources->list[s];
            const box_t reach = box_widened(box_at(disc->centre), disc->radius);
            for (int i = 0; i < length && box_meets(whole, reach); i++)
                if (box_meets(boxes[i], reach))
                    cover(disc, domain, first + i, &totals[s]);
        }
    }
}

bool sources_create(sources_t *sources, const problem_t *problem, const config_key_t *rate,
                    fault_t *fault)
{
    const domain_t *domain = &problem->domain;
    *sources = (sources_t){0};
    while (config_section(problem->config, SOURCE_PREFIX, sources->count))
        sources->count++;
    if (sources->count == 0)
        return true;
    const double default_y = problem_default_y(domain);
    ALLOC(sources->list, sources->count);
    for (int s = 0; s < sources->count && fault_clear(fault); s++) {
        sources->list[s].section = config_section(problem->config, SOURCE_PREFIX, s);
        read_disc(&sources->list[s], problem, rate, default_y, fault);
    }
    if (!comm_agree(&domain->comm, fault))
        return false;

    sum_t *totals;
    find_cells(sources, domain, ALLOC(totals, sources->count));
    comm_sum(&domain->comm, totals, sources->count);
    for (int s = 0; s < sources->count && fault_clear(fault); s++) {
        disc_t *disc = &sources->list[s];
        const double total = sum_value(&totals[s]);
        if (total == 0)
            config_refuse(problem->config, disc->section, NULL, fault,
                          "[%s] at (%.9g, %.9g) is outside the mesh; move it inside, or widen its "
                          "radius",
                          disc->section, disc->centre.x, disc->centre.y);
        for (lidx_t i = 0; i < disc->count; i++)
            disc->cells[i].share /= total;
        sources->varies_in_time |= field_varies_in_time(disc->rate);
    }
    free(totals);
    return fault_clear(fault);
}

void sources_free(sources_t *sources)
{
    for (int s = 0; s < sources->count; s++) {
        field_free(sources->list[s].rate);
        free(sources->list[s].cells);
    }
    free(sources->list);
}

void sources_add(sources_t *sources, interval_t step, double *values, fault_t *fault)
{
    // Discs may overlap, so none adds before all have looked.
    for (const disc_t *disc = sources->list; disc < sources->list + sources->count; disc++)
        for (covered_t *covered = disc->cells; covered < disc->cells + disc->count; covered++)
            covered->before = values[covered->cell];
    for (disc_t *disc = sources->list; disc < sources->list + sources->count; disc++) {
        disc->mean_rate = forcing_mean(disc->rate, disc->centre, step, fault);
        for (lidx_t i = 0; i < disc->count; i++)
            values[disc->cells[i].cell] += disc->mean_rate * disc->cells[i].share;
    }
}

void sources_remove(const sources_t *sources, double *values)
{
    for (const disc_t *disc = sources->list; disc < sources->list + sources->count; disc++)
        for (lidx_t i = 0; i < disc->count; i++)
            values[disc->cells[i].cell] = disc->cells[i].before;
}

lidx_t sources_drained_cell(const sources_t *sources, int source, lidx_t index)
{
    const disc_t *disc = &sources->list[source];
    return disc->mean_rate < 0 && index < disc->count ? disc->cells[index].cell : NO_INDEX;
}

void sources_watch(const sources_t *sources, forcing_t *forcing)
{
    for (int s = 0; s < sources->count; s++)
        forcing_watch_field(forcing, sources->list[s].rate, &sources->list[s].centre, 1);
}
