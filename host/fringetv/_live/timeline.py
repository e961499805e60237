"""Each frame's number and time within a run."""

from fringetv._files.read import Frame


class Timeline:
    """The source's own clock counts wherever it has one: frames that waited in a queue arrive all at once."""

    def __init__(self) -> None:
        self._number, self._seconds, self._interval = -1, 0.0, 0.0
        self._stamp: float | None = None  # the last that a frame had
        self._origin = 0.0

    def place(self, frame: Frame, otherwise: float) -> tuple[int, float]:
        """From 0. `otherwise` is the time of a frame whose source has no clock."""
        self._number += 1 + frame.lost
        due = otherwise if self._stamp is None else self._seconds + self._interval
        if frame.time is not None:
            if self._stamp is None or frame.time <= self._stamp:  # the first; or a video loops, or the next one begins
                self._origin = frame.time - due
            else:
                self._interval = (frame.time - self._origin - self._seconds) / (1 + frame.lost)
            self._stamp, due = frame.time, frame.time - self._origin
        self._seconds = due
        return self._number, due
