// SMS 2DM meshes.
#include "tests/fuzz/mesh_input.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    try_mesh("input.2dm", data, size, NULL, NULL, &(fault_t){0});
    return 0;
}
