"""What Numba is taught, so that one kernel compiles quickly and in either precision."""
