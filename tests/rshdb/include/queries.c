/* Answers one query a line, as bits, for test_compiled.py. It is also compiled as C++.
 *
 *     queries STORE LMAX            map a Zarr store
 *     queries STORE.h5              with WITH_HDF5: hand in arrays read with libhdf5
 */
#include "rshdb.h"
#include "rshdb.h"

#ifdef WITH_HDF5
#include <hdf5.h>

static void *held[32];

static int open_hdf5(const char *path, rshdb_store **store) {
    hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    hid_t text = H5Aopen(file, "rshdb_manifest", H5P_DEFAULT), sum = H5Aopen(file, "rshdb_manifest_crc32", H5P_DEFAULT);
    char *manifest = (char *)calloc(H5Aget_storage_size(text) + 1, 1), name[64];
    int64_t crc32;
    H5G_info_t group;
    H5Aread(text, H5Aget_type(text), manifest);
    H5Aread(sum, H5T_NATIVE_INT64, &crc32);
    int status = rshdb_create(manifest, crc32, store);
    free(manifest);
    H5Gget_info(file, &group);
    for (hsize_t n = 0; n < group.nlinks && status == RSHDB_OK; n++) {
        H5Lget_name_by_idx(file, ".", H5_INDEX_NAME, H5_ITER_INC, n, name, sizeof name, H5P_DEFAULT);
        hid_t array = H5Dopen(file, name, H5P_DEFAULT), type = H5Dget_type(array);
        size_t bytes = (size_t)H5Sget_simple_extent_npoints(H5Dget_space(array)) * H5Tget_size(type);
        H5Dread(array, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, held[n] = malloc(bytes));
        status = rshdb_attach(*store, name, held[n], bytes);
    }
    return status;
}
#endif

static int single(double value, double *out) {
    *out = value;
    return 1;
}

int main(int argc, char **argv) {
    rshdb_store *store;
    int kind, capacity, count, a[48] = {0};
#ifdef WITH_HDF5
    int status = open_hdf5(argv[argc - 1], &store);
#else
    int status = rshdb_open(argv[1], atoi(argv[argc - 1]), &store);
#endif
    printf("%d %d %s\n", status, rshdb_limit(store, "gaunt"), status ? rshdb_message(status) : rshdb_digest(store));
    while (scanf("%d %d %d", &kind, &capacity, &count) == 3) {
        for (int i = 0; i < count; i++)
            if (scanf("%d", a + i) != 1) return 1;
        size_t room = (size_t)capacity; /* exactly, so that the sanitizer sees one too many */
        double *out = (double *)malloc(room * sizeof *out);
        int *l = (int *)malloc(room * sizeof *l), *m = (int *)malloc(room * sizeof *m), size;
        switch (kind) {
        case 0: size = single(rshdb_gaunt(store, a[0], a[1], a[2], a[3], a[4], a[5]), out); break;
        case 1: size = single(rshdb_gaunt_complex(store, a[0], a[1], a[2], a[3], a[4], a[5]), out); break;
        case 2: size = rshdb_gaunt_terms(store, a[0], a[1], a[2], a[3], room, l, m, out); break;
        case 3: size = single(rshdb_generalized_gaunt(store, a, a + 4), out); break;
        case 4: size = single(rshdb_generalized_gaunt_complex(store, a, a + 4), out); break;
        case 5: size = single(rshdb_dunlap(store, a[0], a + 1, a + 1 + a[0] * a[0]), out); break;
        case 6: size = rshdb_dunlap_block(store, a[0], a + 2, a[1], room, out); break;
        case 7: size = rshdb_cartesian_matrix(store, a[0], room, out); break;
        default: size = rshdb_wigner_block(store, a[0], room, out);
        }
        printf("%d", size);
        for (int i = 0; i < size; i++) {
            long long bits;
            memcpy(&bits, out + i, 8);
            printf(" %lld", bits);
        }
        for (int i = 0; kind == 2 && i < size; i++) printf(" %d %d", l[i], m[i]);
        printf("\n");
        free(out);
        free(l);
        free(m);
    }
    rshdb_close(store);
    return 0;
}
