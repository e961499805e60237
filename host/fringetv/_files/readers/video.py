"""Video files, through PyAV."""

import struct
from pathlib import Path
from typing import BinaryIO

from fringetv._errors import FileError
from fringetv._files.decoded import timed_frames
from fringetv._files.faults import require
from fringetv._files.reading import Frames, Reading
from fringetv._files.recognise import VIDEO_CONTAINERS, head, matching
from fringetv._frames import MAX_PIXELS


def frames(path: Path, reading: Reading) -> Frames:
    av = require("av", "video")
    kind = matching(VIDEO_CONTAINERS, head(path))
    # An absolute path, or FFmpeg would take "rtsp:1.avi" for an address.
    options = {"format": kind, "options": {"max_pixels": str(MAX_PIXELS)}, "metadata_errors": "replace"}
    with av.open(str(path.absolute()), **options) as container:
        if not container.streams.video:
            raise FileError("it holds no video")
        stream = container.streams.best("video")
        if len(container.streams.video) > 1:
            reading.note(f"it holds {len(container.streams.video)} videos; stream {stream.index} was read")
        reading.check_size(stream.height or 1, stream.width or 1)
        # Decoders otherwise paint over damage with pieces of other frames.
        stream.codec_context.options = {"err_detect": "crccheck+explode", "max_pixels": str(MAX_PIXELS)}
        reading.count = stream.frames or None
        reading.rate = float(stream.average_rate or stream.guessed_rate or 0) or None
        for stored, time in timed_frames(container, stream, reading):
            reading.time = time
            yield stored
    with path.open("rb") as file:
        if _promised_size(file, kind) > path.stat().st_size:  # FFmpeg takes a cut for the end
            raise FileError("the file is truncated")


def _promised_size(file: BinaryIO, kind: str | None) -> int:
    """Where the container's outermost chunks say that the file ends; less where they do not say."""
    end = 0
    while len(start := file.read(16)) == 16:
        if kind == "avi" and start.startswith(b"RIFF") and start[4:8] != b"\xff" * 4:
            length = 8 + struct.unpack_from("<I", start, 4)[0]
        elif kind == "mov" and start[4:8].isalnum():
            short, long = struct.unpack(">I4xQ", start)
            length = long if short == 1 else short
        elif kind == "matroska" and start.startswith((b"\x1a\x45\xdf\xa3", b"\x18\x53\x80\x67")):
            width = 9 - start[4].bit_length()
            unknown = 2 ** (7 * width) - 1
            size = int.from_bytes(start[4 : 4 + width], "big") & unknown
            length = 0 if size == unknown else 4 + width + size
        else:
            break
        if not 0 < length < 2**62:
            break
        end = file.seek(end + length)
    return end
