"""Work that is shared out among threads, the caller's among them."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise
from typing import Any


def spans(size: int, count: int) -> list[tuple[int, int]]:
    """So many even parts of a range."""
    return list(pairwise(size * index // count for index in range(count + 1)))


class Threads:
    """Not numba's: its OpenMP layer aborts after a fork, and its fallback when it is called twice at once."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._pool = ThreadPoolExecutor(max(count - 1, 1), "fringetv-cpu")

    def begin(self, job: Callable[..., None], parts: Sequence[Iterable[Any]]) -> Callable[[], None]:
        """Set the other threads to call `job` on each part. What is given back does the parts left, and waits."""
        waiting = iter(parts)

        def work() -> None:
            for part in waiting:
                job(*part)

        others = [self._pool.submit(work) for _ in range(min(self.count, len(parts)) - 1)]

        def finish() -> None:
            try:
                work()
            finally:
                wait(others)
            for other in others:
                other.result()

        return finish

    def run(self, job: Callable[..., None], parts: Sequence[Iterable[Any]]) -> None:
        self.begin(job, parts)()

    def close(self) -> None:
        self._pool.shutdown()
