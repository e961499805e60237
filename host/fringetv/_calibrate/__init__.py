"""From one frame to a `Calibration`, which plans that frame and those after it. `steps.calibrate` makes it.

A constant in this folder that gives no other reason was chosen for the least error in `benchmarks/accuracy.py`.
"""
