/* Answers one query a line for test_engine.py: a kind, a capacity, a count and that many numbers.
 * An answer is a status, then the bits of each value, then any integers. It is also compiled as C++.
 */
#include "rshdb.h"

static double x[4000];
static int a[4000];

int main(int argc, char **argv) {
    rshdb_store *store;
    int kind, capacity, count;
    printf("%d\n", rshdb_open(argv[1], atoi(argv[argc - 1]), &store));
    while (scanf("%d %d %d", &kind, &capacity, &count) == 3) {
        for (int i = 0; i < count; i++) {
            if (scanf("%lf", x + i) != 1) return 1;
            a[i] = x[i] >= -2147483648.0 && x[i] < 2147483648.0 ? (int)x[i] : 0;
        }
        size_t room = (size_t)capacity; /* exactly, so that the sanitizer sees one too many */
        size_t rows = kind == 5 && a[0] >= 0 && a[0] < 20 ? (size_t)((a[0] + 1) * (a[0] + 1)) : 0;
        double *out = (double *)malloc(room * sizeof *out);
        int *l = (int *)malloc((kind == 5 ? rows * rows + 1 : room) * sizeof *l), *m = (int *)malloc(room * sizeof *m);
        int status = 1;
        switch (kind) {
        case 0: status = count ? rshdb_set_convention(store, a[0], a + 1, x + 1 + count / 2)
                               : rshdb_set_convention(store, 0, NULL, NULL); break;
        case 1: status = rshdb_index(store, a[0], a[1]); break;
        case 2: status = rshdb_limit(store, "coupling"); break;
        case 3: *out = rshdb_gaunt(store, a[0], a[1], a[2], a[3], a[4], a[5]); break;
        case 4: status = rshdb_gaunt_terms(store, a[0], a[1], a[2], a[3], room, l, m, out); break;
        case 5:
            status = rshdb_gaunt_rows(store, a[0], room, l, m, out);
            if (status != RSHDB_SHORT_BUFFER && status != rshdb_gaunt_rows_size(store, a[0])) return 1;
            break;
        case 6: *out = rshdb_generalized_gaunt(store, a, a + 4); break;
        case 7: *out = rshdb_wigner_3j(store, x[0], x[1], x[2], x[3], x[4], x[5]); break;
        case 8: *out = rshdb_clebsch_gordan(store, x[0], x[1], x[2], x[3], x[4], x[5]); break;
        case 9: status = rshdb_coupling_block(store, a[0], a[1], a[2], room, out); break;
        case 10: status = rshdb_cartesian_matrix(store, a[0], room, out); break;
        case 11: status = rshdb_wigner_block(store, a[0], room, out); break;
        default: *out = rshdb_gaunt_complex(store, a[0], a[1], a[2], a[3], a[4], a[5]);
        }
        printf("%d", status);
        for (int i = 0; kind > 2 && i < status; i++) {
            long long bits;
            memcpy(&bits, out + i, 8);
            printf(" %lld", bits);
        }
        for (int i = 0; kind == 4 && i < status; i++) printf(" %d", l[i]);
        for (size_t i = 0; kind == 5 && status > 0 && i <= rows * rows; i++) printf(" %d", l[i]);
        for (int i = 0; (kind == 4 || kind == 5) && i < status; i++) printf(" %d", m[i]);
        printf("\n");
        free(out);
        free(l);
        free(m);
    }
    rshdb_close(store);
    return 0;
}
