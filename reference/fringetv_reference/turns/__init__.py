"""Whole turns: unwrapping a frame that was calibrated on, and counting on from there, on a coarse copy."""
