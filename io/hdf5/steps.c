#include "io/hdf5/steps.h"

#include <string.h>

#include "base/alloc.h"

enum { MOST_STEPS = 1 << 24 };

static const char link_name[] = "/VTKHDF/Steps";
static const char *const group_names[] = {"/ressac/steps_0", "/ressac/steps_1"};

// Both groups share these columns.
static const char *const firsts[STEP_KINDS] = {"/ressac/first_point", "/ressac/first_cell",
                                               "/ressac/first_corner", "/ressac/first_part",
                                               "/ressac/first_row"};
static const char *const counts[STEP_KINDS] = {"/ressac/points", "/ressac/cells", "/ressac/corners",
                                               "/ressac/parts", "/ressac/rows"};

static bool share(hid_t group, const char *column, const char *name)
{
    return H5Lcreate_hard(group, column, group, name, H5P_DEFAULT, H5P_DEFAULT) >= 0;
}

static bool create_group(hid_t file, const char *name, const vtk_layout_t *layout)
{
    const hid_t group = hdf_create_group(file, name);
    const hid_t offsets = hdf_create_group(group, "CellDataOffsets");
    bool done = hdf_create_column(group, "Values", H5T_NATIVE_DOUBLE) &&
                share(group, counts[STEP_PARTS], "NumberOfParts") &&
                share(group, firsts[STEP_PARTS], "PartOffsets") &&
                share(group, firsts[STEP_POINTS], "PointOffsets") &&
                share(group, firsts[STEP_CELLS], "CellOffsets") &&
                share(group, firsts[STEP_CORNERS], "ConnectivityIdOffsets") &&
                share(offsets, firsts[STEP_CELLS], "cell_id");
    for (int a = 0; a < layout->array_count; a++)
        done = done && share(offsets, firsts[STEP_ROWS], layout->arrays[a].name);
    H5Gclose(offsets);
    return H5Gclose(group) >= 0 && done;
}

bool steps_create(hid_t file, const vtk_layout_t *layout)
{
    bool done = H5Gclose(hdf_create_group(file, "ressac")) >= 0;
    for (int kind = 0; kind < STEP_KINDS; kind++)
        done = done && hdf_create_column(file, firsts[kind], H5T_NATIVE_INT64) &&
               hdf_create_column(file, counts[kind], H5T_NATIVE_INT64);
    for (int group = 0; group < COUNT_OF(group_names); group++)
        done = done && create_group(file, group_names[group], layout) &&
               steps_write(file, group, &(double){0}, 0, 1);
    return done;
}

bool steps_put(hid_t file, int index, const hdf_step_t *step)
{
    bool done = true;
    for (int kind = 0; kind < STEP_KINDS; kind++)
        done = done &&
               hdf_put_column(file, firsts[kind], H5T_NATIVE_INT64, index, 1, &step->first[kind]) &&
               hdf_put_column(file, counts[kind], H5T_NATIVE_INT64, index, 1, &step->count[kind]);
    return done;
}

static bool get_number(hid_t file, const char *name, int index, int64_t *number)
{
    const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT);
    const bool done = hdf_transfer(dataset, H5T_NATIVE_INT64, (hsize_t)index, 1, NULL, number);
    return H5Dclose(dataset) >= 0 && done && *number >= 0;
}

bool steps_get(hid_t file, int index, hdf_step_t *step)
{
    bool done = true;
    for (int kind = 0; kind < STEP_KINDS; kind++)
        done = done && get_number(file, firsts[kind], index, &step->first[kind]) &&
               get_number(file, counts[kind], index, &step->count[kind]);
    return done;
}

bool steps_write(hid_t file, int group, const double *times, int first, int count)
{
    const hid_t steps = H5Gopen2(file, group_names[group], H5P_DEFAULT);
    const bool done =
        hdf_put_column(steps, "Values", H5T_NATIVE_DOUBLE, first, count - first, times + first) &&
        hdf_put_attribute(steps, "NSteps", H5T_NATIVE_INT, 0, &count);
    return H5Gclose(steps) >= 0 && done;
}

// The new link takes the old one's place in its group's header, which is one write.
bool steps_show(hid_t file, int group)
{
    return (H5Lexists(file, link_name, H5P_DEFAULT) <= 0 ||
            H5Ldelete(file, link_name, H5P_DEFAULT) >= 0) &&
           H5Lcreate_soft(group_names[group], file, link_name, H5P_DEFAULT, H5P_DEFAULT) >= 0;
}

double *steps_read(hid_t file, int *group, int *count)
{
    char target[32] = "";
    H5Lget_val(file, link_name, target, sizeof target - 1, H5P_DEFAULT);
    *group = strcmp(target, group_names[1]) == 0;
    const hid_t dataset = H5Dopen2(file, "/VTKHDF/Steps/Values", H5P_DEFAULT);
    const hssize_t length = hdf_length(dataset);
    double *times = NULL;
    if (length > 0 && length <= MOST_STEPS &&
        hdf_transfer(dataset, H5T_NATIVE_DOUBLE, 0, (hsize_t)length, NULL, ALLOC(times, length))) {
        *count = (int)length;
    } else {
        free(times);
        times = NULL;
    }
    H5Dclose(dataset);
    return times;
}
