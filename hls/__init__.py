"""The iteration as hardware: DSLX sources, the Verilog made from them, and the tools that make and measure it."""
