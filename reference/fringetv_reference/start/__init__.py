"""The start of a streamed frame: from its own pixels and a coarse ω to the fields that the iteration begins with.

Apart from `gain`, which looks at a few thousand pixels beforehand, each stage takes the frame in raster order and needs
a bounded number of rows. `stages.run` has their order.
"""
