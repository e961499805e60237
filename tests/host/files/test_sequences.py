"""Folders, patterns, multi-page TIFF and video: every frame, in order."""

import os
import sys
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import fringetv
from fringetv import FileError
from fringetv._files.read import Recording, read_frame


def everything(source, **options):
    with Recording(source, **options) as recording:
        assert recording.is_sequence
        return np.array([frame.pixels() for frame in recording])


def save_folder(movie, numbers=(1, 2, 9, 10, 11, 100)):
    Path("run [1]").mkdir()
    for number, frame in zip(numbers, movie, strict=True):
        Image.fromarray(frame).save(f"run [1]/f{number}.png")
    return Path("run [1]")


def save_video(name, frames, codec, pixel_format, source_format="gray", rotation=0, **options):
    with av.open(name, "w", options=options) as container:
        stream = container.add_stream(codec, 25)
        stream.height, stream.width = frames[0].shape[:2]
        stream.pix_fmt, stream.options = pixel_format, {"qmin": "1", "qmax": "1"}
        if rotation:
            stream.set_display_rotation(rotation)
        for frame in frames:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(np.ascontiguousarray(frame), source_format)))
        container.mux(stream.encode())


def test_folder_pattern_and_shell_expansion_are_in_natural_order(movie):
    folder = save_folder(movie)
    (folder / "notes.txt").write_text("1 2 3")
    (folder / "Thumbs.db").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(99))
    (folder / "._f1.png").write_bytes(bytes(99))
    for source in (folder, "run*/*.png", sorted(folder.glob("f*.png"))):
        np.testing.assert_array_equal(everything(source), movie)


def test_unlike_names_keep_the_order_given(movie):
    np.save("before.npy", movie[0])
    np.save("after.npy", movie[1])
    np.testing.assert_array_equal(everything(["before.npy", "after.npy"]), movie[:2])


def test_reference_in_the_folder_is_a_frame_only_if_numbered_as_one(movie):
    folder = save_folder(movie)
    Image.fromarray(movie[0]).save(folder / "empty.png")
    np.testing.assert_array_equal(everything(folder, besides=[folder / "empty.png", folder / "f1.png"]), movie)


def test_folder_of_tables_with_a_preview(movie):
    for index, frame in enumerate(movie):
        np.savetxt(f"{index}.csv", frame, "%d", ",")
    Image.fromarray(movie[0]).save("preview.png")
    np.testing.assert_array_equal(everything("."), movie)


def test_folder_with_each_frame_twice_is_refused(movie):
    Image.fromarray(movie[0]).save(save_folder(movie) / "f1.jpg")
    with pytest.raises(FileError, match="f1 in several formats"):
        Recording("run [1]")


def test_damaged_file_keeps_its_place(movie):
    (save_folder(movie) / "f9.png").write_bytes(b"")
    frames = list(Recording("run [1]"))
    with pytest.raises(FileError, match="empty"):
        frames[2].pixels()
    np.testing.assert_array_equal(frames[3].pixels(), movie[3])


def by_pillow(name, movie):
    Image.fromarray(movie[0]).save(name, save_all=True, append_images=list(map(Image.fromarray, movie[1:])))


def channels(movie):
    return np.stack([movie * 0, movie], axis=1)


PAGES = {
    "plain.tif": tifffile.imwrite,
    "pillow.tif": by_pillow,
    "animated.png": by_pillow,
    "animated.gif": by_pillow,
    "imagej.tif": lambda name, movie: tifffile.imwrite(name, movie, imagej=True),
    "imagej_one_page.tif": lambda name, movie: tifffile.imwrite(name, movie, imagej=True, truncate=True),
    "one_page.tif": lambda name, movie: tifffile.imwrite(name, movie, truncate=True),
    "hyperstack.tif": lambda name, m: tifffile.imwrite(name, channels(m), imagej=True, metadata={"axes": "TCYX"}),
    "a.ome.tif": lambda name, m: tifffile.imwrite(name, channels(m).swapaxes(0, 1), metadata={"axes": "CTYX"}),
    "a.pgm": lambda name, movie: Path(name).write_bytes(b"".join(b"P5 62 45 255\n" + f.tobytes() for f in movie)),
}


@pytest.mark.parametrize("name", PAGES)
def test_pages(name, movie):
    PAGES[name](name, movie)
    np.testing.assert_array_equal(everything(name), movie)
    with pytest.raises(FileError, match="several frames"):
        read_frame(name)


@pytest.mark.parametrize("name", PAGES)
@pytest.mark.parametrize("share", [0.3, 0.7, 0.985])
def test_truncated_pages_never_pass_for_a_shorter_recording(name, share, movie):
    PAGES[name](name, movie)
    os.truncate(name, int(share * Path(name).stat().st_size))
    with pytest.raises(FileError, match="truncated"):
        [frame.pixels() for frame in Recording(name)]


VIDEOS = [
    ("raw.avi", "rawvideo", "gray", 0),
    ("bgr.avi", "rawvideo", "bgr24", 0),
    ("lossless.mkv", "ffv1", "gray", 0),
    ("mjpeg.avi", "mjpeg", "yuvj420p", 12),
    ("a.mp4", "mpeg4", "yuv420p", 12),
    ("a.ts", "mpeg2video", "yuv420p", 12),
    ("a.y4m", "rawvideo", "gray", 0),
]


@pytest.mark.parametrize(("name", "codec", "pixel_format", "tolerance"), VIDEOS)
def test_video(name, codec, pixel_format, tolerance, movie):
    save_video(name, movie[:, :44], codec, pixel_format)
    stored = 16 + 219 / 255 * movie if pixel_format == "yuv420p" else movie.astype(int)  # as the encoder scaled it
    np.testing.assert_allclose(everything(Path(name).rename("video")), stored[:, :44], atol=tolerance)


