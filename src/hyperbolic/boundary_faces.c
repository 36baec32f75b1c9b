#include "src/hyperbolic/boundary_faces.h"

#include "base/alloc.h"
#include "io/rating.h"
#include "mesh/geometry.h"

static const config_key_t type_key[] = {{.name = "type"}, {0}};

static void read_condition(boundary_condition_t *condition, const problem_t *problem,
                           const char *section, const model_t *model, fault_t *fault)
{
    config_t *config = problem->config;

    // Periodic boundaries never get here, but belong in the list that a refusal shows.
    const char *types[MODEL_WIDTH + 2] = {0};
    int count = 0;
    for (; model->boundaries[count].type; count++)
        types[count] = model->boundaries[count].type;
    types[count] = "periodic";
    const boundary_kind_t *kind =
        &model->boundaries[config_choice(config, section, type_key, types, fault)];
    condition->kind = kind;
    condition->total = NO_INDEX;
    if (!fault_clear(fault) || !CONFIG_EXPECT(config, section, fault, type_key, kind->keys))
        return;

    condition->curve = kind->curve ? rating_read(config, section, kind->curve, fault) : NULL;
    for (int k = 0; k < model_key_count(kind->keys); k++) {
        const config_key_t *key = &kind->keys[k];
        if (key == kind->curve || !config_has(config, section, key->name))
            continue;
        condition->given |= 1U << k;
        if (kind->total && strcmp(kind->total, key->name) == 0)
            condition->total = k;
        condition->fields[k] = field_read(config, section, key, fault);
        if (!condition->fields[k] || !field_covers(condition->fields[k], problem->end, fault))
            return;
    }
    const char *complaint = kind->check ? kind->check(condition->given) : NULL;
    if (complaint)
        config_refuse(config, section, NULL, fault, "[%s] of type %s %s", section, kind->type,
                      complaint);
}

static void list_faces(boundary_faces_t *faces, const problem_t *problem, const model_t *model)
{
    const mesh_t *mesh = &problem->domain.mesh;
    lidx_t count = 0;
    for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
        for (int k = 0; k < MESH_SIDES; k++)
            count += mesh_is_boundary(mesh->neighbours[cell][k]);
    ALLOC(faces->list, count);

    for (lidx_t cell = 0; cell < mesh->cell_count; cell++)
        for (int k = 0; k < MESH_SIDES; k++) {
            if (!mesh_is_boundary(mesh->neighbours[cell][k]))
                continue;
            const int c =
                problem->boundaries.of_label[mesh_boundary_label(mesh->neighbours[cell][k])];
            const side_shape_t shape = geometry_shape(mesh, cell).sides[k];
            faces->list[faces->count++] = (boundary_face_t){
                .cell = cell,
                .side = k,
                .condition = c,
                .midpoint = geometry_midpoint(mesh, cell, k),
                .length = shape.length,
                .boundary = {.kind = (int)(faces->conditions[c].kind - model->boundaries),
                             .given = faces->conditions[c].given,
                             .normal = shape.normal,
                             .distance =
                                 shape.offset.x * shape.normal.x + shape.offset.y * shape.normal.y,
                             .along =
                                 shape.offset.y * shape.normal.x - shape.offset.x * shape.normal.y},
            };
            faces->owned += cell < problem->domain.owned;
            faces->conditions[c].count++;
        }
    for (int c = 0; c < faces->condition_count; c++) {
        ALLOC(faces->conditions[c].sides, faces->conditions[c].count);
        faces->conditions[c].count = 0;
    }
    for (lidx_t s = 0; s < faces->count; s++) {
        boundary_condition_t *condition = &faces->conditions[faces->list[s].condition];
        condition->sides[condition->count++] = s;
    }
}

static void take_values(boundary_faces_t *faces, interval_t step, bool all, fault_t *fault)
{
    for (int c = 0; c < faces->condition_count; c++)
        for (int k = 0; k < MODEL_WIDTH; k++) {
            const boundary_condition_t *condition = &faces->conditions[c];
            field_t *field = condition->fields[k];
            if (!field || !(all || field_varies_in_time(field)))
                continue;
            const bool uniform = !field_varies_in_space(field);
            const double value = uniform ? forcing_mean(field, (point_t){0}, step, fault) : 0;
            for (lidx_t s = 0; s < condition->count; s++) {
                boundary_face_t *face = &faces->list[condition->sides[s]];
                face->boundary.values[k] =
                    uniform ? value : forcing_mean(field, face->midpoint, step, fault);
            }
        }
}

bool boundary_faces_create(boundary_faces_t *faces, const problem_t *problem, const model_t *model,
                           const fields_t *fields, fault_t *fault)
{
    *faces = (boundary_faces_t){.condition_count = problem->boundaries.count};
    ALLOC(faces->conditions, faces->condition_count);
    for (int c = 0; c < faces->condition_count; c++) {
        boundary_condition_t *condition = &faces->conditions[c];
        read_condition(condition, problem, problem->boundaries.sections[c], model, fault);
        if (!fault_clear(fault))
            return false;
        for (int k = 0; k < MODEL_WIDTH; k++)
            faces->varies_in_time |=
                condition->fields[k] && field_varies_in_time(condition->fields[k]);
    }
    return boundary_faces_relist(faces, problem, model, fields, fault);
}

bool boundary_faces_relist(boundary_faces_t *faces, const problem_t *problem, const model_t *model,
                           const fields_t *fields, fault_t *fault)
{
    for (int c = 0; c < faces->condition_count; c++) {
        free(faces->conditions[c].sides);
        faces->conditions[c].count = 0;
    }
    free(faces->list);
    faces->count = faces->owned = 0;
    list_faces(faces, problem, model);
    for (boundary_face_t *face = faces->list; face < faces->list + faces->count; face++)
        fields_near_cell(fields, face->cell, face->midpoint, face->boundary.fields);
    take_values(faces, (interval_t){0}, true, fault);
    return fault_clear(fault);
}

void boundary_faces_free(boundary_faces_t *faces)
{
    for (int c = 0; c < faces->condition_count; c++) {
        for (int k = 0; k < MODEL_WIDTH; k++)
            field_free(faces->conditions[c].fields[k]);
        free(faces->conditions[c].sides);
    }
    free(faces->conditions);
    free(faces->list);
}

lidx_t boundary_faces_find(const boundary_faces_t *faces, lidx_t cell, int side)
{
    lidx_t low = 0, high = faces->count - 1;
    while (low < high) {
        const lidx_t middle = low + (high - low) / 2;
        const boundary_face_t *found = &faces->list[middle];
        if (found->cell < cell || (found->cell == cell && found->side < side))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void boundary_faces_refresh(boundary_faces_t *faces, interval_t step, fault_t *fault)
{
    if (faces->varies_in_time)
        take_values(faces, step, false, fault);
}

void boundary_faces_watch(const boundary_faces_t *faces, forcing_t *forcing)
{
    for (int c = 0; c < faces->condition_count; c++) {
        const boundary_condition_t *condition = &faces->conditions[c];
        point_t *points;
        ALLOC(points, condition->count);
        for (lidx_t s = 0; s < condition->count; s++)
            points[s] = faces->list[condition->sides[s]].midpoint;
        for (int k = 0; k < MODEL_WIDTH; k++)
            forcing_watch_field(forcing, condition->fields[k], points, condition->count);
        free(points);
    }
}
