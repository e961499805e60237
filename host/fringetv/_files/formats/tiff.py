"""Results as an ImageJ hyperstack of float32: one channel a field, one time point a frame."""

import json
import warnings
from pathlib import Path

import numpy as np
import tifffile

from fringetv._errors import FileError
from fringetv._files.layout import FORMAT_VERSION, UNITS, Contents, Facts, check_version, frame_index
from fringetv._files.provenance import MARK
from fringetv._files.readers.tiff import quietly
from fringetv._files.spool import Spool


class Sink(Spool):
    def finish(self) -> None:
        names = list(self.dtypes)
        info = {
            "format_version": FORMAT_VERSION,
            "channels": names,
            "units": {name: UNITS[name] for name in names if name in UNITS},
            "stack": self.stack,
        }
        lines = "\n".join([json.dumps(info), *(_line(facts) for facts in self.facts())])
        frames = zip(*map(self.planes, names), strict=True)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*truncating ImageJ file")  # ImageJ's own way past 4 GB
            tifffile.imwrite(
                self.file,
                (plane.astype(np.float32) for planes in frames for plane in planes),
                shape=(self.count, len(names), *self.shape),
                dtype=np.float32,
                imagej=True,
                # Said in the description, since `made_by_fringetv` looks only at a file's start.
                metadata={"axes": "TCYX", "content": MARK, "Info": lines, "Labels": names * self.count},
            )


def _line(facts: Facts) -> str:
    return json.dumps(facts._asdict() | {"settings": json.loads(facts.settings)})


def read(path: Path, frame: int | None) -> Contents:
    with quietly(), tifffile.TiffFile(path) as tiff:
        metadata = tiff.imagej_metadata or {}
        lines = str(metadata.get("Info", "")).splitlines()
        info = json.loads(lines[0]) if lines and lines[0].startswith('{"format_version"') else {}
        check_version(info.get("format_version"))
        records = [record | {"settings": json.dumps(record["settings"])} for record in map(json.loads, lines[1:])]
        facts = [Facts(*(record[name] for name in Facts._fields)) for record in records]
        names, page, index = info["channels"], tiff.pages.first, frame_index(frame, len(facts))
        if metadata.get("images") != len(facts) * len(names) or page.dtype != np.float32 or not page.is_contiguous:
            raise FileError("another program has changed its planes since fringetv saved it")
        if page.dataoffsets[0] + len(facts) * len(names) * page.nbytes > tiff.filehandle.size:
            raise FileError("the file is truncated")
        count = len(facts) if index is None else 1
        tiff.filehandle.seek(page.dataoffsets[0] + (index or 0) * len(names) * page.nbytes)
        planes = tiff.filehandle.read_array(tiff.byteorder + "f4", count * len(names) * page.size)
    planes = planes.reshape(count, len(names), *page.shape)
    lead = slice(None) if info["stack"] and index is None else 0
    arrays = {name: planes[lead, channel] for channel, name in enumerate(names)}
    return Contents(arrays | {"valid": arrays["valid"] != 0}, facts)
