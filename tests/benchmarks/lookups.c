/* Time Gaunt lookups from C: lookups STORE ROWS_FILE COUNT OUT_FILE. Prints the seconds for one pass. */
#include "rshdb.h"
#include <time.h>

int main(int argc, char **argv) {
    rshdb_store *store;
    if (argc != 5 || rshdb_open(argv[1], 16, &store) != RSHDB_OK) return 1;
    size_t count = (size_t)atol(argv[3]);
    int *rows = malloc(6 * count * sizeof *rows);
    double *out = malloc(count * sizeof *out);
    FILE *input = fopen(argv[2], "rb"), *output = fopen(argv[4], "wb");
    if (!input || !output || fread(rows, 6 * sizeof *rows, count, input) != count) return 1;
    const int passes = 10;
    clock_t start = 0;
    for (int pass = -1; pass < passes; pass++) {
        if (pass == 0) start = clock();
        for (size_t i = 0; i < count; i++) {
            const int *row = rows + 6 * i;
            out[i] = rshdb_gaunt(store, row[0], row[1], row[2], row[3], row[4], row[5]);
        }
        __asm__ volatile("" : : "r"(out) : "memory");
    }
    printf("%g\n", (double)(clock() - start + 1) / CLOCKS_PER_SEC / passes);
    return fwrite(out, sizeof *out, count, output) != count || fclose(output);
}
