// The parts of the mesh reader that need many inputs: numbers, truncation and overlaps.
#include <stdio.h>
#include <string.h>

#include "base/alloc.h"
#include "mesh/decimal.h"
#include "mesh/load.h"
#include "mesh/rectangle.h"
#include "tests/unit/sampling.h"

static void assert_read_as_by_strtod(const char *text)
{
    double value = 0;
    char *stop = NULL;
    const double exact = strtod(text, &stop);
    assert_ptr_equal(decimal_real(text, text + strlen(text), &value), stop);
    if (value != exact || signbit(value) != signbit(exact))
        fail_msg("%s is read as %a, not %a", text, value, exact);
}

static void numbers_are_rounded_correctly(void **state)
{
    (void)state;
    static const char *const awkward[] = {"-0",
                                          "5.",
                                          ".5",
                                          "1e",
                                          "1e+ 2",
                                          "1e23",
                                          "9007199254740993",
                                          "9007199254740993.00000001",
                                          "18446744073709551617",
                                          "0.000000000000000000000000",
                                          "4.9e-324",
                                          "1e999",
                                          "1e-18446744073709551617",
                                          "1e000001",
                                          "12345678/",
                                          "1234567:9",
                                          "123\xb5 45678"};
    for (int i = 0; i < COUNT_OF(awkward); i++)
        assert_read_as_by_strtod(awkward[i]);
    uint64_t seed = 1;
    for (int i = 0; i < 200000; i++) {
        const double value = draw(&seed, -1, 1) * pow(10, draw(&seed, -15, 25));
        const long double halfway = ((long double)value + nextafter(value, 0)) / 2;
        char text[64];
        snprintf(text, sizeof text, "%.*g", 1 + i % 21, value);
        assert_read_as_by_strtod(text);
        snprintf(text, sizeof text, "%.19Lg", halfway);
        assert_read_as_by_strtod(text);
    }
}

// An extra triangle and the chosen cells of a mesh, or all of them, in MSH 2.2. To be freed.
static char *text_of(const mesh_t *mesh, const bool *chosen, const point_t extra[3])
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    fprintf(stream, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%d\n", mesh->node_count + 3);
    for (lidx_t node = -3; node < mesh->node_count; node++) {
        const point_t at = node < 0 ? extra[node + 3] : mesh->nodes[node];
        fprintf(stream, "%d %.17g %.17g 0\n", node + 3, at.x, at.y);
    }
    int count = 1;
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
        count += !chosen || chosen[cell];
    fprintf(stream, "$EndNodes\n$Elements\n%d\n0 2 0 0 1 2\n", count);
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++) {
        const lidx_t *c = mesh->corners[cell];
        if (!chosen || chosen[cell])
            fprintf(stream, "%d 3 0 %d %d %d %d\n", cell + 1, c[0] + 3, c[1] + 3, c[2] + 3,
                    c[3] + 3);
    }
    fputs("$EndElements", stream);
    fclose(stream);
    return text;
}

// From a block of just that size, so that a sanitizer sees any read beyond it.
static fault_t parse(const char *text, size_t size)
{
    char *copy = memcpy(alloc_zeroed(size, 1), text, size);
    mesh_t mesh;
    notes_t notes = {0};
    fault_t fault = {0};
    const bool parsed =
        mesh_build((mesh_source_t){"a.msh", copy, size, true, &notes, &fault}, NULL, NULL, &mesh);
    assert_int_equal(parsed, fault_clear(&fault));
    mesh_free(&mesh);
    notes_free(&notes);
    free(copy);
    return fault;
}

static void a_file_cut_anywhere_is_refused(void **state)
{
    (void)state;
    mesh_t grid = rectangle_mesh(&(rectangle_t){{0, 1}, {0, 0.7}, 3, 1, RECTANGLE_QUAD});
    char *text = text_of(&grid, NULL, (point_t[]){{2, 0, 0}, {3, 0, 0}, {2, 1, 0}});
    for (size_t size = 0; size <= strlen(text); size++)
        assert_int_equal(parse(text, size).status, size < strlen(text) ? STATUS_BAD_INPUT : 0);
    free(text);
    mesh_free(&grid);
}

// Unit squares with some left out, and a right triangle dropped among them. It overlaps a square
// when their boxes overlap and the square's lower left corner is under its long side.
static void a_stray_triangle_is_found_wherever_it_overlaps(void **state)
{
    (void)state;
    enum { SIZE = 40, TRIALS = 300 };
    mesh_t grid = rectangle_mesh(&(rectangle_t){{0, SIZE}, {0, SIZE}, SIZE, SIZE, RECTANGLE_QUAD});
    uint64_t seed = 2;
    int overlaps = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        const double x = draw(&seed, -2, SIZE), y = draw(&seed, -2, SIZE);
        const double leg = pow(10, draw(&seed, -2, 1.3)),
                     share = (double[]){1, 0.5, 0.1}[trial % 3];
        bool chosen[SIZE * SIZE], expected = false;
        for (int cell = 0; cell < SIZE * SIZE; cell++) {
            const point_t low = grid.nodes[grid.corners[cell][0]];
            chosen[cell] = draw(&seed, 0, 1) < share;
            expected |= chosen[cell] && low.x + 1 > x && low.y + 1 > y &&
                        fmax(low.x - x, 0) + fmax(low.y - y, 0) < leg;
        }
        char *text =
            text_of(&grid, chosen, (point_t[]){{x, y, 0}, {x + leg, y, 0}, {x, y + leg, 0}});
        const fault_t fault = parse(text, strlen(text));
        assert_true(expected ? strstr(fault.message, "overlaps") != NULL : fault_clear(&fault));
        overlaps += expected;
        free(text);
    }
    assert_in_range(overlaps, TRIALS / 5, TRIALS - TRIALS / 5);
    mesh_free(&grid);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_rounded_correctly),
        cmocka_unit_test(a_file_cut_anywhere_is_refused),
        cmocka_unit_test(a_stray_triangle_is_found_wherever_it_overlaps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
