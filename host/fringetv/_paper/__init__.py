"""The published solvers, as users call them."""
