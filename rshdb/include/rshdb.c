/* The functions of rshdb.h as linkable symbols, which rshdb.f90 needs. C and C++ need only the header. */
#define RSHDB_API
#include "rshdb.h"
