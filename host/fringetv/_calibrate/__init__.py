"""From a first frame to its own start, and to a `Calibration` for the frames after it. `steps.calibrate` does both."""
