// Grids: whatever is accepted can be sampled anywhere, and gives values within those it holds.
#include <math.h>

#include "io/grid.h"
#include "tests/fuzz/text_input.h"

enum { STEPS = 12 };

static void check_grid(const grid_t *grid)
{
    double low = INFINITY;
    double high = -INFINITY;
    for (int i = 0; i < grid->x.count * grid->y.count; i++) {
        low = fmin(low, grid->values[i]);
        high = fmax(high, grid->values[i]);
    }
    for (int i = -1; i <= STEPS + 1; i++) {
        for (int j = -1; j <= STEPS + 1; j++) {
            const vector_t point = {grid_coordinate(&grid->x, 1.0 * i / STEPS * grid->x.count),
                                    grid_coordinate(&grid->y, 1.0 * j / STEPS * grid->y.count)};
            double value = 0;
            if (grid_sample(grid, point, &value) == GRID_FOUND)
                require(value >= low && value <= high, "samples lie within the grid's values");
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = decoded(data, size);
    grid_t grid = {0};
    fault_t fault = {0};
    if (text && grid_recognise(text)) {
        if (grid_parse(&grid, text, "input", &fault))
            check_grid(&grid);
        else
            require(!fault_clear(&fault), "a refusal says why");
    }
    grid_free(&grid);
    free(text);
    return 0;
}
