// Selafin meshes. What follows the word CLI is the boundary conditions file.
#include "tests/fuzz/mesh_input.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fault_t fault = {0};
    const char *mark = memmem(data, size, "CLI", strlen("CLI"));
    notes_t notes = {0};
    mesh_source_t conditions = {
        .path = "input.cli", .has_lines = true, .notes = &notes, .fault = &fault};
    if (mark) {
        conditions.bytes = mark + strlen("CLI");
        conditions.size = (size_t)((const char *)data + size - conditions.bytes);
    }
    try_mesh("input.slf", data, size, NULL, mark ? &conditions : NULL, &fault);
    notes_free(&notes);
    return 0;
}
