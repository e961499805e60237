"""Crops, pupils, raw frames, plots, limits, and folders of unrelated frames."""

import argparse
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import fringetv
from fringetv._cli.main import COMMANDS
from fringetv._files.plot import profile_line


def test_a_crop_and_a_pupil_apply_to_the_frame_its_reference_and_its_mask(command, movie):
    y, x = np.indices(movie[0].shape)
    for name, values in (("frame", movie[1]), ("empty", movie[0]), ("mask", y > 9)):
        np.save(name, values)
    flags = ["--roi", "6,3,50,40", "--pupil", "30,22,19", "--reference", "empty.npy", "--mask", "mask.npy"]
    assert command("frame.npy", "-o", "out.npz", *flags) == (0, [])
    saved, inside = fringetv.load("out.npz"), ((np.hypot(x - 30, y - 22) <= 19) & (y > 9))[3:43, 6:56]
    assert not saved.valid[~inside].any() and saved.valid[inside].mean() > 0.97
    assert np.median(saved.phase[saved.valid]) == pytest.approx(0.9, abs=0.05)
    assert (saved.settings["roi"], saved.settings["pupil"]) == ([6, 3, 50, 40], [30, 22, 19])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--roi 30,0,40,40", "reaches beyond its 62×45"),
        ("--roi 0,0,20.5,20", "whole numbers"),
        ("--pupil 500,500,10", "holds none"),
        ("--pupil 5,5,0", "positive radius"),
        ("--raw 62x44:uint8", "no whole number of frames"),
        ("--raw 62x45", "such as 640x480:uint8"),
        ("--iterations 1000000000", "at most 1,000,000"),
        ("--jobs 2", "need a folder"),
    ],
)
def test_a_wrong_flag_is_one_line_and_no_file(flags, cause, command, grey):
    np.save("frame.npy", grey)
    status, (line,) = command("frame.npy", "-o", "out.npz", *flags.split())
    assert status and cause in line and not Path("out.npz").exists()


def test_pixels_without_a_header_are_not_called_text_and_are_read_with_raw(command, movie):
    movie.tofile("run.bin")
    assert "--raw WxH:DTYPE" in command("run.bin", "-o", "out.npz")[1][0]
    movie[0].tofile("empty.bin")
    Image.fromarray(255 + 0 * movie[0]).save("mask.png")
    assert (
        command(
            "run.bin", "-o", "out.npz", *["--raw", "62x45:uint8", "--reference", "empty.bin", "--mask", "mask.png"]
        )[0]
        == 0
    )
    assert np.median(fringetv.load("out.npz").phase, axis=(1, 2)) == pytest.approx(0.9 * np.arange(6), abs=0.05)
    (movie.astype(np.uint16) * 200).astype(">u2").tofile("deep.bin")
    np.testing.assert_array_equal(list(fringetv.read("deep.bin", raw="62x45:>uint16")), movie.astype(int) * 200)


@pytest.mark.parametrize(
    ("name", "data", "pixels"),
    [
        ("Mono12p", "bc3a12 ff0f00", [0xABC, 0x123, 0xFFF, 0]),
        ("Mono12Packed", "ab3c12 ff0f00", [0xABC, 0x123, 0xFFF, 0]),
        ("raw12", "ab123c ff000f", [0xABC, 0x123, 0xFFF, 0]),
        ("BayerRG10p", "a596f43f00", [0x2A5, 0x125, 0x3FF, 0]),
        ("mono10packed", "a91149 ff0300", [0x2A5, 0x125, 0x3FF, 0]),
        ("raw10", "a949ff0035", [0x2A5, 0x125, 0x3FF, 0]),
        ("mono14p", "ff7f0000000080", [0x3FFF, 1, 0, 0x2000]),
        ("mono12", "bc0a 2301 ff0f 0000", [0xABC, 0x123, 0xFFF, 0]),
    ],
)
def test_packed_pixels(name, data, pixels):
    Path("run.bin").write_bytes(bytes.fromhex(data) * 6)
    np.testing.assert_array_equal(list(fringetv.read("run.bin", raw=f"6x2:{name}")), np.resize(pixels, (2, 2, 6)))


