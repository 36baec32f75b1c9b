// Wall-clock time.
#pragma once

#include <time.h>

// Seconds since an arbitrary origin; never goes backwards.
static inline double timer_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
