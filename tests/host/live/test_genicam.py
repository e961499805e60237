"""Aravis's own camera, which runs inside the process, stands in for a GigE Vision or USB3 Vision one."""

import ctypes
import os
import re
import signal
import threading
from ctypes import c_char_p, c_int, c_uint32, c_uint64, c_void_p
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

import fringetv
from fringetv import FileError
from fringetv._cli.main import main
from fringetv._files.colour import ChannelPicker
from fringetv._live import aravis, genicam
from fringetv._live.source import open_source

Fill = ctypes.CFUNCTYPE(None, c_void_p, c_void_p, c_uint32, c_uint32, c_uint32)
WIDTH, PIXEL_FORMAT, PERIOD = 0x100, 0x128, 0x138  # its registers
MONO_12P, MONO_12_PACKED, MONO_10 = 0x010C0047, 0x010C0006, 0x01100003
Y, X = np.indices((48, 64))


def function(name, *types, library=aravis.LIBRARY):
    return ctypes.CFUNCTYPE(*types)((name, aravis.library(library)))


def fringes(top, number=0):
    return np.rint(top * (0.5 + 0.4 * np.cos(0.8 * X + 1.2 * (Y >= 24) + 0.02 * number))).astype("<u2")


class Camera:
    """Sends `picture(number)`, and then calls `after(number, buffer)`."""

    def __init__(self):
        self.picture, self.after = lambda number: fringes(255, number).astype(np.uint8), lambda *_: None
        self.sent, self.settings, self._fill = 0, None, Fill(self._send)

    def attach(self, camera):
        self.device = aravis.call("arv_camera_get_device", camera)
        self.fake = function("arv_fake_device_get_fake_camera", c_void_p, c_void_p)(self.device)
        function("arv_fake_camera_set_fill_pattern", None, c_void_p, Fill, c_void_p)(self.fake, self._fill, None)
        return camera

    def write(self, register, value):
        function("arv_fake_camera_write_register", c_int, c_void_p, c_uint32, c_uint32)(self.fake, register, value)

    def lose_control(self):
        function("g_signal_emit_by_name", None, c_void_p, c_char_p, library="gobject-2.0")(self.device, b"control-lost")

    def reset(self):
        """Its frames pause for most of a second, and it forgets its format."""
        self.write(PERIOD, 800_000)
        self.write(PIXEL_FORMAT, 0)

    def _send(self, buffer, _, exposure, gain, _format):
        data = self.picture(self.sent).tobytes()
        ctypes.memmove(aravis.call("arv_buffer_get_data", buffer, None), data, len(data))
        function("arv_buffer_set_timestamp", None, c_void_p, c_uint64)(buffer, 10**12 + self.sent * 10**6)
        self.settings, self.sent = (exposure, gain), self.sent + 1
        self.after(self.sent - 1, buffer)


@pytest.fixture(scope="module")
def offline(tmp_path_factory):
    """Discovery is off before anything else, so that nothing is sent to the network. The camera gets more formats."""
    try:
        disable = function("arv_disable_interface", None, c_char_p)
    except FileError as error:
        pytest.skip(str(error))
    for index in range(function("arv_get_n_interfaces", c_int)()):
        disable(function("arv_get_interface_id", c_char_p, c_int)(index))
    aravis.call("arv_enable_interface", b"Fake")
    fake = function("arv_fake_camera_new", c_void_p, c_char_p)(b"1")
    size = ctypes.c_size_t()
    xml = function("arv_fake_camera_get_genicam_xml", c_void_p, c_void_p, c_void_p)(fake, ctypes.byref(size))
    formats = {"Mono12p": MONO_12P, "Mono12Packed": MONO_12_PACKED, "Mono10": MONO_10, "YUV422Packed": 0x0210001F}
    entries = "".join(f'<EnumEntry Name="{name}"><Value>{code}</Value></EnumEntry>' for name, code in formats.items())
    place = "<pValue>PixelFormatRegister"
    path = tmp_path_factory.mktemp("camera") / "camera.xml"
    path.write_text(ctypes.string_at(xml, size.value).decode().replace(place, entries + place))
    function("arv_set_fake_camera_genicam_filename", None, c_char_p)(bytes(path))


@pytest.fixture
def camera(offline, monkeypatch):
    camera, real_open = Camera(), genicam._open
    monkeypatch.setattr(genicam, "_open", lambda given: camera.attach(real_open(given)))
    monkeypatch.setattr("fringetv._live.run.SILENCE", np.inf)  # a busy machine must not add a line
    yield camera
    for thread in threading.enumerate():
        if thread.name == "fringetv-capture":  # it holds the camera, which calls back into `camera`
            thread.join(120)


def first(count, **mode):
    frames = open_source("genicam", ChannelPicker(), size=(64, 48), rate=200, **mode).frames
    taken = list(islice(frames, count))
    frames.close()
    return taken


def live(*words):
    return main(["live", "--port", "0", "--backend", "reference", *words])


def packed(pixels, *parts):
    return np.stack([part(pixels[:, ::2], pixels[:, 1::2]) for part in parts], axis=2).astype(np.uint8)


