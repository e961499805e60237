"""Tell a file's kind from its first bytes."""

import re
from pathlib import Path

from fringetv._errors import FileError
from fringetv._files.compressed import opened, plain_name
from fringetv._files.faults import cause

_HDF5 = b"\x89HDF\r\n\x1a\n"
# FFmpeg is always told the container: left to guess, it also follows playlists to other files and hosts.
VIDEO_CONTAINERS = {
    "avi": rb"RIFF....AVI ",
    "mov": rb"\x00...(ftyp(?!hei|mif|avif|crx)|moov|wide|free)|....mdat",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "mpeg": rb"\x00\x00\x01\xba",
    "mpegts": rb"G\x40[\x00\x11].{185}(G.{187}){3}|....G\x40[\x00\x11].{185}(....G.{187}){3}",
    "asf": rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11",
    "flv": rb"FLV\x01",
    "ogg": rb"OggS\x00",
    "nut": rb"nut/multimedia container\x00",
    "yuv4mpegpipe": rb"YUV4MPEG2 ",
}
PICTURES = {
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "BMP": rb"BM.{12}[\x0c-\x7c]\x00\x00\x00",
    "GIF": rb"GIF8[79]a",
    "WEBP": rb"RIFF....WEBP",
    "PPM": rb"P[14]\s+(#[^\r\n]*\s+)*\d+\s+\d+\s",
}
_READERS = {
    "picture": b"|".join(PICTURES.values()),
    "netpbm": rb"P[2356]\s+(#|\d+\s)|Pf\s+(#[^\r\n]*\s+)*\d+\s+\d+\s",
    "tiff": rb"II[*+]\x00|MM\x00[*+]",
    "npy": rb"\x93NUMPY",
    "npz": rb"PK\x03\x04|PK\x05\x06",
    "hdf5": rb"MATLAB 7\.3 MAT|(|.{512}|.{1024}|.{2048}|.{4096})" + re.escape(_HDF5),
    "matlab": rb".{124}(\x00\x01IM|\x01\x00MI)",
    "video": b"|".join(VIDEO_CONTAINERS.values()),
    "fits": rb"SIMPLE  = +T",
    "dm": rb"\x00\x00\x00(\x03.{4}|\x04.{8})\x00\x00\x00\x01",
    "mrc": rb".{208}MAP[ \x00][\x00\x11\x44]",
    "spe": rb".{2996}\x67\x45\x23\x01",
}
_UNSIGNED = {".mat": "matlab", ".mrc": "mrc", ".mrcs": "mrc", ".spe": "spe"}  # their early versions have no signature


class UnknownKindError(FileError):
    """The file may yet be pixels without a header."""


def head(path: Path) -> bytes:
    """Of what the file packs, if it is a compressed one."""
    with opened(path) as file:
        try:
            return file.read(8192)
        except Exception as error:
            raise FileError(cause(error)) from error


def matching(signatures: dict[str, bytes], start: bytes) -> str | None:
    return next((name for name, signature in signatures.items() if re.match(signature, start, re.DOTALL)), None)


def text_encoding(start: bytes) -> str | None:
    """The encoding of a file that starts so, or None if it is not text. Numbers read alike in all 8-bit code pages."""
    if start.startswith((b"\xff\xfe\x00\x00", b"\x00\x00\xfe\xff")):
        return "utf-32"
    if start.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "utf-16"
    for encoding in ("utf-8-sig", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
        text = start.decode(encoding, "replace")
        if not re.search(r"[\x00-\x08\x0e-\x19]", text) and 4 * sum(map(str.isascii, text)) > len(text):
            return encoding
    return None


def reader_name(path: Path) -> str:
    """The module of `readers` that reads `path`."""
    if path.exists() and not path.is_file():  # opening a pipe would wait for ever
        raise FileError("this is not a regular file")
    start = head(path)
    if not start:
        raise FileError("the file is empty")
    if name := matching(_READERS, start):
        return name
    if (encoding := text_encoding(start)) and not _is_pixels(start.decode(encoding, "replace")):
        return "table"
    if name := _UNSIGNED.get(plain_name(path).suffix.lower()):
        return name
    raise UnknownKindError(
        "this is no image, array, table or video that fringetv knows; save it as TIFF, PNG or NPY, or if it is pixels "
        "without a header, give --raw WxH:DTYPE"
    )


def _is_pixels(text: str) -> bool:
    """Eight-bit pixels above 31 are all letters, but make no lines and few numbers."""
    numeric = len(re.findall(r"[-+.,;:|\s\d]|nan|inf", text, re.IGNORECASE))
    return len(text) > 1000 and not re.search(r"[\r\n]", text) and 2 * numeric < len(text)
