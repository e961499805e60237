"""The `cpu` backend: the stages of `fringetv_reference`, compiled by numba and run on all cores."""
