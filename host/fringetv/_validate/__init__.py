"""Measure the fixed-point model against the float reference, and say where its error comes from."""
