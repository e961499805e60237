"""The names that options accept, and the size limit. Free of heavy imports, for the command line's sake."""

BACKENDS = ("auto", "cpu", "fpga", "sim", "fixed", "reference")
SOLVERS = ("streaming", "alm", "lagged-diffusivity", "gradient-descent")
MAX_PIXELS = 2**29  # 537 megapixels: twice the largest machine-vision sensors
