// Gmsh's meshes, and the rewriting of its scripts.
#include "base/alloc.h"
#include "mesh/gmsh/scale.h"
#include "mesh/gmsh/script.h"
#include "tests/fuzz/mesh_input.h"

static char *keep_path(void *context, const char *path, bool is_script)
{
    (void)context, (void)is_script;
    return alloc_format("%s", path);
}

static void try_scaling(const uint8_t *data, size_t size)
{
    gmsh_scaling_t scaling = {.factor = size & 1 ? 0.5 : 0.7,
                              .is_trial = size & 2,
                              .flexible = size & 4,
                              .redirect = keep_path};
    free(gmsh_scale_script(&scaling, "input", (const char *)data, &size));
    notes_free(&scaling.unscaled);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    try_mesh("input", data, size, NULL, NULL, &(fault_t){0});
    try_scaling(data, size);
    const geo_settings_t none = {0};
    char *script = gmsh_script_rewrite((const char *)data, &size, &none);
    require(!script || !gmsh_script_rewrite(script, &size, &none), "no Exit is left");
    free(script);
    return 0;
}
