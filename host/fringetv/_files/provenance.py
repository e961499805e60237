"""Know fringetv's own results and plots, so that a second run does not take the first one's output for frames."""

from pathlib import Path

from fringetv._files.recognise import head

# Each is within the first 8 kB of the files that hold it.
MARK = "fringetv result"
_NPZ_MARK = b"format_version.npy"


def made_by_fringetv(path: Path) -> bool:
    try:
        start = head(path)
    except OSError:
        return False
    if start.startswith(b"PK"):
        return start[30:].startswith(_NPZ_MARK)
    return MARK.encode() in start
