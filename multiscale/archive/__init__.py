"""The HDF5 archive of a run."""
