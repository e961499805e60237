"""From the fields that a backend gives to what the user reads: edges, unwrapping, units, measurement."""
