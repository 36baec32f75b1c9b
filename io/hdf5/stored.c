// Reads back what vtkhdf.c writes.
#include "io/stored_parts.h"

#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "io/hdf5/grid.h"

typedef struct {
    stored_parts_t parts;
    hid_t file;
    hsize_t index;
    hdf_step_t step;
    double *counts[STEP_PARTS]; // by part
} stored_vtkhdf_t;

static stored_array_t read_rows(hid_t file, const char *name, double first, double count)
{
    const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT), space = H5Dget_space(dataset);
    const int rank = H5Sget_simple_extent_ndims(space);
    hsize_t extent[2] = {0, 1};
    stored_array_t array = {0};
    if ((rank == 1 || rank == 2) && H5Sget_simple_extent_dims(space, extent, NULL) >= 0 &&
        first >= 0 && count >= 0 && count <= INT32_MAX && first + count <= (double)extent[0] &&
        (extent[1] == 1 || extent[1] == 3)) {
        const hsize_t start[] = {(hsize_t)first, 0}, size[] = {(hsize_t)count, extent[1]};
        const hid_t memory = H5Screate_simple(rank, size, NULL);
        array = (stored_array_t){alloc_zeroed(size[0] * size[1], sizeof(double)), size[0], size[1]};
        if (H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, size, NULL) < 0 ||
            H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, array.values) < 0) {
            free(array.values);
            array.values = NULL;
        }
        H5Sclose(memory);
    }
    H5Sclose(space);
    H5Dclose(dataset);
    return array;
}

// -1 if it cannot be read.
static double read_number(hid_t file, const char *name, hsize_t row)
{
    const stored_array_t array = read_rows(file, name, (double)row, 1);
    const double number = array.values ? array.values[0] : -1;
    free(array.values);
    return number;
}

static double length_of(hid_t file, const char *name)
{
    const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT);
    const hssize_t length = hdf_length(dataset);
    H5Dclose(dataset);
    return (double)length;
}

// The row of a dataset at which a part begins, if its step's first part begins at `start`.
static double start_of(const stored_vtkhdf_t *series, int part, int kind, double start)
{
    for (int before = 0; before < part; before++)
        start += series->counts[kind][before];
    return start;
}

static part_size_t measure_part(stored_parts_t *parts, int part, fault_t *fault)
{
    (void)fault;
    const stored_vtkhdf_t *series = (stored_vtkhdf_t *)parts;
    return (part_size_t){series->counts[STEP_CELLS][part], series->counts[STEP_POINTS][part]};
}

static stored_array_t read_array(stored_parts_t *parts, int part, const char *name, size_t first,
                                 size_t count, fault_t *fault)
{
    const stored_vtkhdf_t *series = (stored_vtkhdf_t *)parts;
    const int64_t *firsts = series->step.first;
    char *values = alloc_format("/VTKHDF/CellData/%s", name);
    char *starts = alloc_format("/VTKHDF/Steps/CellDataOffsets/%s", name);
    const char *dataset = NULL;
    double start = 0;
    if (strcmp(name, "Points") == 0) {
        dataset = "/VTKHDF/Points";
        start = start_of(series, part, STEP_POINTS, (double)firsts[STEP_POINTS]);
    } else if (strcmp(name, "connectivity") == 0) {
        dataset = "/VTKHDF/Connectivity";
        start = start_of(series, part, STEP_CORNERS, (double)firsts[STEP_CORNERS]);
    } else if (strcmp(name, "offsets") == 0) { // each part's start with a zero
        dataset = "/VTKHDF/Offsets";
        start = start_of(series, part, STEP_CELLS,
                         (double)(firsts[STEP_CELLS] + firsts[STEP_PARTS] + part + 1));
    } else if (H5Lexists(series->file, values, H5P_DEFAULT) > 0) {
        dataset = values;
        start =
            start_of(series, part, STEP_CELLS, read_number(series->file, starts, series->index));
    }
    stored_array_t array = {0};
    if (dataset && start >= 0)
        array = read_rows(series->file, dataset, start + (double)first, (double)count);
    if (dataset && !array.values)
        stored_refuse(parts->path, fault);
    free(starts);
    free(values);
    return array;
}

static void close_series(stored_parts_t *parts)
{
    stored_vtkhdf_t *series = (stored_vtkhdf_t *)parts;
    H5Fclose(series->file);
    for (int kind = 0; kind < STEP_PARTS; kind++)
        free(series->counts[kind]);
    free(parts->path);
    free(series);
}

// Leaves the series without parts if it is damaged.
static void read_layout(stored_vtkhdf_t *series)
{
    static const char times[] = "/VTKHDF/Steps/Values";
    const double steps = length_of(series->file, times);
    if (steps < 1 || steps > INT32_MAX || !steps_get(series->file, (int)steps - 1, &series->step))
        return;
    const double first = (double)series->step.first[STEP_PARTS],
                 count = (double)series->step.count[STEP_PARTS];
    for (int kind = 0; kind < STEP_PARTS; kind++) {
        series->counts[kind] = read_rows(series->file, hdf_count_names[kind], first, count).values;
        if (!series->counts[kind])
            return;
    }
    series->index = (hsize_t)steps - 1;
    series->parts.time = read_number(series->file, times, series->index);
    series->parts.count = (int)count;
}

stored_t *stored_open_vtkhdf(const char *folder, fault_t *fault)
{
    char *path = alloc_format("%s/solution.vtkhdf", folder);
    if (access(path, F_OK) != 0) {
        free(path);
        return NULL;
    }
    stored_vtkhdf_t *series = alloc_zeroed(1, sizeof *series);
    *series = (stored_vtkhdf_t){
        .parts = {.path = path, .measure = measure_part, .read = read_array, .close = close_series},
        .file = hdf_open(path)};
    read_layout(series);
    return stored_cut(&series->parts, fault);
}
