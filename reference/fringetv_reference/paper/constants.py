"""The values that the paper's experiments use."""

FIDELITY = 10.0  # λ
PENALTY = 11.5  # r
SMOOTHING = 1e-3  # β
TOLERANCE = 1e-5  # ε
