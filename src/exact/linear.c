// The matrices are tiny and their eigenvalues real, so the plain QR algorithm serves, and explicit
// runs need not load LAPACK.
#include "src/exact/linear.h"

#include <math.h>

typedef double square_t[EXACT_LINEAR_MOST][EXACT_LINEAR_MOST];

// A = Q T Qᵀ at every stage.
typedef struct {
    int size;
    double norm;
    square_t t, q;
} schur_t;

static void turn(double *a, double *b, double c, double s)
{
    const double first = c * *a + s * *b;
    *b = c * *b - s * *a;
    *a = first;
}

// One shifted QR step on rows and columns 0 to `last`, by Givens rotations.
static void qr_step(schur_t *schur, int last, double shift)
{
    square_t r;
    for (int i = 0; i <= last; i++)
        for (int j = 0; j <= last; j++)
            r[i][j] = schur->t[i][j] - (i == j ? shift : 0);
    for (int j = 0; j < last; j++)
        for (int i = j + 1; i <= last; i++) {
            if (r[i][j] == 0)
                continue;
            const double length = hypot(r[j][j], r[i][j]);
            const double c = r[j][j] / length, s = r[i][j] / length;
            for (int k = 0; k <= last; k++)
                turn(&r[j][k], &r[i][k], c, s);
            for (int k = 0; k < schur->size; k++)
                turn(&schur->t[j][k], &schur->t[i][k], c, s);
            for (int k = 0; k < schur->size; k++) {
                turn(&schur->t[k][j], &schur->t[k][i], c, s);
                turn(&schur->q[k][j], &schur->q[k][i], c, s);
            }
        }
}

// Wilkinson's shift, or its real part.
static double shift_for(const schur_t *schur, int last)
{
    const double a = schur->t[last - 1][last - 1], d = schur->t[last][last], half = 0.5 * (a - d);
    const double square = half * half + schur->t[last - 1][last] * schur->t[last][last - 1];
    return d + half - copysign(sqrt(fmax(square, 0)), half);
}

static bool row_is_done(const schur_t *schur, int row)
{
    for (int j = 0; j < row; j++)
        if (!(fabs(schur->t[row][j]) <= 1e-15 * schur->norm))
            return false;
    return true;
}

static bool triangulate(schur_t *schur)
{
    for (int last = schur->size - 1; last > 0; last--)
        for (int step = 1; !row_is_done(schur, last); step++) {
            if (step > 500)
                return false;
            // An odd shift now and then breaks the cycles that a symmetric spectrum can cause.
            qr_step(schur, last, shift_for(schur, last) + (step % 16 ? 0 : 0.37 * schur->norm));
        }
    return true;
}

// Row k of `vectors` becomes the k-th eigenvector of T, with a one on the diagonal.
static bool triangle_vectors(const schur_t *schur, square_t vectors)
{
    for (int k = 0; k < schur->size; k++) {
        vectors[k][k] = 1;
        for (int i = k - 1; i >= 0; i--) {
            double sum = 0;
            for (int j = i + 1; j <= k; j++)
                sum += schur->t[i][j] * vectors[k][j];
            const double gap = schur->t[k][k] - schur->t[i][i];
            if (fabs(gap) <= 1e-12 * schur->norm && fabs(sum) <= 1e-10 * schur->norm)
                continue; // a repeated eigenvalue that has its vectors
            if (fabs(sum) >= 1e6 * fabs(gap))
                return false;
            vectors[k][i] = sum / gap;
        }
    }
    return true;
}

// Turns the k-th eigenvector of T and its dual back into A's frame.
static void place_wave(exact_waves_t *waves, const schur_t *schur, square_t vectors, int k)
{
    const int size = schur->size;
    int place = 0;
    double dual[EXACT_LINEAR_MOST] = {0}, square = 0;
    for (int j = 0; j < size; j++) {
        place += schur->t[j][j] < schur->t[k][k] || (schur->t[j][j] == schur->t[k][k] && j < k);
        square += vectors[k][j] * vectors[k][j];
        dual[j] = j == k;
        for (int i = k; i < j; i++)
            dual[j] -= dual[i] * vectors[j][i];
    }
    waves->speeds[place] = schur->t[k][k];
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++) {
            waves->right[place][i] += schur->q[i][j] * vectors[k][j] / sqrt(square);
            waves->left[place][i] += schur->q[i][j] * dual[j] * sqrt(square);
        }
}

bool exact_linear_waves(exact_waves_t *waves, int size, const double *matrix)
{
    schur_t schur = {.size = size};
    for (int i = 0; i < size; i++) {
        schur.q[i][i] = 1;
        for (int j = 0; j < size; j++) {
            schur.t[i][j] = matrix[i * size + j];
            schur.norm = hypot(schur.norm, schur.t[i][j]);
        }
    }
    square_t vectors = {{0}};
    *waves = (exact_waves_t){.size = size};
    if (!triangulate(&schur) || !triangle_vectors(&schur, vectors))
        return false;
    for (int k = 0; k < size; k++)
        place_wave(waves, &schur, vectors, k);
    return true;
}

void exact_linear_at(const exact_waves_t *waves, const double *left, const double *right,
                     double speed, double *state)
{
    for (int i = 0; i < waves->size; i++)
        state[i] = left[i];
    for (int k = 0; k < waves->size && waves->speeds[k] <= speed; k++) {
        double strength = 0;
        for (int i = 0; i < waves->size; i++)
            strength += waves->left[k][i] * (right[i] - left[i]);
        for (int i = 0; i < waves->size; i++)
            state[i] += strength * waves->right[k][i];
    }
}
