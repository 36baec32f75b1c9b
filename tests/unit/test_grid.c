// ESRI ASCII grids.
#include "io/grid.h"
#include "tests/unit/input_files.h"

#define HEADER "ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 2\n"

static raster_t *try_parse(const char *text, fault_t *fault)
{
    raster_source_t source;
    const text_file_t file = {.text = alloc_format("%s", text), .size = strlen(text)};
    return grid_open(&source, file, "g", true, fault) ? raster_create(&source, (nodata_t){0})
                                                      : NULL;
}

static raster_t *parse(const char *text)
{
    fault_t fault = {0};
    assert_true(grid_recognise(text));
    raster_t *grid = try_parse(text, &fault);
    assert_accepted(&fault);
    return grid;
}

static double sample(raster_t *grid, double x, double y)
{
    double value = NAN;
    assert_int_equal(raster_at(grid, (vector_t){x, y}, &value), RASTER_FOUND);
    return value;
}

static void every_dialect_gives_the_same_ground(void **state)
{
    (void)state;
    static const char *const dialects[] = {
        HEADER "NODATA_value -9999\n1 2 3.5\n4 5 6\n",
        HEADER "1 2\n3.5 4\n\n5 6",
        HEADER "nodata_value nan\n1, 2, 3.5,\n4, 5, 6\n",
        HEADER "NODATA_value -inf\n1 2 3.5\n4 5 6\n",
        "NCOLS\t3\nNROWS\t2\nXLLCENTER\t11\nYLLCENTER\t21\nCELLSIZE\t2\n1\t2\t3.5\n4\t5\t6\n",
        "# survey\n nrows 2\n ncols 3\n yllcentre 21\n xllcorner 1D1\n dx 2\n dy 2\n1 2 .35E1 4 5 "
        "6",
        "ncols 3\nnrows 2\nxllcorner 10,0\nyllcorner 20,0\ncellsize 2,0\n1 2 3,500\n4 5 6\n",
    };
    for (int i = 0; i < COUNT_OF(dialects); i++) {
        raster_t *grid = parse(dialects[i]);
        assert_within(sample(grid, 11, 23), 1, 0); // the first value is the north-western
        assert_within(sample(grid, 15, 21), 6, 0);
        assert_within(sample(grid, 14, 22), (2 + 3.5 + 5 + 6) / 4, 0);
        raster_free(grid);
    }
    assert_false(grid_recognise("time level\n0 1\n"));
}

static void a_bilinear_surface_is_exact_in_projected_coordinates(void **state)
{
    (void)state;
    // 1 + 2 u + 3 v + 4 u v, in cells from the south-western centre
    raster_t *grid = parse("ncols 3 nrows 2 xllcenter 712345.5 yllcenter 9876543.25 dx 0.1 dy 0.3\n"
                           "4 10 16\n1 3 5\n");
    for (int i = 0; i <= 100; i++) {
        const vector_t point = {712345.5 + 0.0019 * i, 9876543.25 + 0.003 * (i * 37 % 100)};
        const double u = (point.x - 712345.5) / 0.1;
        const double v = (point.y - 9876543.25) / 0.3;
        assert_within(sample(grid, point.x, point.y), 1 + 2 * u + 3 * v + 4 * u * v, 1e-13);
    }
    raster_free(grid);
}

static void the_grid_reaches_to_its_outer_edge(void **state)
{
    (void)state;
    raster_t *grid = parse(HEADER "1 2 3\n4 5 6\n");
    assert_within(sample(grid, 10, 20), 4, 0);
    assert_within(sample(grid, 16 + 1e-12, 24), 3, 0);
    assert_within(sample(grid, 12, 24), 1.5, 0);
    assert_int_equal(raster_at(grid, (vector_t){9.01, 21}, &(double){0}), RASTER_NEAR);
    static const vector_t outside[] = {
        {8.99, 21}, {17.01, 21}, {11, 18.99}, {11, 1e300}, {NAN, 21}};
    for (int i = 0; i < COUNT_OF(outside); i++)
        assert_int_equal(raster_at(grid, outside[i], &(double){0}), RASTER_OUTSIDE);
    raster_free(grid);
}

static void nodata_never_enters_a_value(void **state)
{
    (void)state;
    static const char *const gaps[] = {
        HEADER "0.1 0.1 -9999\n0.1 0.1 0.1", HEADER "NODATA_value 0\n0.1 0.1 0\n0.1 0.1 0.1",
        HEADER "0.1 0.1 -32768\n0.1 0.1 0.1", HEADER "0.1 0.1 NaN\n0.1 0.1 0.1",
        HEADER "NODATA_value -3.4028234663852886e+38\n0.1 0.1 -3.40282e38\n0.1 0.1 0.1"};
    for (int i = 0; i < COUNT_OF(gaps); i++) {
        raster_t *grid = parse(gaps[i]);
        for (int k = 0; k <= 20; k++)
            assert_within(sample(grid, 12 + k / 10.0, 23.3), 0.1, 0);
        double value = 0;
        assert_int_equal(raster_at(grid, (vector_t){14.01, 22.01}, &value), RASTER_NEAR);
        assert_within(value, 0.1, 0);
        raster_free(grid);
    }
}

static void broken_grids_are_explained(void **state)
{
    (void)state;
    static const refusal_t refusals[] = {
        {HEADER "1.0 2.0 3.0\n4.0 5.0\n", "g: the grid ends after 5 values"},
        {HEADER "1 2 3\n4 5 6\n7\n", "g:8: '7' is beyond the header's 3 x 2 values"},
        {HEADER "1 2 3\n4 ***** 6\n", "g:7: '*****' is not a number"},
        {HEADER "1.5 2 3\n1,200 5 6\n", "g:7: '1,200' is ambiguous"},
        {HEADER "xllcenter 11\n", "g:6: xllcenter repeats the xllcorner above"},
        {HEADER "nodata_val 0\n", "did you mean 'NODATA_value'?"},
        {"ncols 2 nrows 1 xllcorner 0 yllcorner 0\n1 2", "lacks cellsize"},
        {"ncols 2 nrows 1 xllcorner 0 yllcorner 0 dx 1\n1 2", "lacks dy"},
        {"ncols 2 nrows 1 xllcorner 0 cellsize 1\n1 2", "lacks yllcorner"},
        {"ncols 2.5", "ncols is '2.5'; it must be a whole number above 0"},
        {"ncols 2\ncellsize -1", "g:2: cellsize is '-1'; it must be a number above 0"},
        {"ncols 4e9 nrows 4e9 xllcorner 0 yllcorner 0 cellsize 1\n1 2", "only 3 bytes follow"},
    };
    for (int i = 0; i < COUNT_OF(refusals); i++) {
        fault_t fault = {0};
        assert_null(try_parse(refusals[i].text, &fault));
        assert_refused(&fault, refusals[i].message);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_dialect_gives_the_same_ground),
        cmocka_unit_test(a_bilinear_surface_is_exact_in_projected_coordinates),
        cmocka_unit_test(the_grid_reaches_to_its_outer_edge),
        cmocka_unit_test(nodata_never_enters_a_value),
        cmocka_unit_test(broken_grids_are_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
