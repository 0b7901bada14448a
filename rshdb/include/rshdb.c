/* The functions of rshdb.h as linkable symbols, which rshdb.f90 needs. C and C++ need only the header. */
#define RSHDB_API
#include "rshdb.h"

#ifdef RSHDB_NO_FILES /* the Fortran module refers to it in any case */
int rshdb_open(const char *path, int lmax, rshdb_store **store) {
    (void)path;
    (void)lmax;
    if (store) *store = NULL;
    return RSHDB_CANNOT_MAP;
}
#endif
