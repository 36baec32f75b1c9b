// Grids: whatever is accepted can be sampled anywhere, at points and over cells, and gives values
// within those it holds.
#include "io/grid.h"
#include "io/raster_cells.h"
#include "mesh/rectangle.h"
#include "tests/fuzz/text_input.h"

enum { COLUMNS = 5, ROWS = 3, CELLS = 2 * COLUMNS * ROWS };

static void check_grid(raster_t *raster)
{
    const raster_axis_t *x = &raster->source.x, *y = &raster->source.y;
    const rectangle_t around = {.x = {raster_coordinate(x, -1), raster_coordinate(x, x->count + 1)},
                                .y = {raster_coordinate(y, -1), raster_coordinate(y, y->count + 1)},
                                .columns = COLUMNS,
                                .rows = ROWS,
                                .shape = RECTANGLE_TRIANGLE};
    if (!(fmax(fmax(-around.x[0], around.x[1]), fmax(-around.y[0], around.y[1])) < 1e100))
        return; // no mesh lies there
    mesh_t mesh = rectangle_mesh(&around);
    enum { POINT, MEAN, NEAREST };
    for (int sampling = POINT; sampling <= NEAREST; sampling++) {
        raster->nearest = sampling == NEAREST;
        double values[CELLS];
        uint8_t results[CELLS];
        raster_sample_cells(raster, &mesh, sampling == MEAN, values, results);
        for (int cell = 0; cell < CELLS; cell++)
            require(results[cell] > RASTER_NEAR ||
                        (values[cell] >= raster->low && values[cell] <= raster->high),
                    "samples lie within the grid's values");
    }
    require(fault_clear(&raster->fault), "a grid that was accepted can be read");
    mesh_free(&mesh);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = decoded(data, size);
    if (!text || !grid_recognise(text)) {
        free(text);
        return 0;
    }
    raster_source_t source;
    fault_t fault = {0};
    const bool read =
        grid_open(&source, (text_file_t){text, strlen(text), false}, "input", true, &fault);
    require(read == fault_clear(&fault), "a grid is refused exactly when a fault says why");
    raster_t *raster = read ? raster_create(&source, (nodata_t){0}) : NULL;
    if (raster)
        check_grid(raster);
    raster_free(raster);
    return 0;
}
