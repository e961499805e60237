"""Rate, latency and counts of a run, in memory that does not grow with it."""

import math
import threading
from collections import deque
from statistics import median
from typing import Any

import numpy as np

WINDOW = 2.0  # seconds that the current rate and latency look back
_BIN = 1.01  # the ratio between neighbouring latencies in the histogram
_SHORTEST_MS, _BINS = 0.01, 2000  # up to 73 minutes


class Figures:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._recent: deque[tuple[float, float]] = deque()  # of good frames: when each was done, and its latency in ms
        self._histogram = np.zeros(_BINS, np.int64)
        self._counts = {"frames": 0, "bad": 0, "dropped": 0, "cold_starts": 0}

    def count_good(self, arrived: float, done: float, cold: bool) -> None:
        latency = 1e3 * (done - arrived)
        with self._lock:
            if self._counts["frames"]:  # the first frame waits for the solver to be loaded, or even compiled
                self._histogram[min(round(math.log(max(latency / _SHORTEST_MS, 1), _BIN)), _BINS - 1)] += 1
            self._counts["frames"] += 1
            self._counts["cold_starts"] += cold
            self._recent.append((done, latency))
            while len(self._recent) > 2 and self._recent[1][0] < done - WINDOW:
                self._recent.popleft()

    def count_bad(self) -> None:
        with self._lock:
            self._counts["bad"] += 1

    def count_dropped(self, frames: int) -> None:
        with self._lock:
            self._counts["dropped"] += frames

    def read(self, now: float) -> dict[str, Any]:
        with self._lock:
            recent, counts, below = list(self._recent), dict(self._counts), self._histogram.cumsum()
        return {
            "fps": round(_rate([done for done, _ in recent], now), 2),
            "latency_ms": round(median(latency for _, latency in recent[1:] or recent), 2) if recent else None,
            "latency_p50_ms": _quantile(below, 0.5),
            "latency_p99_ms": _quantile(below, 0.99),
            **counts,
        }


def _rate(times: list[float], now: float) -> float:
    """It falls to zero when frames stop coming, yet is right for a solver that takes longer than the window."""
    if len(times) < 2 or times[-1] == times[0]:
        return 0.0
    interval, silence = (times[-1] - times[0]) / (len(times) - 1), now - times[-1]
    if silence > max(WINDOW, 2 * interval):
        return 0.0
    return (len(times) - 1) / (times[-1] - times[0] + max(silence - 2 * interval, 0))


def _quantile(below: np.ndarray, share: float) -> float | None:
    return round(_SHORTEST_MS * _BIN ** int(np.searchsorted(below, share * below[-1])), 2) if below[-1] else None
