"""From a frame to a problem and its start. The energy is not convex, so this decides the result."""
