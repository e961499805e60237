"""Frames in, results out. Start at `read`, `write` and `load`; the rest serves those three."""
