"""The exceptions and the warning that fringetv raises on purpose."""


class FringeError(Exception):
    """Base of every error that fringetv raises on purpose. Its text is one line that names the cause."""


class FrameError(FringeError, ValueError):
    """A frame, reference or mask has a shape, type or values that cannot be demodulated."""


class NoFringesError(FrameError):
    """The frame holds no fringes with a carrier: it is flat, only noise, or its fringes are closed."""


class SettingsError(FringeError, ValueError):
    """An option is out of range, or contradicts another."""


class FileError(FringeError, OSError):
    """A file cannot be read or written."""


class BackendError(FringeError, RuntimeError):
    """The named backend cannot run here, or failed while running."""


class FallbackWarning(UserWarning):
    """A slower path is running in place of the one that was wanted."""
