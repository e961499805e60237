"""From the fixed-point model's definitions and the DSLX sources to Verilog. Run `python -m hls.generator`."""
