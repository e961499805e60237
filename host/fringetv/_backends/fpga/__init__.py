"""The PYNQ driver of the core. It runs unchanged on a board and on the simulated device."""