@pytest.mark.parametrize(("name", "codec", "pixel_format", "_"), VIDEOS[:5])
def test_truncated_video(name, codec, pixel_format, _, movie):
    save_video(name, movie[:, :44], codec, pixel_format, **({"movflags": "faststart"} if "mp4" in name else {}))
    os.truncate(name, int(0.9 * Path(name).stat().st_size))
    with pytest.raises(FileError, match="truncated"):
        list(Recording(name))


@pytest.mark.parametrize("pixel_format", ["gray12le", "gray14le", "gray16le"])
def test_deep_video_keeps_its_counts(pixel_format, movie):
    counts = movie.astype(np.uint16) * 15 + 1
    save_video("deep.mkv", counts, "ffv1", pixel_format, pixel_format)
    np.testing.assert_array_equal(everything("deep.mkv"), counts)


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_rotated_video_is_upright(turns, movie):
    save_video("phone.mov", movie, "png", "gray", rotation=90 * turns)  # anticlockwise, as FFmpeg counts
    np.testing.assert_array_equal(everything("phone.mov"), np.rot90(movie, turns, axes=(1, 2)))


def save_planes(name, pixel_format, planes, count=2):
    """A video that holds exactly these bytes."""
    with av.open(name, "w") as container:
        stream = container.add_stream("rawvideo", 25, width=64, height=44, pix_fmt=pixel_format)
        for number in range(count):
            packet = av.Packet(b"".join(plane.tobytes() for plane in planes))
            packet.stream, packet.pts, packet.dts, packet.time_base = stream, number, number, Fraction(1, 25)
            container.mux(packet)


CODES = (np.arange(44 * 64).reshape(44, 64) * 7 % 256).astype(np.uint8)  # all of them, which a screen would clip
DEEP, NEUTRAL = CODES.astype("<u2") * 4 + 1, np.full_like(CODES, 128)
SENSORS = {
    "yuyv422": (CODES, [np.dstack([CODES, NEUTRAL])]),
    "uyvy422": (CODES, [np.dstack([0 * NEUTRAL, CODES])]),
    "nv12": (CODES, [CODES, NEUTRAL[:22]]),
    "yuv420p": (CODES, [CODES, NEUTRAL[:22]]),
    "yuv422p10le": (DEEP, [DEEP, 0 * DEEP + 512]),
    "gbrp10le": (DEEP, [DEEP] * 3),
    "bayer_rggb8": (CODES, [CODES]),
    "bayer_gbrg16le": (DEEP, [DEEP]),
    "bayer_bggr16be": (DEEP, [DEEP.astype(">u2")]),
}


@pytest.mark.parametrize("pixel_format", SENSORS)
def test_video_gives_the_sensors_own_values(pixel_format):
    expected, planes = SENSORS[pixel_format]
    save_planes("camera.nut", pixel_format, planes)
    found = everything("camera.nut")
    assert found.dtype == expected.dtype
    np.testing.assert_array_equal(found, [expected] * 2)


def test_yuv_in_colour_is_not_stretched_either():
    chroma = NEUTRAL.copy()
    chroma[:, 57::2] = 200  # red, at the right edge
    save_planes("camera.avi", "yuyv422", [np.dstack([CODES, chroma])])
    colours = next(iter(Recording("camera.avi"))).channels().astype(int)
    np.testing.assert_array_equal(colours[:, :48], np.dstack([CODES[:, :48]] * 3))
    assert np.median(colours[:, 60:, 0] - colours[:, 60:, 2]) > 50


@pytest.mark.parametrize("name", ["fast.mkv", "fast.avi", "fast.mov"])
def test_each_frame_of_a_video_keeps_its_time(name, command, movie):
    numbers = np.array([0, 1, 2, 3, 8, 9])  # at 400 a second, which Matroska's milliseconds cannot hold
    movie[2] = 0
    with av.open(name, "w") as container:
        stream = container.add_stream("png" if "mov" in name else "ffv1", 400, width=62, height=45, pix_fmt="gray")
        for number, pixels in zip(numbers, movie, strict=True):
            frame = av.VideoFrame.from_ndarray(pixels, "gray")
            frame.pts = int(number)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    assert command(name, "-o", "out.h5", "--backend", "reference")[0] == 0
    fringetv.save("again.tif", fringetv.load("out.h5"))
    for saved in ("out.h5", "again.tif"):
        np.testing.assert_allclose(fringetv.load(saved).times, numbers / 400, atol=1e-9)
        assert fringetv.load(saved, frame=4).settings["time"] == 0.02 and list(fringetv.load(saved).errors) == [2]


def test_missing_av_says_what_to_install(movie, monkeypatch):
    save_video("a.avi", movie, "rawvideo", "gray")
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(FileError, match="pip install av"):
        Recording("a.avi")


def test_a_pipe_is_refused_and_not_waited_for():
    os.mkfifo("pipe.png")
    with pytest.raises(FileError, match="not a regular file"):
        Recording("pipe.png")


@pytest.mark.parametrize("name", ["pillow.tif", "animated.png", "a.pgm"])
@given(place=st.integers(0, 300), byte=st.integers(0, 255))
def test_a_damaged_header_gives_frames_or_a_file_error(name, place, byte, movie):
    PAGES[name](name, movie[:2])
    data = bytearray(Path(name).read_bytes())
    data[place] = byte
    Path(name).write_bytes(data)
    try:
        assert {frame.pixels().ndim for frame in Recording(name)} == {2}
    except FileError as error:
        assert len(str(error).splitlines()) == 1
