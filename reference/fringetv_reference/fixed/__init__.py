"""The streaming iteration in fixed point: the hardware's specification, bit for bit.

`formats` and `tables` hold the constants, `datapath` the iteration, `convert` the way in from floats and out again,
and `word` the layout of a pixel in memory.
"""
