"""What is saved comes back whole, in every format, and is never half written."""

import json
import os
import pickle
import resource
import shutil
import signal
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st

import fringetv
from fringetv import FileError, FrameError
from fringetv._files import write
from fringetv._files.atomic import atomic_write, check_output
from fringetv._files.formats import hdf5, npz, tiff
from fringetv._files.write import ResultWriter
from fringetv._saved_result import SavedResult

every_format = pytest.mark.parametrize("name", ["out.npz", "out.tif", "out.h5"])
RELEASED = ("phase", "wrapped", "background", "modulation", "carrier_phase", "valid", "height")
FIELDS = (*RELEASED, "uncertainty")
# Written by release 0.1.0 with `record`. Never write these again: a new format version gets new files beside them.
KEPT = Path(__file__).parent / "saved"


def result(number, shape=(3, 5)):
    ramp = np.arange(shape[0] * shape[1], dtype=np.float32).reshape(shape) / 8 + number
    fields = {name: ramp + 10 * index for index, name in enumerate(FIELDS)} | {"valid": ramp % 1 > 0}
    return SavedResult(fields, 30 - number, "cpu", {"carrier": [0.125, number], "note": "λ\n=", "mask": None})


def record(name):
    with ResultWriter(name) as writer:
        writer.append_bad("no fringes", "película 0.png")
        writer.append(result(1), "película 1.png")
        writer.append(result(2), "película 2.png")


def assert_identical(found, expected):
    assert (found.shape, found.dtype) == (expected.shape, expected.dtype)
    np.testing.assert_array_equal(found, expected)


def assert_same(loaded, expected, fields=FIELDS):
    for field in fields:
        assert_identical(getattr(loaded, field), getattr(expected, field))
    assert (loaded.iterations, loaded.backend) == (expected.iterations, expected.backend)
    assert loaded.settings == expected.settings
    assert loaded.path_difference is None


def assert_is_the_recording(name, fields=FIELDS):
    whole = fringetv.load(name)
    assert whole.errors == {0: "no fringes"}
    assert whole.sources == ("película 0.png", "película 1.png", "película 2.png")
    assert whole.settings == result(1).settings
    for field in fields:
        good = [getattr(result(number), field) for number in (1, 2)]
        assert_identical(getattr(whole, field), np.stack([np.zeros_like(good[0]), *good]))
    assert_same(fringetv.load(name, frame=1), result(1), fields)
    assert_same(fringetv.load(name, frame=-1), result(2), fields)
    assert fringetv.load(name, frame=0).errors == {0: "no fringes"}


@every_format
def test_recording_comes_back(name):
    record(name)
    assert_is_the_recording(name)
    assert os.listdir() == [name]  # noqa: PTH208
    with pytest.raises(FileError, match="no frame 3"):
        fringetv.load(name, frame=3)


@pytest.mark.parametrize("suffix", ["npz", "tif", "h5"])
def test_files_of_format_1_still_open(suffix):
    assert_is_the_recording(KEPT / f"format1.{suffix}", RELEASED)


@every_format
@given(shape=st.tuples(st.integers(2, 6), st.integers(2, 6)), source=st.text(max_size=9))
def test_one_frame_comes_back(name, shape, source):
    with ResultWriter(name, stack=False) as writer:
        writer.append(result(0, shape), source)
    loaded = pickle.loads(pickle.dumps(fringetv.load(name)))
    assert_same(loaded, result(0, shape))
    assert isinstance(loaded, fringetv.Result)
    assert loaded.sources == (source,) or not source.isprintable()


def test_other_programs_see_the_documented_layouts():
    for name in ("out.npz", "out.tif", "out.h5"):
        record(name)
    with np.load("out.npz", allow_pickle=False) as saved:
        assert set(saved) == {*FIELDS, "format_version", "iterations", "backend", "settings", "source", "error"}
        assert saved["format_version"] == 1
        assert saved["iterations"].tolist() == [0, 29, 28]
        assert json.loads(saved["settings"][2]) == result(2).settings
    with tifffile.TiffFile("out.tif") as saved:
        assert (saved.series[0].kind, saved.series[0].axes, saved.series[0].dtype) == ("imagej", "TCYX", np.float32)
        assert tuple(saved.imagej_metadata["Labels"][:8]) == FIELDS
        np.testing.assert_array_equal(saved.asarray()[2, 0], result(2).phase)
    with h5py.File("out.h5") as saved:
        assert (saved.attrs["format_version"], saved["height"].attrs["units"]) == (1, "nm")
        assert saved["phase"].shape == (3, 3, 5)


