"""rshdb against its peers: `make bench`. Nothing here is a test, and no timing fails a build."""

import os

# One thread for every peer, set before any of them loads.
for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ[_name] = "1"
