import gc
import json
import threading
import weakref

import numpy as np
import pytest

from fringetv import FileError, FrameError, NoFringesError
from fringetv._files.colour import ChannelPicker
from fringetv._files.read import Frame
from fringetv._files.write import ResultWriter
from fringetv._live.figures import Figures
from fringetv._live.timeline import Timeline

FLAT = np.full((48, 64), 90, np.uint8)


def test_a_solver_that_fell_behind_takes_the_newest_frame(rig, scene, until):
    rig.solver.free.clear()
    rig.capture(scene())
    until(lambda: rig.solver.entered == 0)
    for number in range(1, 7):
        rig.capture(scene(0.1 * number))
    rig.solver.free.set()
    assert rig.solved().capture.number == 6
    status = rig.status()
    assert (status["captured"], status["frames"], status["dropped"], status["cold_starts"]) == (7, 2, 5, 1)
    assert status["backend"] == "reference" and status["fps"] >= 0 and status["latency_ms"] > 0


def test_bad_frames_are_shown_and_recorded_and_the_run_goes_on(make_rig, scene):
    rig = make_rig(record="run.npz")
    rig.solve(FLAT)
    assert rig.status()["state"] == "refused" and "no fringes" in rig.status()["message"]
    for pixels in (scene(), FileError("the frame is damaged"), scene(0.5), scene()[:40]):
        rig.solve(pixels)
    rig.end()
    saved = np.load("run.npz")
    assert rig.pipeline.error is None
    assert [bool(error) for error in saved["error"]] == [True, False, True, False, True]
    assert np.median(saved["phase"][3] - saved["phase"][1]) == pytest.approx(0.5, abs=0.02)
    assert json.loads(saved["settings"][3])["frame"] == 3


def test_a_camera_that_goes_away_leaves_a_whole_recording(make_rig, scene):
    rig = make_rig(record="run.npz")
    for number in range(3):
        rig.solve(scene(0.2 * number))
    rig.end(FileError("the camera went away"))
    assert (rig.pipeline.status()["state"], rig.pipeline.status()["message"]) == ("failed", "the camera went away")
    assert np.load("run.npz")["source"].tolist() == [f"rig, frame {number}" for number in range(3)]


def test_a_silent_camera_is_reported_and_waited_for(rig, scene, monkeypatch):
    rig.solve(scene())
    monkeypatch.setattr("fringetv._live.pipeline.SILENCE", 0)
    assert rig.status()["state"] == "waiting"
    assert rig.solve(scene(0.1)).result is not None


def test_a_slow_disk_drops_frames_and_loses_no_result(make_rig, scene, monkeypatch, until):
    disk, append = threading.Event(), ResultWriter.append
    monkeypatch.setattr(ResultWriter, "append", lambda *arguments: disk.wait() and append(*arguments))
    rig = make_rig(record="run.npz")
    try:
        for _ in range(6):  # one being written, four waiting, and one that finds no room
            rig.solve(scene())
        for _ in range(10):
            rig.capture(scene())
    finally:
        disk.set()
    rig.end()
    assert rig.pipeline.status()["dropped"] == 9
    assert [json.loads(text)["frame"] for text in np.load("run.npz")["settings"]] == [0, 1, 2, 3, 4, 5, 15]


def test_a_full_disk_ends_the_run_with_the_frames_so_far(make_rig, scene, monkeypatch, until):
    rig = make_rig(record="run.npz")
    rig.solve(scene())
    until(lambda: rig.status()["recorded"] == 1)
    monkeypatch.setattr("shutil.disk_usage", lambda _: type("Usage", (), {"free": 0}))
    rig.capture(scene())
    until(lambda: rig.pipeline.finished)
    rig.end()
    assert "disk is full" in str(rig.pipeline.error)
    assert np.load("run.npz")["phase"].shape == (1, 48, 64)


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({"mask": np.ones((9, 9))}, FrameError),
        ({"reference": FLAT[:9]}, FrameError),
        ({"reference": FLAT}, NoFringesError),
    ],
)
def test_a_mask_or_reference_that_no_frame_could_use_ends_the_run(make_rig, scene, options, kind):
    rig = make_rig(**options)
    rig.solve(scene())
    assert isinstance(rig.pipeline.error, kind) and next(iter(options)) in str(rig.pipeline.error)


def test_a_dark_first_frame_does_not_choose_the_colour(rig, scene):
    rig.solve(np.dstack([FLAT, FLAT + 1, FLAT]))
    outcome = rig.solve(np.dstack([FLAT, FLAT, scene()]))
    assert outcome.result is not None and outcome.capture.frame.picker.name == "blue"


def test_old_frames_are_let_go(rig, scene):
    outcomes = [weakref.ref(rig.solve(scene(0.1 * number))) for number in range(8)]
    gc.collect()
    assert [outcome() is None for outcome in outcomes[:-2]] == [True] * 6


def test_time_runs_on_through_a_damaged_frame_and_a_video_that_loops():
    timeline, stamps = Timeline(), [(5.0, 0), (5.5, 0), (None, 0), (7.0, 1), (5.0, 0), (5.5, 0)]
    places = [timeline.place(Frame("", FLAT, ChannelPicker(), *each), 99 * k) for k, each in enumerate(stamps)]
    assert places == [(0, 0), (1, 0.5), (2, 1), (4, 2), (5, 2.5), (6, 3)]


def test_figures():
    figures = Figures()
    assert figures.read(0.0)["fps"] == 0 and figures.read(0.0)["latency_ms"] is None
    figures.count_good(-9.0, 0.0, True)  # the solver's loading is no latency
    for number in range(1, 1001):
        figures.count_good(number / 25 - (0.1 if number % 50 == 0 else 0.012), number / 25, False)
    read = figures.read(40.01)
    assert (read["fps"], read["latency_ms"], read["frames"], read["cold_starts"]) == (25, 12, 1001, 1)
    assert (read["latency_p50_ms"], read["latency_p99_ms"]) == pytest.approx((12, 100), rel=0.01)
    assert 25 > figures.read(41.0)["fps"] > figures.read(43.0)["fps"] == 0


def test_a_solver_slower_than_the_window_has_a_rate():
    figures = Figures()
    for done in (10.0, 20.0, 30.0):
        figures.count_good(done - 10, done, False)
    assert figures.read(39.0)["fps"] == 0.1
