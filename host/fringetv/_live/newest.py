"""A hand-over between threads that holds one item, so that nothing ever queues behind a slow taker."""

import threading
from typing import Generic, TypeVar

Item = TypeVar("Item")


class Newest(Generic[Item]):
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self.item: Item | None = None
        self.closed = False

    def put(self, item: Item) -> None:
        with self._changed:
            self.item = item
            self._changed.notify_all()

    def close(self) -> None:
        """Nothing more will be put."""
        with self._changed:
            self.closed = True
            self._changed.notify_all()

    def after(self, seen: Item | None, timeout: float) -> Item | None:
        """The newest item, once it is another than `seen`; None if none comes in time, or none ever will."""
        with self._changed:
            self._changed.wait_for(lambda: self.item is not seen or self.closed, timeout)
            return None if self.item is seen else self.item
