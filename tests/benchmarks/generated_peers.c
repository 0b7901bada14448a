/* What an engine would do without generated code: call sphericart, and loop over its own compressed rows. */
#include "sphericart.h"

#define USED(pointer) __asm__ volatile("" : : "r"(pointer) : "memory")

typedef sphericart_spherical_harmonics_calculator_t calculator;

void points(calculator *peer, int size, int count, const double *xyz, double *out) {
    for (int k = 0; k < count; k++) sphericart_spherical_harmonics_compute_sample(peer, xyz + 3 * k, 3, out, size);
}

void gradients(calculator *peer, int size, int count, const double *xyz, double *out) {
    for (int k = 0; k < count; k++)
        sphericart_spherical_harmonics_compute_sample_with_gradients(peer, xyz + 3 * k, 3, out, size, out + size, 3 * size);
}

void array(calculator *peer, int size, int count, const double *xyz, double *out) {
    sphericart_spherical_harmonics_compute_array(peer, xyz, 3 * (size_t)count, out, (size_t)size * count);
}

void rows(int length, int count, const int *starts, const int *columns, const double *values, const double *in, double *out) {
    for (int k = 0; k < count; k++) {
        for (int row = 0; row < length; row++) {
            double sum = 0;
            for (int n = starts[row]; n < starts[row + 1]; n++) sum += values[n] * in[columns[n]];
            out[row] = sum;
        }
        USED(out);
    }
}
