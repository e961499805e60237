"""The order in which numbered names follow one another."""

import re
from pathlib import Path


def natural_key(name: str | Path) -> tuple[list[str | int], str]:
    """Sorts frame9 before frame10."""
    parts = re.split(r"([0-9]+)", str(name).casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], str(name)


def family(name: str | Path) -> str:
    """A pattern that is the same for all names that differ only in their numbers."""
    return re.sub(r"[0-9]+", "*", str(name))
