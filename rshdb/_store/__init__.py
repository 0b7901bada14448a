"""Named, checksummed arrays in an HDF5 or Zarr container. Nothing here knows what the numbers mean."""