def test_a_packed_frame_may_end_within_a_byte():
    Path("run.bin").write_bytes((b"\xff" * 13 + b"\x0f") * 2)
    np.testing.assert_array_equal(list(fringetv.read("run.bin", raw="3x3:mono12p")), np.full((2, 3, 3), 0xFFF))


def test_a_pipe_that_ends_within_a_frame_keeps_the_whole_ones(movie):
    words = [
        sys.executable,
        *["-m", "fringetv", "demodulate", "-", "--raw", "62x45:uint8", "-o", "out.npz", "--backend", "reference"],
    ]
    done = subprocess.run(words, input=movie.tobytes()[:-7], capture_output=True)
    assert done.returncode == 1 and b"ends within a frame" in done.stderr
    assert len(fringetv.load("out.npz").phase) == 5


def test_a_plot_needs_no_output_file(command, movie):
    np.save("run.npy", movie)
    assert command("run.npy", "--plot", "look.svg") == (0, [])
    assert "uncertainty" in Path("look.svg").read_text() and "fringes of period 7.3" in command.printed
    assert sorted(path.name for path in Path().iterdir()) == ["look.svg", "run.npy"]


def test_the_profile_passes_through_the_largest_feature():
    y, x = np.indices((100, 140))
    values = 2.0 * (np.hypot(x - 110, y - 17) < 10) + 3.0 * (np.hypot(x - 30, y - 70) < 2)
    along_row, index = profile_line(np.where(x < 5, np.nan, values))
    assert abs(index - (17 if along_row else 110)) < 3
    assert profile_line(1.0 * (y > 60)) == (False, 70)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_gives_every_default(name):
    import_module(f"fringetv._cli.{name}").add_arguments(parser := argparse.ArgumentParser(add_help=False))
    needed = [
        action for group in parser._mutually_exclusive_groups if group.required for action in group._group_actions
    ]
    optional = [each for each in parser._actions if each.option_strings and not each.required and each not in needed]
    assert [each.option_strings for each in optional if "default" not in each.help] == []


def test_a_frame_that_will_not_fit_is_refused_from_its_header(command, grey, monkeypatch):
    monkeypatch.setattr("fringetv._memory.available", lambda: 6e9)
    Path("huge.pgm").write_bytes(b"P5 20000 20000 255\n")
    (line,) = command("huge.pgm", "-o", "out.npz")[1]
    assert "20000 × 20000 pixels needs about 44 GB of memory, and 6 GB are free" in line
    assert "truncated" in command("huge.pgm", "-o", "out.npz", "--roi", "0,0,500,500")[1][0]
    with pytest.raises(fringetv.FrameError, match="44 GB"):
        fringetv.demodulate(np.broadcast_to(np.uint8(1), (20000, 20000)))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells")
def test_a_limit_on_the_process_counts():
    limit = "import resource as r; r.setrlimit(r.RLIMIT_AS, (2**30, 2**30))"
    code = f"from fringetv._memory import available as free; print(free()); {limit}; print(free())"
    before, after = map(float, subprocess.check_output([sys.executable, "-c", code]).split())
    assert 0 < after < 2**30 and after < before < np.inf


@pytest.fixture
def shots(grey):
    Path("shots").mkdir()
    for name, frame in (("a", grey), ("b", grey.T[:50]), ("flat", 0 * grey)):
        Image.fromarray(frame).save(f"shots/{name}.png")


