"""What a reader is told, what it tells back, and the limit that it keeps to."""

from collections.abc import Generator
from dataclasses import dataclass, field

import numpy as np

from fringetv._errors import FileError
from fringetv._frames import MAX_PIXELS

Frames = Generator[np.ndarray | FileError, None, None]
MAX_CHANNELS = 16


@dataclass
class Reading:
    variable: str | None = None
    frame_axis: int | None = None
    is_mask: bool = False
    variables: int = 1  # how many of the file's variables are read, one after another
    count: int | None = None  # of frames; set by the reader before its first, where the header tells
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        """Keep, for the user, a choice that was made for them."""
        if text not in self.notes:
            self.notes.append(text)


def check_size(height: int, width: int, channels: int = 1) -> None:
    """Refuse a frame from its header, before anything is allocated for it."""
    if int(height) * int(width) > MAX_PIXELS:
        raise FileError(f"a frame of {width} × {height} pixels is over the limit of {MAX_PIXELS:,} pixels")
    if channels > MAX_CHANNELS:
        raise FileError(f"{channels} channels a pixel is over the limit of {MAX_CHANNELS}")
    if min(height, width, channels) < 1:
        raise FileError(f"the frame is empty ({width} × {height} pixels)")
