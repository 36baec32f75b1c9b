// What the targets for text files share.
#pragma once

#include <stdio.h>
#include <string.h>

#include "base/alloc.h"
#include "io/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool holds, const char *promise)
{
    if (!holds) {
        fprintf(stderr, "broken promise: %s\n", promise);
        abort();
    }
}

// The bytes as text_load would give them from a file, or NULL if they are not text.
static inline char *decoded(const uint8_t *data, size_t size)
{
    fault_t fault = {0};
    char *text = text_decode(memcpy(alloc_zeroed(size + 1, 1), data, size), size, "input", &fault);
    require((text != NULL) == fault_clear(&fault), "decoding fails exactly when it says why");
    return text;
}
