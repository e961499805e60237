"""The start that a network gives, in integers from the camera's codes on. `training/` makes its weights.

Each stage takes the frame in raster order and needs a bounded number of rows. `stages.run` has their order.
"""
