"""Workers: threads, local processes and Dask."""
