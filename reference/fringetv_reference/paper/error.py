"""The paper's measure of error."""

import numpy as np


def normalized_error(first: np.ndarray, second: np.ndarray) -> float:
    """Q = ‖μ − ν‖ / (‖μ‖ + ‖ν‖): 0 for equal signals, two zero signals included, and 1 for opposite ones."""
    mu, nu = np.asarray(first, np.float64), np.asarray(second, np.float64)
    size = np.linalg.norm(mu) + np.linalg.norm(nu)
    return float(np.linalg.norm(mu - nu) / size) if size else 0.0