def test_a_folder_goes_one_by_one_and_a_rerun_skips_what_is_done(shots, command, grey):
    status, said = command("shots", "-o", "out/", "--jobs", 2, "--backend", "reference")
    assert (
        status == 1
        and "shots/flat.png: no fringes" in said[0]
        and command.printed.endswith("2 done, 0 skipped, 1 failed\n")
    )
    np.testing.assert_array_equal(
        fringetv.load("out/a.npz").phase, fringetv.demodulate(grey, backend="reference").phase
    )
    assert fringetv.load("out/b.npz").phase.shape == (50, 45)

    Path("shots/flat.png").unlink()
    again = ("shots", "-o", "out", "--jobs", 1, "--backend", "reference")
    assert command(*again)[0] == 0 and command.printed == "out: 0 done, 2 skipped, 0 failed\n"
    os.utime("shots/a.png", (0, 0))
    assert command(*again)[0] == 0 and command.printed.endswith("1 done, 1 skipped, 0 failed\n")
    assert command(*again, "--flip-sign")[0] == 0 and command.printed.endswith("2 done, 0 skipped, 0 failed\n")


def test_a_rerun_tells_files_apart_that_agree_in_name_size_and_time(command, movie):
    Path("card").mkdir()
    for frame in movie[:2]:
        np.save("card/shot.npy", frame)
        os.utime("card/shot.npy", (1e9, 1e9))
        assert command("card", "-o", "out/", "--backend", "reference")[0] == 0
        assert command.printed.endswith("1 done, 0 skipped, 0 failed\n")


@pytest.mark.parametrize(("ending", "suffix"), [(signal.SIGKILL, "npy"), (signal.SIGTERM, "npz")])
def test_ending_a_folder_job_ends_its_workers_and_keeps_their_frames(ending, suffix, movie):
    for name in "abc":
        np.save(name, movie)
    words = "-m fringetv demodulate *.npy -o out/ --jobs 2 --backend reference --start quadrature"
    words += " --warm-iterations 1000000"  # so that each file stays at its second frame
    with subprocess.Popen([sys.executable, *words.split()], stdout=subprocess.PIPE, start_new_session=True) as job:
        try:
            while len(list(Path().glob("out/*.incomplete.npy"))) < 2:
                assert job.poll() is None
                time.sleep(0.02)
            job.send_signal(ending)
            job.communicate(timeout=120)  # the pipe ends with the last process that holds it
        finally:
            with suppress(ProcessLookupError):
                os.killpg(job.pid, signal.SIGKILL)
    kept = {path.name: len(fringetv.load(path).phase) for path in Path("out").glob("[!.]*")}
    assert kept == {f"a.incomplete.{suffix}": 1, f"b.incomplete.{suffix}": 1}


def test_a_folders_results_replace_nothing_else(shots, command, grey):
    Path("out").mkdir()
    np.savez("out/a.npz", mine=1)
    assert "left as it is" in command("shots/a.png", "-o", "out")[1][0] and np.load("out/a.npz")["mine"] == 1
    Image.fromarray(grey).save("a.tif")
    assert "would both be saved as" in command("shots/a.png", "a.tif", "-o", "out")[1][0]
    assert "is an input" in command("a.tif", "-o", "./", "--format", "tif")[1][0]


def test_a_recording_that_broke_off_is_not_taken_for_done(command, movie):
    np.save("run.npy", movie)
    Path("run.npy").write_bytes(Path("run.npy").read_bytes()[:-9])
    for _ in range(2):
        status, said = command("run.npy", "-o", "out/")
        assert status == 1 and "out/run.incomplete.npz" in said[-1]
    assert [path.name for path in Path("out").iterdir()] == ["run.incomplete.npz"]


def test_the_dask_example_runs_the_same_job(shots, command):
    example = Path(__file__).resolve().parents[3] / "examples" / "dask_archive.py"
    Path("shots/flat.png").unlink()
    subprocess.run([sys.executable, example, "shots/*.png", "out", "--backend", "reference"], check=True)
    assert command("shots", "-o", "out", "--backend", "reference", "--jobs", 1)[0] == 0
    assert command.printed == "out: 0 done, 2 skipped, 0 failed\n"
