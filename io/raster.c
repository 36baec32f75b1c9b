#include "io/raster.h"

#include "base/alloc.h"

// Enough for two rows of tiles, 256 pixels high, across 20,000 pixels.
enum { CACHE_BYTES = 96 << 20, LEAST_SLOTS = 4 };

// How far beyond a pixel's side, in pixels, a point still counts as on it.
static const double SLACK = 1e-6;

// Clipping keeps the pixels whose centres are inside, and so ends at most this far short.
static const double CLIPPED_MARGIN = 0.5;

// Smaller markers, such as -99, are too common as real values of a raster.
static const double LEAST_MARKER = 999;

static size_t tile_size(const raster_source_t *source)
{
    return (size_t)source->tile_columns * (size_t)source->tile_rows;
}

raster_t *raster_create(const raster_source_t *source, nodata_t nodata)
{
    raster_t *raster = alloc_zeroed(1, sizeof *raster);
    raster->source = *source;
    raster->nodata = nodata;
    raster->void_marker = raster->low = INFINITY;
    raster->high = -INFINITY;
    raster->tiles_across = (source->x.count - 1) / source->tile_columns + 1;
    ALLOC(raster->slot_of_tile,
          (size_t)raster->tiles_across * ((source->y.count - 1) / source->tile_rows + 1));
    raster->slot_count = (int)(CACHE_BYTES / sizeof(double) / tile_size(source));
    raster->slot_count = raster->slot_count < LEAST_SLOTS ? LEAST_SLOTS : raster->slot_count;
    ALLOC(raster->slots, raster->slot_count);
    return raster;
}

void raster_drop_tiles(raster_t *raster)
{
    for (int s = 0; s < raster->slot_count && raster->slots[s].values; s++) {
        raster->slot_of_tile[raster->slots[s].tile] = 0;
        free(raster->slots[s].values);
        raster->slots[s].values = NULL;
    }
    raster->next_slot = 0;
    raster->current = (raster_window_t){0};
}

void raster_free(raster_t *raster)
{
    if (!raster)
        return;
    raster_drop_tiles(raster);
    raster->source.close(raster->source.file);
    free(raster->slots);
    free(raster->slot_of_tile);
    free(raster);
}

static int least(int a, int b)
{
    return a < b ? a : b;
}

// Reads a tile in place of the oldest.
static void load_tile(raster_t *raster, size_t tile, raster_window_t window)
{
    const raster_source_t *source = &raster->source;
    struct raster_slot *slot = &raster->slots[raster->next_slot];
    if (slot->values)
        raster->slot_of_tile[slot->tile] = 0;
    else
        ALLOC(slot->values, tile_size(source));
    slot->tile = tile;
    raster->slot_of_tile[tile] = raster->next_slot + 1;
    raster->next_slot = (raster->next_slot + 1) % raster->slot_count;

    const bool read = fault_clear(&raster->fault) &&
                      source->read(source->file, window, slot->values, &raster->fault);
    const double marker = raster->nodata.given ? raster->nodata.value : NAN;
    const double single = nodata_is_extreme(marker) ? marker : (float)marker;
    for (double *value = slot->values; value < slot->values + window.columns * window.rows; value++)
        if (!read || *value == marker || *value == single || nodata_is_extreme(*value))
            *value = NAN;
}

// Makes the tile that holds the pixel the current one. False beyond the edge.
static bool move_to(raster_t *raster, int column, int row)
{
    const raster_source_t *source = &raster->source;
    if (column < 0 || column >= source->x.count || row < 0 || row >= source->y.count)
        return false;
    const int across = column / source->tile_columns, down = row / source->tile_rows;
    const size_t tile = (size_t)down * (size_t)raster->tiles_across + (size_t)across;
    raster_window_t window = {across * source->tile_columns, down * source->tile_rows, 0, 0};
    window.columns = least(source->tile_columns, source->x.count - window.column);
    window.rows = least(source->tile_rows, source->y.count - window.row);
    if (!raster->slot_of_tile[tile])
        load_tile(raster, tile, window);
    raster->current = window;
    raster->current_values = raster->slots[raster->slot_of_tile[tile] - 1].values;
    return true;
}

static inline double stored_value(raster_t *raster, int column, int row)
{
    const raster_window_t *tile = &raster->current;
    const bool held = column >= tile->column && column < tile->column + tile->columns &&
                      row >= tile->row && row < tile->row + tile->rows;
    if (!held && !move_to(raster, column, row))
        return NAN;
    return raster->current_values[(row - tile->row) * tile->columns + column - tile->column];
}

static bool is_undeclared_void(raster_t *raster, int column, int row, double value)
{
    if (!(fabs(value) >= LEAST_MARKER) || raster->nodata.no_guessing || !nodata_is_customary(value))
        return false;
    for (int k = 0; k < 9; k++)
        if (nodata_is_vouched_for(value, stored_value(raster, column + k % 3 - 1, row + k / 3 - 1)))
            return false;
    raster->void_marker = fmin(raster->void_marker, value);
    return true;
}

