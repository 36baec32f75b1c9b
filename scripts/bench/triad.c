// Prints the memory bandwidth of one core in bytes per CPU second, by the triad a = b + 3 c of
// McCalpin's STREAM. As there, a pass counts 24 bytes for each element, and the best pass counts.
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

// 256 MB in each array is well beyond any cache.
enum { COUNT = 1 << 25, PASSES = 8 };

static double timed_pass(double *restrict a, const double *restrict b, const double *restrict c)
{
    const clock_t start = clock();
    for (size_t i = 0; i < COUNT; i++)
        a[i] = b[i] + 3 * c[i];
    return (double)(clock() - start) / CLOCKS_PER_SEC;
}

int main(void)
{
    double *memory = malloc(3 * sizeof(double) * COUNT);
    if (!memory) {
        perror("triad");
        return EXIT_FAILURE;
    }
    double *arrays[] = {memory, memory + COUNT, memory + 2 * COUNT};
    for (size_t i = 0; i < 3 * (size_t)COUNT; i++)
        memory[i] = 1;

    // Each pass feeds the next, and the last is read below, so the compiler can drop none.
    double best = 0;
    for (int pass = 0; pass < PASSES; pass++) {
        const double seconds =
            timed_pass(arrays[pass % 3], arrays[(pass + 1) % 3], arrays[(pass + 2) % 3]);
        if (pass == 0 || seconds < best)
            best = seconds;
    }
    const int status = arrays[(PASSES - 1) % 3][COUNT / 2] > 1 ? EXIT_SUCCESS : EXIT_FAILURE;
    printf("%.0f\n", 3.0 * sizeof(double) * COUNT / best);
    free(memory);
    return status;
}
