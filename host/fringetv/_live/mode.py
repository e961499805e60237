"""What the user asks of a camera."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Mode:
    """None leaves a setting as the camera has it."""

    rate: float | None = None  # frames a second
    size: tuple[int, int] | None = None  # width, height
    pixel_format: str | None = None
    exposure: float | None = None  # microseconds
    gain: float | None = None  # in the camera's own unit