double raster_pixel(raster_t *raster, int column, int row)
{
    const double value = stored_value(raster, column, row);
    if (is_undeclared_void(raster, column, row, value))
        return NAN;
    const raster_source_t *source = &raster->source;
    const double meant =
        source->offset == 0 ? source->scale * value : source->scale * value + source->offset;
    raster->low = meant < raster->low ? meant : raster->low;
    raster->high = meant > raster->high ? meant : raster->high;
    return meant;
}

// The two centres on either side of a position along one axis, and their weights.
typedef struct {
    int index[2];
    double weight[2];
} bracket_t;

static bracket_t bracket_of(double position, int count)
{
    const double centres = fmin(fmax(position - 0.5, 0), count - 1);
    const int low = (int)centres;
    const double beyond = centres - low;
    return (bracket_t){{low, low + 1 < count ? low + 1 : low}, {1 - beyond, beyond}};
}

bool raster_interpolate(raster_t *raster, vector_t position, double *value)
{
    const int rows = raster->source.y.count;
    const bracket_t x = bracket_of(position.x, raster->source.x.count);
    const bracket_t y = bracket_of(position.y, rows);
    raster_mean_t mean = RASTER_NO_MEAN;
    bool on_data = false;
    for (int k = 0; k < 4; k++) {
        const double centre = raster_pixel(raster, x.index[k % 2], rows - 1 - y.index[k / 2]);
        on_data |= !isnan(centre) && fmin(x.weight[k % 2], y.weight[k / 2]) >= 0.5 - SLACK;
        raster_mean_add(&mean, centre, x.weight[k % 2] * y.weight[k / 2]);
    }
    *value = raster_mean_value(&mean);
    return on_data;
}

// Shepard's interpolation. The point is at least half a pixel from every centre that has data.
static bool take_neighbours(raster_t *raster, vector_t position, double *value)
{
    raster_mean_t mean = RASTER_NO_MEAN;
    for (int k = 0; k < 9; k++) {
        const int i = (int)floor(position.x) + k % 3 - 1, j = (int)floor(position.y) + k / 3 - 1;
        const double dx = i + 0.5 - position.x, dy = j + 0.5 - position.y;
        raster_mean_add(&mean, raster_pixel(raster, i, raster->source.y.count - 1 - j),
                        1 / (dx * dx + dy * dy));
    }
    *value = raster_mean_value(&mean);
    return mean.weight > 0;
}

// A point on the side of two pixels takes the eastern or the northern one.
static raster_result_t take_nearest(raster_t *raster, vector_t position, double *value)
{
    const int rows = raster->source.y.count;
    const int column = (int)floor(position.x + SLACK), row = (int)floor(position.y + SLACK);
    *value = raster_pixel(raster, column, rows - 1 - row);
    if (!isnan(*value))
        return RASTER_FOUND;
    double least = INFINITY;
    bool touches = false;
    for (int k = 0; k < 9; k++) {
        const int i = column + k % 3 - 1, j = row + k / 3 - 1;
        const double dx = fabs(i + 0.5 - position.x), dy = fabs(j + 0.5 - position.y);
        const double pixel = raster_pixel(raster, i, rows - 1 - j);
        if (!isnan(pixel) && dx * dx + dy * dy < least) {
            least = dx * dx + dy * dy;
            touches = fmax(dx, dy) <= 0.5 + SLACK;
            *value = pixel;
        }
    }
    return touches ? RASTER_FOUND : isnan(*value) ? RASTER_NO_DATA : RASTER_NEAR;
}

double raster_uneven_coordinate(const raster_axis_t *axis, double pixels)
{
    const int low = (int)fmin(fmax(pixels - 0.5, 0), axis->count - 2);
    return axis->centres[low] +
           (pixels - 0.5 - low) * (axis->centres[low + 1] - axis->centres[low]);
}

double raster_uneven_position(const raster_axis_t *axis, double coordinate)
{
    const double *centres = axis->centres;
    int low = 0;
    for (int high = axis->count - 1; high - low > 1;) {
        const int middle = (low + high) / 2;
        *(centres[middle] <= coordinate ? &low : &high) = middle;
    }
    return low + 0.5 + (coordinate - centres[low]) / (centres[low + 1] - centres[low]);
}

box_t raster_box(const raster_t *raster)
{
    const raster_axis_t *x = &raster->source.x, *y = &raster->source.y;
    return (box_t){{raster_coordinate(x, 0), raster_coordinate(y, 0)},
                   {raster_coordinate(x, x->count), raster_coordinate(y, y->count)}};
}

static bool is_within(const raster_source_t *source, vector_t position, double margin)
{
    return position.x >= -margin && position.x <= source->x.count + margin &&
           position.y >= -margin && position.y <= source->y.count + margin;
}

raster_result_t raster_at(raster_t *raster, vector_t point, double *value)
{
    const raster_source_t *source = &raster->source;
    const vector_t position = {raster_position(&source->x, point.x),
                               raster_position(&source->y, point.y)};
    if (!is_within(source, position, CLIPPED_MARGIN + SLACK))
        return RASTER_OUTSIDE;
    if (raster->nearest)
        return take_nearest(raster, position, value);
    if (is_within(source, position, SLACK) && raster_interpolate(raster, position, value))
        return RASTER_FOUND;
    return take_neighbours(raster, position, value) ? RASTER_NEAR : RASTER_NO_DATA;
}
