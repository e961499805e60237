"""A board in software: the Verilated core, its DMA engines and its memory, behind a `pynq.Device`."""