FORMATS = {
    "Mono8": (255, lambda pixels: pixels.astype(np.uint8)),
    "bayerrg8": (255, lambda pixels: pixels.astype(np.uint8)),
    "Mono10": (1023, lambda pixels: pixels),
    "Mono12p": (4095, lambda p: packed(p, lambda a, _: a, lambda a, b: a >> 8 | b << 4, lambda _, b: b >> 4)),
    "Mono12Packed": (4095, lambda p: packed(p, lambda a, _: a >> 4, lambda a, b: a & 15 | b << 4, lambda _, b: b >> 4)),
    "Mono16": (65535, lambda pixels: pixels),
    "RGB8": (255, lambda pixels: np.dstack([0 * pixels, pixels, 0 * pixels]).astype(np.uint8)),
}


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_gives_the_sensors_values(camera, name):
    top, encode = FORMATS[name]
    camera.picture = lambda number: encode(fringes(top, number))
    frames = first(3, pixel_format=name)
    np.testing.assert_array_equal([frame.pixels() for frame in frames], [fringes(top, number) for number in range(3)])
    assert [frame.time for frame in frames] == [0, 0.001, 0.002]


def test_a_camera_that_was_left_in_colour_is_put_in_grey(camera, monkeypatch):
    attach = camera.attach
    monkeypatch.setattr(camera, "attach", lambda each: (attach(each), camera.write(PIXEL_FORMAT, 0x0210001F))[0])
    np.testing.assert_array_equal(first(1)[0].stored, fringes(255))


def test_lost_and_damaged_frames_are_counted_across_the_counters_end(camera):
    def after(number, buffer):
        function("arv_buffer_set_frame_id", None, c_void_p, c_uint64)(buffer, [65533, 65534, 2, 5, 6][min(number, 4)])
        if number == 1:
            camera.write(WIDTH, 128)  # until this is undone, no frame fits its buffer

    camera.after, frames = after, open_source("genicam", ChannelPicker(), size=(64, 48), rate=200).frames
    good, damaged = [], []
    while len(good) < 5:
        (damaged if isinstance((frame := next(frames)).stored, FileError) else good).append(frame)
        if damaged:
            camera.write(WIDTH, 64)
    frames.close()
    assert "damaged" in str(damaged[0].stored)
    assert [frame.lost for frame in good] == [0, 0, max(2 - len(damaged), 0), 2, 0]


@pytest.mark.parametrize(("flag", "how"), [("--record", Camera.lose_control), ("--record-frames", Camera.reset)])
def test_a_camera_that_goes_away_leaves_a_whole_recording(camera, flag, how, capsys):
    def after(number, _):
        if number == 19:
            how(camera)
        if number == 2000 or (number == 39 and how is Camera.reset):  # or a failing test would never end
            os.kill(os.getpid(), signal.SIGTERM)

    camera.picture, camera.after = lambda number: fringes(65535, number), after
    flags = "--size 64x48 --fps 100 --pixel-format Mono16 --exposure 2.5ms --gain 3"
    assert live("genicam:Fake_1", flag, "run.h5", *flags.split()) == 1
    (line,) = capsys.readouterr().err.splitlines()
    kept = int(re.fullmatch(r"fringetv: genicam:Fake_1: the camera went away.*; run.h5 keeps (\d+) frames", line)[1])
    assert camera.settings == (2500, 3) and [path.name for path in Path().iterdir()] == ["run.h5"]
    if flag == "--record-frames":
        assert kept >= 20
        np.testing.assert_array_equal(list(fringetv.read("run.h5")), [fringes(65535, each) for each in range(kept)])
    else:
        last = fringetv.load("run.h5", frame=kept - 1)
        assert last.settings["frame"] >= 19 and last.settings["time"] == last.settings["frame"] / 1000
        assert np.median(last.phase[28:] - last.phase[:20]) == pytest.approx(1.2, abs=0.1)


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("genicam:Other", r"genicam:Other: the camera cannot be opened .*; Aravis finds Fake_1"),
        ("genicam --exposure 99s", r"--exposure must be from 10us to 10000000us, not 99000000us"),
        ("genicam --gain 1000", r"--gain must be from 0 to 10"),
        ("genicam --size 4000x48", r"the width must be from 1 to 2048"),
        ("genicam --pixel-format YUV422Packed", r"no readable format YUV422Packed; it offers Mono8, Mono16"),
    ],
)
def test_refusals_take_one_line(camera, words, reason, capsys):
    assert live(*words.split()) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert re.search(reason, line)


@pytest.mark.parametrize(("found", "reason"), [([], "no camera was found"), ([b"A", b"B"], "finds A, B; choose one")])
def test_without_an_id_there_must_be_one_camera(camera, found, reason, monkeypatch, capsys):
    monkeypatch.setattr(genicam, "_present", lambda: found)
    assert live("genicam") == 1 and reason in capsys.readouterr().err


def test_a_missing_library_says_how_to_install_it(monkeypatch, capsys):
    monkeypatch.setattr(aravis, "LIBRARY", "not-installed")
    monkeypatch.setattr(aravis, "_function", aravis._function.__wrapped__)
    assert live("genicam") == 1 and "apt install libaravis-0.8-0" in capsys.readouterr().err
