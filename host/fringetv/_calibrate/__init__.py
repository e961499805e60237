"""From a first frame to its own start, and to a `Calibration` for the frames after it. `steps.calibrate` does both.

A constant in this folder that gives no other reason was chosen for the least error in `benchmarks/accuracy.py`: on its
generated scenes, and on the three recorded frames that docs/accuracy.md names.
"""
