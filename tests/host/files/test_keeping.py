"""Whatever ends a run, its frames are kept; and no output takes the place of somebody's frames."""

import errno
import itertools
import os
import signal
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

import fringetv
from fringetv import FileError
from fringetv._cli.main import main
from fringetv._files import atomic, journal, write
from fringetv._files.read import Recording
from fringetv._files.write import FrameWriter, ResultWriter
from fringetv._result import ARRAY_FIELDS, Result

JOURNAL = Path("run.incomplete.npy")
PATIENCE = 120  # seconds; it only keeps a broken test from hanging


def result(number):
    fields = dict.fromkeys(ARRAY_FIELDS, np.full((3, 5), number, np.float32)) | {"valid": np.ones((3, 5), bool)}
    return Result(fields, number, "cpu", {"time": number / 10})


def numbers_in(path):
    saved = fringetv.load(path)
    assert (saved.phase == saved.uncertainty).all() and (saved.phase == saved.phase[:, :1, :1]).all()
    return saved.phase[:, 0, 0].tolist()


def abandon(writer):
    """Leave the journal as a killed process does."""
    writer._journal.close()


def record_until_killed(name, lines):
    """In a process that is killed after so many lines of the writer. Returns the frames done, or None if it lived."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        files, run = {module.__file__ for module in (atomic, journal, write)}, itertools.count()

        def trace(frame, *_):
            if frame.f_code.co_filename not in files:
                return None
            if next(run) == lines:
                os.kill(os.getpid(), signal.SIGKILL)
            return trace

        try:
            writer = ResultWriter(name, recording=True)
            sys.settrace(trace)
            with writer:
                for number in (1, 2, 3):
                    writer.append(result(number))
                    os.write(writing, b".")
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        done = len(pipe.read())
    return done if os.WIFSIGNALED(os.waitpid(child, 0)[1]) else None


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize(("name", "first"), [("run.h5", 0), ("run.npz", 11), ("run.tif", 22)])
def test_a_kill_at_any_point_loses_no_frame_and_leaves_no_half_file(name, first):
    fringetv.save(name, [result(9)])
    earlier, seen = Path(name).read_bytes(), set()
    for lines in itertools.count(first, 33):
        for path in Path().iterdir():
            path.unlink()
        Path(name).write_bytes(earlier)
        if (done := record_until_killed(name, lines)) is None:
            break
        visible = {path.name: numbers_in(path) for path in Path().glob("[!.]*")}
        assert [9] in visible.values() and visible.get(name, [9]) in ([9], [1, 2, 3])
        kept = max((numbers for numbers in visible.values() if numbers != [9]), key=len, default=[])
        assert kept == [1, 2, 3][: len(kept)] and len(kept) >= done
        seen.add(len(kept))
    assert seen == {0, 1, 2, 3} and numbers_in(name) == [1, 2, 3] and not JOURNAL.exists()


def test_a_journal_that_is_cut_anywhere_holds_the_frames_before_the_cut():
    writer, ends = ResultWriter("run.npz"), []
    for number in (1, 2, 3):
        writer.append(result(number))
        ends.append(JOURNAL.stat().st_size)
    abandon(writer)
    whole = JOURNAL.read_bytes()
    for cut in [*range(ends[0], ends[2], 41), *ends, ends[2] - 1]:
        JOURNAL.write_bytes(whole[:cut])
        assert numbers_in(JOURNAL) == [1, 2, 3][: sum(end <= cut for end in ends)]
    JOURNAL.write_bytes(whole[: ends[1]] + bytes(5000))  # a power cut can leave a length without its content
    assert numbers_in(JOURNAL) == [1, 2]
    JOURNAL.write_bytes(whole[:-8] + bytes(8))
    saved = fringetv.load(JOURNAL)
    assert (
        saved.errors == {2: "the frame did not reach the disk"} and saved.valid[:2].all() and not saved.valid[2].any()
    )


def test_plain_numpy_reads_a_journal():
    with ResultWriter("run.npz") as writer:
        writer.append(result(7))
        with JOURNAL.open("rb") as file:
            about, facts, phase = (np.load(file) for _ in range(3))
    assert b'"fields": {"phase"' in about.item() and b'"iterations": 7' in facts.item() and (phase == 7).all()


def test_frames_go_to_the_disk_though_no_more_come_and_the_file_before_its_journal_goes(monkeypatch):
    synced, event, fsync = [], threading.Event(), os.fsync

    def noting(descriptor):
        fsync(descriptor)
        synced.append((os.fstat(descriptor).st_ino, os.fstat(descriptor).st_size, JOURNAL.exists()))
        event.set()

    monkeypatch.setattr(os, "fsync", noting)
    with ResultWriter("run.npz") as writer:
        writer.append(result(1))
        event.clear()
        writer.append(result(2))
        assert event.wait(PATIENCE) and synced[-1] == (JOURNAL.stat().st_ino, JOURNAL.stat().st_size, True)
    file, folder = Path("run.npz").stat(), Path().stat()
    assert synced[-2:] == [(file.st_ino, file.st_size, True), (folder.st_ino, folder.st_size, True)]


def test_a_disk_that_fails_behind_the_writers_back_stops_it(monkeypatch):
    def failing(_):
        raise OSError(errno.EIO, "")

    monkeypatch.setattr(journal, "SYNC_INTERVAL", 0.001)
    with (
        pytest.raises(FileError, match=r"input/output error; run.incomplete.npy keeps"),
        ResultWriter("run.h5") as writer,
    ):
        writer.append(result(1))
        monkeypatch.setattr(os, "fsync", failing)
        for _ in range(100_000):
            writer.append(result(2))
    assert numbers_in(JOURNAL)[:2] == [1, 2]


@pytest.mark.parametrize("links", [True, False])
def test_a_later_run_leaves_an_earlier_journal_alone(links, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EPERM, "")

    if not links:
        monkeypatch.setattr(os, "link", refuse)
    for number in (1, 2):
        (writer := ResultWriter("run.h5")).append(result(number))
        abandon(writer)
    fringetv.save("run.h5", [result(3)])
    assert {path.name: numbers_in(path) for path in Path().iterdir()} == {
        "run.incomplete.npy": [1],
        "run.incomplete.2.npy": [2],
        "run.h5": [3],
    }


@pytest.mark.parametrize("name", ["run.h5", "run.npz", "run.tif"])
def test_recover_finishes_a_journal(name, capsys):
    writer = ResultWriter(name)
    writer.append_bad("no fringes", time=0.0)
    for number in (1, 2, 3):
        writer.append(result(number))
    abandon(writer)
    JOURNAL.write_bytes(JOURNAL.read_bytes()[:-8] + bytes(8))
    assert main(["recover", str(JOURNAL), "-o", name]) == 0 and capsys.readouterr().out == f"{name}: 4 frames, 2 bad\n"
    assert numbers_in(name) == numbers_in(JOURNAL) == [0, 1, 2, 0]
    assert fringetv.load(name).times.tolist() == [0, 0.1, 0.2, 0.3] and fringetv.load(name, frame=2).iterations == 2
    assert fringetv.measure(fringetv.load(name), remove="piston").times.tolist() == [0, 0.1, 0.2, 0.3]
    for wrong in (name, "missing.npy"):
        assert main(["recover", wrong, "-o", "other.h5"]) == 1 and wrong in capsys.readouterr().err


@pytest.mark.parametrize("name", ["run.h5", "run.npz", "run.tif", JOURNAL])
@pytest.mark.parametrize(("shape", "dtype"), [((4, 3), "u1"), ((5, 6), ">u2"), ((5, 6, 3), "u1"), ((5, 6, 2), "f4")])
def test_a_cameras_frames_come_back_with_their_times_and_bad_ones(name, shape, dtype):
    pixels = np.arange(np.prod(shape)).reshape(shape).astype(dtype)
    with FrameWriter("run.h5" if name == JOURNAL else name) as writer:
        for number, each in enumerate([FileError("torn"), pixels, pixels[1:], pixels[::-1]]):
            writer.append(each, 2 * number, number / 8)
        if name != JOURNAL:
            writer.close()
        frames = list(Recording(name))
    assert [frame.time for frame in frames] == [0, 0.125, 0.25, 0.375]
    assert str(frames[0].stored) == "torn" and "the frames before" in str(frames[2].stored)
    np.testing.assert_array_equal([frames[1].stored, frames[3].stored], [pixels, pixels[::-1]])
    assert frames[1].stored.dtype.name == pixels.dtype.name


@pytest.mark.parametrize(
    "words",
    [
        "demodulate frame.npy --backend reference -o other.tif",
        "demodulate frame.npy --backend reference --plot other.png",
        "denoise frame.npy --max-iterations 2 -o other.tif",
        "denoise frame.npy --max-iterations 2 -o other.png",
        "denoise frame.npy --max-iterations 2 -o other.npy",
    ],
)
def test_an_output_replaces_only_its_own_kind_or_an_empty_file_unless_told(words, grey, capsys):
    words, other = words.split(), Path(words.split()[-1])
    np.save("frame.npy", grey)
    np.save(other, grey) if other.suffix == ".npy" else Image.fromarray(grey).save(other)
    before = other.read_bytes()
    assert main(words) == 1 and "give --overwrite" in capsys.readouterr().err and other.read_bytes() == before
    assert main([*words, "--overwrite"]) == 0 and other.read_bytes() != before
    assert main(words) == 0
    other.write_bytes(b"")
    assert main(words) == 0 and other.stat().st_size
    if words[0] == "denoise":
        assert next(fringetv.read(other)).shape == grey.shape


@pytest.mark.parametrize("name", ["plot.pdf", "plot.svg"])
def test_an_earlier_plot_is_known_in_every_format(name, command, grey):
    np.save("frame.npy", grey)
    assert command("frame.npy", "--backend", "reference", "--plot", name)[0] == 0
    atomic.check_output(name, own=[write.RESULT])


@pytest.mark.parametrize("words", ["demo -o a.png", "validate --plot a.png", "validate b.png --json a.png"])
def test_no_other_command_replaces_a_frame(words, grey, capsys):
    for name in ("a.png", "b.png"):
        Image.fromarray(grey).save(name)
    assert main(words.split()) == 1 and "a.png: this is not an earlier result" in capsys.readouterr().err


def test_save_replaces_a_frame_only_if_told(grey):
    tifffile.imwrite("frame.tif", grey)
    with pytest.raises(FileError, match="overwrite=True"):
        fringetv.save("frame.tif", result(1))
    np.testing.assert_array_equal(tifffile.imread("frame.tif"), grey)
    fringetv.save("frame.tif", [result(1)], overwrite=True)
    assert numbers_in("frame.tif") == [1]
