#include "base/alloc.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

__attribute__((weak)) _Noreturn void alloc_exhausted(size_t count, size_t size)
{
    fprintf(stderr, "out of memory for %zu items of %zu bytes\n", count, size);
    abort();
}

// At least one byte, so that an empty array is still a valid pointer.
static size_t bytes_for(size_t count, size_t size)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX)
        alloc_exhausted(count, size);
    return bytes > 0 ? bytes : 1;
}

static void *checked(void *block, size_t count, size_t size)
{
    if (!block)
        alloc_exhausted(count, size);
    return block;
}

void *alloc_zeroed(size_t count, size_t size)
{
    return checked(calloc(bytes_for(count, size), 1), count, size);
}

// For the whole ones among those bytes.
static void ask_for_huge_pages(char *block, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    const size_t lead = -(uintptr_t)block % HUGE_PAGE;
    if (bytes >= lead + HUGE_PAGE)
        madvise(block + lead, (bytes - lead) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)block, (void)bytes;
#endif
}

// A block of a few huge pages would lie mostly outside whole ones, so it is aligned and rounded up:
// to clear a huge page costs less than the faults on a quarter of it. A larger block comes from
// calloc, and takes no memory until it is touched.
void *alloc_large(size_t count, size_t size)
{
    const size_t bytes = bytes_for(count, size), pages = (bytes + HUGE_PAGE - 1) / HUGE_PAGE;
    if (bytes >= HUGE_PAGE / 4 && pages <= 8) {
        char *aligned = checked(aligned_alloc(HUGE_PAGE, pages * HUGE_PAGE), count, size);
        ask_for_huge_pages(aligned, pages * HUGE_PAGE);
        return memset(aligned, 0, bytes);
    }
    char *block = alloc_zeroed(count, size);
    ask_for_huge_pages(block, bytes);
    return block;
}

void *alloc_resize(void *block, size_t count, size_t size)
{
    return checked(realloc(block, bytes_for(count, size)), count, size);
}

char *alloc_format(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return checked(length < 0 ? NULL : text, 1, strlen(format));
}

double alloc_machine_bytes(void)
{
    static const char *const limits[] = {"/sys/fs/cgroup/memory.max",
                                         "/sys/fs/cgroup/memory/memory.limit_in_bytes"};
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    for (int i = 0; i < COUNT_OF(limits); i++) {
        FILE *file = fopen(limits[i], "r");
        if (!file)
            continue;
        char line[64];
        const double limit = fgets(line, sizeof line, file) ? strtod(line, NULL) : 0;
        if (limit > 0 && limit < bytes)
            bytes = limit;
        fclose(file);
    }
    return bytes;
}
