#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "base/alloc.h"

static size_t count_of(const char *block, size_t bytes, char value)
{
    size_t count = 0;
    for (size_t i = 0; i < bytes; i++)
        count += block[i] == value;
    return count;
}

// Each size comes twice, so that the second block may be the first one again, now dirty.
static void a_large_block_of_any_size_is_zeroed_and_can_grow(void **state)
{
    (void)state;
    const size_t page = HUGE_PAGE;
    const size_t sizes[] = {0, page / 4 - 1, page / 4, page, page + 1, 8 * page, 8 * page + 1};
    for (int k = 0; k < 2 * COUNT_OF(sizes); k++) {
        const size_t bytes = sizes[k / 2];
        char *block;
        ALLOC_LARGE(block, bytes);
        assert_int_equal(count_of(block, bytes, 0), bytes);
        memset(block, 1, bytes);
        RESIZE(block, bytes + page);
        assert_int_equal(count_of(block, bytes, 1), bytes);
        free(block);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_large_block_of_any_size_is_zeroed_and_can_grow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
