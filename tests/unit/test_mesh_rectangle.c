// Built-in meshes and periodic joins.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "mesh/box.h"
#include "mesh/connect.h"
#include "mesh/geometry.h"
#include "mesh/periodic.h"
#include "mesh/rectangle.h"

static mesh_t grid(lidx_t columns, lidx_t rows, rectangle_shape_t shape)
{
    return rectangle_mesh(&(rectangle_t){{-1, 2}, {5, 7}, columns, rows, shape});
}

static bool join(mesh_t *mesh, const char *name, const char *partner, fault_t *fault)
{
    return periodic_join(mesh, mesh_find_group(&mesh->labels, 1, name),
                         mesh_find_group(&mesh->labels, 1, partner), "case.ini:7", fault);
}

// Checks that neighbours face each other, and counts the sides that face the given way out.
static int count_outer_sides(const mesh_t *mesh, const char *name, vector_t outward)
{
    int count = 0;
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
        for (int k = 0; k < MESH_SIDES; k++) {
            const lidx_t other = mesh->neighbours[cell][k];
            const vector_t normal = geometry_shape(mesh, cell).sides[k].normal;
            if (other >= 0) {
                const int facing = mesh->facing[cell][k];
                const vector_t back = geometry_shape(mesh, other).sides[facing].normal;
                assert_int_equal(mesh->neighbours[other][facing], cell);
                assert_true(hypot(normal.x + back.x, normal.y + back.y) < 1e-14);
            } else if (mesh_is_boundary(other) &&
                       mesh_label_in_group(&mesh->labels, mesh_boundary_label(other),
                                           mesh_find_group(&mesh->labels, 1, name))) {
                assert_true(normal.x == outward.x && normal.y == outward.y);
                count++;
            }
        }
    return count;
}

static void every_shape_tiles_the_rectangle(void **state)
{
    (void)state;
    for (int shape = RECTANGLE_QUAD; shape <= RECTANGLE_CROSSED; shape++)
        for (lidx_t columns = 1; columns < 5; columns++) {
            mesh_t mesh = grid(columns, 3, (rectangle_shape_t)shape);
            assert_int_equal(mesh.cell_count, 3 * columns * (shape == RECTANGLE_QUAD ? 1 : 2));
            for (lidx_t cell = 0; cell < mesh.cell_count; cell++)
                assert_true(fabs(geometry_area(&mesh, cell) * mesh.cell_count - 6) < 1e-13);
            assert_int_equal(count_outer_sides(&mesh, "left", (vector_t){-1, 0}), 3);
            assert_int_equal(count_outer_sides(&mesh, "right", (vector_t){1, 0}), 3);
            assert_int_equal(count_outer_sides(&mesh, "bottom", (vector_t){0, -1}), columns);
            assert_int_equal(count_outer_sides(&mesh, "top", (vector_t){0, 1}), columns);
            mesh_free(&mesh);
        }
}

static void a_line_has_no_flanks(void **state)
{
    (void)state;
    mesh_t mesh = grid(6, 0, RECTANGLE_TRIANGLE);
    assert_int_equal(mesh.dimension, 1);
    assert_int_equal(mesh.labels.group_count, 2);
    for (lidx_t cell = 0; cell < 6; cell++) {
        const cell_shape_t shape = geometry_shape(&mesh, cell);
        assert_true(geometry_span(&mesh, cell, &shape) == 0.5);
    }
    fault_t fault = {0};
    assert_true(join(&mesh, "left", "right", &fault));
    assert_int_equal(mesh.neighbours[0][3], 5);
    mesh_free(&mesh);
}

static void two_joins_make_a_torus(void **state)
{
    (void)state;
    for (int shape = RECTANGLE_QUAD; shape <= RECTANGLE_CROSSED; shape++)
        for (lidx_t size = 1; size < 40; size += 19) {
            mesh_t mesh = grid(size, size + 1, (rectangle_shape_t)shape);
            const lidx_t rightmost = mesh.cell_count / (size + 1) - 1;
            fault_t fault = {0};
            assert_true(join(&mesh, "right", "left", &fault));
            assert_true(join(&mesh, "bottom", "top", &fault));
            assert_int_equal(count_outer_sides(&mesh, "left", (vector_t){-1, 0}), 0);
            assert_int_equal(count_outer_sides(&mesh, "top", (vector_t){0, 1}), 0);
            if (shape == RECTANGLE_QUAD)
                assert_int_equal(mesh.neighbours[0][3], rightmost);
            mesh_free(&mesh);
        }
}

static void assert_join_refused(mesh_t mesh, const char *partner, const char *words)
{
    fault_t fault = {0};
    assert_false(join(&mesh, "left", partner, &fault));
    assert_memory_equal(fault.message, "case.ini:7: ", 12);
    assert_non_null(strstr(fault.message, words));
    mesh_free(&mesh);
}

static void unlike_boundaries_are_not_joined(void **state)
{
    (void)state;
    assert_join_refused(grid(3, 2, RECTANGLE_QUAD), "left", "its own");
    assert_join_refused(grid(3, 2, RECTANGLE_QUAD), "top", "has 2 edges and 'top' has 3");
    assert_join_refused(grid(2, 2, RECTANGLE_QUAD), "top", "faces no edge");
    mesh_t uneven = grid(2, 2, RECTANGLE_QUAD);
    uneven.nodes[5].y += 1e-3;
    assert_join_refused(uneven, "right", "at (-1, 5.5) faces no edge of 'right' at (2, 5.5)");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_shape_tiles_the_rectangle),
        cmocka_unit_test(a_line_has_no_flanks),
        cmocka_unit_test(two_joins_make_a_torus),
        cmocka_unit_test(unlike_boundaries_are_not_joined),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
