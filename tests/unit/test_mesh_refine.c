// Refinement, and the order of cells along the Hilbert curve.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "base/alloc.h"
#include "mesh/box.h"
#include "mesh/refine.h"
#include "partition/hilbert.h"
#include "tests/unit/sample_meshes.h"

// Whether two coordinates differ by a whole number of periods. A period of 0 allows none.
static bool congruent(double a, double b, double period)
{
    return fabs(period > 0 ? remainder(a - b, period) : a - b) < 1e-9;
}

static void check_joins(const mesh_t *mesh, vector_t period)
{
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++) {
        for (int k = 0; k < MESH_SIDES; k++) {
            const mesh_side_t side = {cell, k};
            const mesh_side_t other = {mesh->neighbours[cell][k], mesh->facing[cell][k]};
            const bool absent =
                k == mesh_corner_count(mesh, cell) || (mesh->dimension == 1 && k % 2 == 0);
            assert_int_equal(other.cell == MESH_NO_SIDE, absent);
            if (other.cell < 0)
                continue;
            assert_int_equal(mesh->neighbours[other.cell][other.side], cell);
            assert_int_equal(mesh->facing[other.cell][other.side], k);
            const point_t a = mesh_side_point(mesh, side, 0), b = mesh_side_point(mesh, other, 1);
            assert_true(congruent(a.x, b.x, period.x) && congruent(a.y, b.y, period.y));
            if (point_distance(a, b) < 1e-9)
                assert_int_equal(mesh_side_node(mesh, side, 0), mesh_side_node(mesh, other, 1));
        }
    }
}

static void check_children(const mesh_t *coarse, const mesh_t *fine)
{
    const int factor = refine_factor(coarse->dimension);
    assert_int_equal(fine->cell_count, factor * coarse->cell_count);
    for (lidx_t cell = 0; cell < coarse->cell_count; cell++) {
        double area = 0;
        for (int k = 0; k < factor; k++) {
            const lidx_t child = factor * cell + k;
            assert_true(geometry_area(fine, child) > 0);
            for (int side = 0; side < mesh_corner_count(fine, child); side++) {
                const point_t middle = geometry_midpoint(fine, child, side);
                assert_true(geometry_contains(coarse, cell, middle.x, middle.y));
            }
            assert_int_equal(fine->ids[child], factor * coarse->ids[cell] + k);
            assert_int_equal(fine->cell_labels[child], coarse->cell_labels[cell]);
            for (int side = 0; side < MESH_SIDES; side++)
                if (mesh_is_boundary(fine->neighbours[child][side]))
                    assert_int_equal(fine->neighbours[child][side], coarse->neighbours[cell][side]);
            area += geometry_area(fine, child);
        }
        assert_true(fabs(area / geometry_area(coarse, cell) - 1) < 1e-9);
    }
}

static void children_tile_their_parents_and_keep_their_joins(void **state)
{
    (void)state;
    for (int s = 0; s < COUNT_OF(samples); s++) {
        const sample_t sample = samples[s];
        mesh_t mesh = sample_mesh(sample);
        for (int level = 1; level <= 2; level++) {
            mesh_t fine = refine_mesh(&mesh);
            check_children(&mesh, &fine);
            check_joins(&fine, (vector_t){sample.wrap_x * sample.columns * SAMPLE_STEP,
                                          sample.wrap_y * sample.rows * SAMPLE_STEP});
            assert_int_equal(fine.node_count, ((sample.columns << level) + 1) *
                                                  (sample.rows ? (sample.rows << level) + 1 : 2));
            for (lidx_t node = 0; node < fine.node_count; node++)
                assert_true(fabs(fine.nodes[node].z - sample_elevation(fine.nodes[node])) < 1e-9);
            mesh_free(&mesh);
            mesh = fine;
        }
        mesh_free(&mesh);
    }
}

// The mean of this quad's corners lies outside it.
static void a_dart_beside_a_triangle_splits_into_valid_cells(void **state)
{
    (void)state;
    const point_t nodes[] = {{0, 0, 0}, {10, 0, 0}, {1, 1, 0}, {0, 10, 0}, {5, -4, 0}};
    mesh_t mesh = mesh_create(5, 2);
    for (int k = 0; k < 5; k++)
        mesh.nodes[k] = nodes[k];
    for (int k = 0; k < MESH_SIDES; k++) {
        mesh.corners[0][k] = k;
        mesh.corners[1][k] = (lidx_t[]){4, 1, 0, NO_INDEX}[k];
    }
    mesh.ids[1] = 1;
    assert_int_equal(connect_cells(&mesh).count, 0);
    for (int level = 0; level < 3; level++) {
        const mesh_t fine = refine_mesh(&mesh);
        check_children(&mesh, &fine);
        check_joins(&fine, (vector_t){0, 0});
        mesh_free(&mesh);
        mesh = fine;
    }
    mesh_free(&mesh);
}

// How many steps along the curve go to a cell that is not a neighbour.
static int count_jumps(const mesh_t *mesh)
{
    lidx_t *order = hilbert_order(mesh, mesh->cell_count);
    int jumps = 0;
    for (lidx_t i = 1; i < mesh->cell_count; i++) {
        const lidx_t *around = mesh->neighbours[order[i - 1]];
        jumps += around[0] != order[i] && around[1] != order[i] && around[2] != order[i] &&
                 around[3] != order[i];
    }
    free(order);
    return jumps;
}

static void the_curve_steps_from_neighbour_to_neighbour(void **state)
{
    (void)state;
    mesh_t mesh = rectangle_mesh(&(rectangle_t){{6e5, 6e5 + 1}, {5e6, 5e6 + 1}, 64, 64, 0});
    assert_int_equal(count_jumps(&mesh), 0);

    // One far corner makes all the other cells share a square of the first grid.
    mesh.nodes[mesh.corners[mesh.cell_count - 1][2]] = (point_t){1e12, 1e12, 0};
    assert_true(count_jumps(&mesh) <= 2);
    mesh_free(&mesh);
}

static void a_row_is_ordered_from_left_to_right(void **state)
{
    (void)state;
    mesh_t mesh = sample_mesh((sample_t){.columns = 200001});
    for (lidx_t cell = 0; cell < mesh.cell_count / 2; cell++) {
        for (int k = 0; k < MESH_SIDES; k++) {
            lidx_t *mirror = &mesh.corners[mesh.cell_count - 1 - cell][k];
            const lidx_t node = *mirror;
            *mirror = mesh.corners[cell][k];
            mesh.corners[cell][k] = node;
        }
    }
    lidx_t *order = hilbert_order(&mesh, mesh.cell_count);
    for (lidx_t i = 0; i < mesh.cell_count; i++)
        assert_int_equal(order[i], mesh.cell_count - 1 - i);
    free(order);
    mesh_free(&mesh);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(children_tile_their_parents_and_keep_their_joins),
        cmocka_unit_test(a_dart_beside_a_triangle_splits_into_valid_cells),
        cmocka_unit_test(the_curve_steps_from_neighbour_to_neighbour),
        cmocka_unit_test(a_row_is_ordered_from_left_to_right),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