@every_format
def test_newer_format_is_refused(name, monkeypatch):
    for module in (npz, tiff, hdf5):
        monkeypatch.setattr(module, "FORMAT_VERSION", 2)
    record(name)
    with pytest.raises(FileError, match=f"{name}: its format version is 2.*upgrade"):
        fringetv.load(name)


@every_format
def test_truncated_result_is_refused(name):
    record(name)
    os.truncate(name, Path(name).stat().st_size // 3)
    with pytest.raises(FileError, match="truncated"):
        fringetv.load(name)


def test_other_files_are_not_results(grey):
    np.save("a.npy", grey)
    np.savez("a.npz", phase=grey)
    tifffile.imwrite("a.tif", grey)
    h5py.File("a.h5", "w").close()
    for name in ("a.npy", "a.npz", "a.tif", "a.h5"):
        with pytest.raises(FileError, match="not a result"):
            fringetv.load(name)
    with pytest.raises(FileError, match="no such file"):
        fringetv.load("missing.npz")


def test_frame_of_another_size_leaves_the_writer_usable():
    with ResultWriter("out.npz") as writer:
        writer.append(result(0))
        with pytest.raises(FrameError, match="5 × 3"):
            writer.append(result(1, (4, 4)))
        writer.append(result(2))
    assert_same(fringetv.load("out.npz", frame=1), result(2))


@every_format
def test_ctrl_c_in_the_middle_of_a_frame_keeps_it(name, monkeypatch):
    def interrupting(text):
        signal.raise_signal(signal.SIGINT)
        return text

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), ResultWriter(name) as writer:
            writer.append(result(0))
            monkeypatch.setattr(write, "printable", interrupting)
            writer.append(result(1))
    finally:
        signal.signal(signal.SIGINT, previous)
    assert_same(fringetv.load(name, frame=1), result(1))


@every_format
def test_filling_disk_stops_in_time_to_keep_the_frames(name, monkeypatch):
    usage = shutil.disk_usage(".")
    with pytest.raises(FileError, match="disk is full"), ResultWriter(name) as writer:
        writer.append(result(0))
        monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=1000))
        writer.append(result(1))
    assert fringetv.load(name).phase.shape == (1, 3, 5)


@contextmanager
def files_limited_to(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@every_format
@pytest.mark.parametrize(("room", "kept"), [(100, 0), (30_000, 0), (300_000, 5)])
def test_failed_write_leaves_the_previous_file_and_the_frames_before_it(name, room, kept):
    record(name)
    with pytest.raises(FileError) as refusal, files_limited_to(room), ResultWriter(name) as writer:
        for number in range(9):
            writer.append(result(number, (40, 50)))
    assert not writer.saved
    assert_is_the_recording(name)
    assert set(os.listdir()) == {name, "out.incomplete.npy"} if kept else os.listdir() == [name]  # noqa: PTH208
    assert str(refusal.value) == f"{name}: cannot be written: file too large" + (
        "; out.incomplete.npy keeps 5 frames" * bool(kept)
    )
    for number in range(kept):
        assert_same(fringetv.load("out.incomplete.npy", frame=number), result(number, (40, 50)))


@every_format
def test_a_file_that_cannot_be_finished_leaves_its_journal(name):
    with ResultWriter(name) as writer:
        for number in range(3):
            writer.append(result(number, (40, 50)))
        with pytest.raises(FileError, match=r"out.incomplete.npy keeps 3 frames"), files_limited_to(100_000):
            writer.close()
    assert os.listdir() == ["out.incomplete.npy"]  # noqa: PTH208
    assert_same(fringetv.load("out.incomplete.npy", frame=-1), result(2, (40, 50)))


def test_atomic_write_keeps_links_and_permissions():
    Path("real").write_text("old")
    Path("real").chmod(0o640)
    Path("link").symlink_to("real")
    with atomic_write("link") as file:
        file.write(b"new")
        file.flush()
        assert Path("real").read_text() == "old"
    assert (Path("real").read_text(), Path("real").stat().st_mode & 0o777) == ("new", 0o640)
    assert Path("link").is_symlink()


def test_an_input_is_known_under_any_name():
    Path("in.tif").touch()
    Path("soft.tif").symlink_to("in.tif")
    Path("hard.tif").hardlink_to("in.tif")
    for name in ("./in.tif", "soft.tif", "hard.tif"):
        with pytest.raises(FileError, match="never overwritten"):
            check_output(name, [Path("in.tif")])
