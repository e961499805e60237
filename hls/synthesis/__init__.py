"""What the core takes of an FPGA and how fast it runs, by open tools. Run `python -m hls.synthesis`."""
