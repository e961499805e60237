"""A command's frames, and what goes with them: a reference, a mask, a crop and a pupil."""

import argparse
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from fringetv._cli.options import demodulator_options
from fringetv._errors import SettingsError
from fringetv._files.atomic import check_output
from fringetv._files.colour import ChannelPicker
from fringetv._files.faults import printable
from fringetv._files.listing import list_files
from fringetv._files.read import Recording, read_frame, read_mask
from fringetv._files.reading import Reading
from fringetv._window import Window


class Inputs:
    """A flag that a command lacks counts as not given."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._flags = flags = vars(arguments)
        self.aids = {name: flags[name] for name in ("reference", "mask") if flags[name] is not None}
        if "" in self.aids.values():
            raise SettingsError("a file's name is empty")
        self.window = Window(flags.get("roi"), flags.get("pupil"))

    @cached_property
    def aid_files(self) -> list[Path]:
        return [entry.path for source in self.aids.values() for entry in list_files([source], Reading())[0]]

    def reading(self) -> Reading:
        return Reading(
            self._flags.get("frame_axis"), raw=self._flags.get("raw"), window=self.window, to_demodulate=True
        )

    def picker(self) -> ChannelPicker:
        return ChannelPicker(self._flags.get("channel"))

    @contextmanager
    def recording(self, sources: Sequence[str], outputs: Iterable[str | None], **how: Any) -> Iterator[Recording]:
        """Once `check_output`, told `how`, is sure that the `outputs` can be written and replace no input."""
        with Recording(sources, self.picker(), self.reading(), self.aid_files) as recording:
            for output in filter(None, outputs):
                check_output(output, [*recording.files, *self.aid_files], **how)
            yield recording

    def aid_arrays(self, picker: ChannelPicker, notes: list[str]) -> dict[str, np.ndarray]:
        """By the names of `Demodulator`'s options."""
        arrays = {}
        if "reference" in self.aids:
            arrays["reference"] = read_frame(self.aids["reference"], picker, notes, self.reading())
        if "mask" in self.aids:
            arrays["mask"] = read_mask(self.aids["mask"], notes, self.reading())
        return arrays

    def report(self) -> dict[str, Any]:
        """For a result's settings."""
        files = {f"{name}_file": printable(source) for name, source in self.aids.items()}
        return files | self.window.report() | ({"job": self._flags["job"]} if "job" in self._flags else {})


@contextmanager
def opened(arguments: argparse.Namespace, outputs: Iterable[str | None]) -> Iterator[tuple[Recording, dict[str, Any]]]:
    """The recording, and `Demodulator`'s options for it."""
    inputs, notes = Inputs(arguments), list[str]()
    with inputs.recording(arguments.frames, outputs) as recording:
        given = recording.reading.options() | demodulator_options(arguments)
        yield recording, given | inputs.aid_arrays(recording.picker, notes)
    for note in (*recording.notes, *notes):
        print(f"fringetv: {note}", file=sys.stderr)
