"""Trains the networks of `fringetv_reference.network` on simulated fringes. Nothing here reads a recorded frame."""
