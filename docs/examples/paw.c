/* The angular heart of a PAW code, in Quantum ESPRESSO's convention: harmonics on a grid, the matrix of a potential
 * between s, p, d and f channels, and its average over the point group of a tetrahedral site.
 *
 *     rshdb generate --lmax 6 --convention quantum-espresso -o sh.h
 *     cc -O2 -I. paw.c -lm -o paw && ./paw
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "sh.h"

#define LMAX 3
#define N ((LMAX + 1) * (LMAX + 1))            /* channels */
#define LONG ((2 * LMAX + 1) * (2 * LMAX + 1)) /* harmonics in their products */
#define SIDE 14
#define POINTS (SIDE * SIDE)

static void check(int status) {
    if (status >= 0) return;
    fprintf(stderr, "status %d: was sh.h generated with --lmax %d?\n", status, 2 * LMAX);
    exit(1);
}

static void show(const char *label, const double *values, int count) {
    printf("%s", label);
    for (int i = 0; i < count; i++) printf(" %.17g", values[i]);
    printf("\n");
}

/* Fejer's rule in z and equal steps in the azimuth: exact for polynomials of a degree below SIDE. */
static void make_grid(double xyz[POINTS][3], double weights[POINTS]) {
    const double pi = acos(-1.0);
    for (int k = 0; k < POINTS; k++) {
        const double polar = pi * (k / SIDE + 0.5) / SIDE, azimuth = 2 * pi * (k % SIDE) / SIDE;
        double sum = 1;
        for (int j = 1; j <= SIDE / 2; j++) sum -= 2 * cos(2 * j * polar) / (4 * j * j - 1);
        weights[k] = 4 * pi * sum / POINTS;
        xyz[k][0] = sin(polar) * cos(azimuth);
        xyz[k][1] = sin(polar) * sin(azimuth);
        xyz[k][2] = cos(polar);
    }
}

/* Add weight D M D^T, where D has one block for each degree. */
static void add_turned(double rotation[3][3], double weight, double matrix[N][N], double sum[N][N]) {
    double d[N][N] = {{0}}, block[(2 * LMAX + 1) * (2 * LMAX + 1)], half[N][N] = {{0}};
    for (int l = 0; l <= LMAX; l++) {
        check(sh_rotation_matrix(rotation[0], l, block));
        for (int i = 0; i <= 2 * l; i++)
            for (int j = 0; j <= 2 * l; j++) d[l * l + i][l * l + j] = block[i * (2 * l + 1) + j];
    }
    for (int i = 0; i < N; i++)
        for (int k = 0; k < N; k++)
            for (int j = 0; j < N; j++) half[i][j] += d[i][k] * matrix[k][j];
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            for (int k = 0; k < N; k++) sum[i][j] += weight * half[i][k] * d[j][k];
}

int main(void) {
    static double xyz[POINTS][3], weights[POINTS], ylm[POINTS][LONG];
    double one[LONG], potential[LONG] = {0}, matrix[N][N], symmetric[N][N] = {{0}};

    /* What ylmr2 gives for this vector. */
    check(sh_harmonics(2 * LMAX, 0.3, -0.7, 0.5, one));
    show("harmonics", one, LONG);

    /* The potential on one radial shell, and its expansion. */
    make_grid(xyz, weights);
    check(sh_harmonics_array(2 * LMAX, POINTS, (const double *)xyz, (double *)ylm));
    for (int k = 0; k < POINTS; k++) {
        const double v = pow(0.5 + 0.3 * xyz[k][0] - 0.5 * xyz[k][1] + 0.7 * xyz[k][2], 6);
        for (int i = 0; i < LONG; i++) potential[i] += weights[k] * v * ylm[k][i];
    }
    show("potential", potential, LONG);

    check(sh_to_matrix(LMAX, potential, (double *)matrix));
    for (int i = 0; i < N; i++) show("matrix", matrix[i], N);

    /* The 24 operations of Td permute the axes and change an even number of signs. Half of them are improper. */
    for (int n = 0; n < 24; n++) {
        const int first = n % 3, step = 1 + n / 3 % 2, a = n / 6 % 2 ? -1 : 1, b = n / 12 ? -1 : 1;
        double rotation[3][3] = {{0}};
        rotation[0][first] = a;
        rotation[1][(first + step) % 3] = b;
        rotation[2][(first + 2 * step) % 3] = a * b;
        add_turned(rotation, 1.0 / 24, matrix, symmetric);
    }
    for (int i = 0; i < N; i++) show("symmetric", symmetric[i], N);
    return 0;
}
