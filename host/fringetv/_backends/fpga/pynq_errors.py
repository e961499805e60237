"""pynq raises many kinds of exception, and warns about its own dependencies. Users get one kind, and no noise."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from fringetv._errors import BackendError


@contextmanager
def reporting(failure: str, advice: str = "") -> Iterator[None]:
    """Raise whatever goes wrong within as a BackendError that begins with `failure`."""
    try:
        yield
    except BackendError:
        raise
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise BackendError(f"{failure} ({cause})" + (f": {advice}" if advice else "")) from error


def import_pynq() -> None:
    with reporting("pynq cannot be imported", "pip install 'fringetv[fpga]'"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import_module("pynq.lib")
