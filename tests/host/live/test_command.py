import http.client
import json
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fringetv
from fringetv._cli.main import main


@pytest.fixture
def live(capsys, monkeypatch):
    """Runs `fringetv live`, and returns its status, its output and the lines of its standard error."""
    monkeypatch.setattr("fringetv._live.run.SILENCE", np.inf)  # a busy machine must not add a line

    def run(*words):
        try:
            status = main(["live", "--port", "0", "--backend", "reference", *words])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return status, out, err.splitlines()

    return run


@pytest.mark.parametrize(
    ("ending", "name", "backend"),
    [
        (signal.SIGINT, "run.h5", "auto"),
        (signal.SIGTERM, "run.npz", "reference"),
        (signal.SIGHUP, "run.tif", "reference"),
    ],
)
def test_a_signal_ends_the_run_with_a_whole_recording(until, ending, name, backend):
    command = [sys.executable, "-m", "fringetv", "live", "demo", "--size", "96x64", "--port", "0", "--record", name]
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # the tests themselves may run under nohup
    process = subprocess.Popen(
        [*command, "--backend", backend], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )
    signal.signal(signal.SIGHUP, before)
    try:
        port = int(re.search(r"http://127\.0\.0\.1:(\d+)/ ", process.stdout.readline())[1])
        connection = http.client.HTTPConnection("127.0.0.1", port)

        def status():
            connection.request("GET", "/status")
            return json.load(connection.getresponse())

        until(lambda: status()["frames"] >= 5)
        assert status()["backend"] == backend.replace("auto", "cpu")
        process.send_signal(ending)
        out, err = process.communicate(timeout=120)
        connection.close()
    finally:
        process.kill()
    assert process.returncode == 0 and all(re.search("preparing|no frame is coming", line) for line in err.splitlines())
    frames, kept = map(
        int, re.fullmatch(rf"demo: (\d+) frames, \d+ dropped, 0 bad; {name} keeps (\d+) frames\n", out).groups()
    )
    assert frames == kept >= 5
    assert fringetv.load(name).phase.shape == (kept, 64, 96)
    assert [path.name for path in Path().iterdir()] == [name]


def test_a_video_plays_to_its_end(live, write_video, scene):
    write_video("clip.mkv", [scene(0.1 * number) for number in range(10)], rate=50)
    np.save("empty.npy", scene(step=0))
    status, out, err = live("clip.mkv", "--record", "run.npz", "--reference", "empty.npy")
    saved = np.load("run.npz")
    places = [(settings["frame"], settings["time"]) for settings in map(json.loads, saved["settings"])]
    assert (status, err, places[0], places[-1]) == (0, [], (0, 0), (9, 0.18))
    assert f"{len(places)} frames, {10 - len(places)} dropped, 0 bad" in out
    for phase, (number, _) in zip(saved["phase"], places, strict=True):
        assert np.median(phase[28:]) == pytest.approx(1.2 + 0.1 * number, abs=0.05)


def test_a_video_keeps_its_own_time_at_any_speed(live, write_video, scene):
    write_video("clip.mkv", [scene(0.1 * number) for number in range(4)], rate=2000)
    assert live("clip.mkv", "--record", "run.npz", "--fps", "100")[0] == 0
    numbers = [json.loads(text)["frame"] for text in np.load("run.npz")["settings"]]
    assert numbers[-1] == 3 and fringetv.load("run.npz").times.tolist() == [number / 2000 for number in numbers]


def test_an_earlier_recording_is_kept_under_another_name(live, scene):
    for count in (2, 3, 4):
        np.save("stack.npy", [scene()] * count)
        status, out, _ = live("stack.npy", "--fps", "500", "--record-frames" if count < 4 else "--record", "run.h5")
        assert status == 0 and out.endswith(f"; the earlier run.h5 is now run.{count - 2}.h5\n") == (count > 2)
    assert [len(list(fringetv.read(f"run.{number}.h5"))) for number in (1, 2)] == [2, 3]
    assert live("stack.npy", "--fps", "500", "--record", "run.h5", "--overwrite")[0] == 0
    assert sorted(path.name for path in Path().glob("run*")) == ["run.1.h5", "run.2.h5", "run.h5"]


@pytest.mark.parametrize("name", ["run.h5", "run.npz", "run.tif"])
def test_recorded_frames_are_whole_and_are_demodulated_again_with_their_times(live, write_video, scene, name):
    movie = [scene(0.1 * number) for number in range(6)]
    flags = ["--roi", "8,0,48,48", "--backend", "reference"]
    status, out, _ = live(write_video("clip.mkv", movie, rate=1000), "--record-frames", name, *flags)
    assert status == 0 and f"{name} keeps 6 frames" in out
    np.testing.assert_array_equal(list(fringetv.read(name)), movie)
    assert main(["demodulate", name, "-o", "again.npz", *flags]) == 0
    assert fringetv.load("again.npz").times.tolist() == [number / 1000 for number in range(6)]
    assert main(["demodulate", "clip.mkv", "-o", name]) == 1  # frames are no result
    with pytest.raises(fringetv.FileError, match="holds a camera's frames"):
        fringetv.load(name)


def test_a_video_that_breaks_off_keeps_what_came(live, write_video, scene):
    path = Path(write_video("clip.mkv", [scene(0.1 * number) for number in range(20)], rate=200))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    status, _, err = live("clip.mkv", "--record", "run.npz")
    assert status == 1 and "truncated" in err[-1]
    assert err[-1].endswith(f"run.npz keeps {len(np.load('run.npz')['phase'])} frames")


def test_a_recording_without_fringes_fails(live):
    np.save("dark.npy", np.zeros((5, 48, 64), np.uint8))
    status, _, err = live("dark.npy", "--fps", "500", "--record", "run.npz")
    assert status == 1 and "no frame could be demodulated: no fringes" in err[-1]
    assert not Path("run.npz").exists()


@pytest.mark.parametrize(
    ("words", "expected", "reason"),
    [
        ("missing.avi", 1, "missing.avi"),
        ("0", 1, "/dev/video0"),
        ("/dev/video-that-is-not-there", 1, "no such camera"),
        ("one.npy", 1, "holds one frame"),
        ("stack.npz --record stack.npz", 1, "never overwritten"),
        ("stack.npz --size 64x48", 1, "--size does not apply"),
        ("demo --record stack.npz", 1, "not an earlier result"),
        ("demo --record a.h5 --record-frames b.h5", 1, "not both"),
        ("demo --exposure 2ms", 1, "only to a genicam camera"),
        ("demo --exposure 2", 2, "with its unit"),
        ("demo --loop", 1, "--loop does not apply"),
        ("demo --record run.avi", 1, "suffix"),
        ("demo --record nowhere/run.h5", 1, "folder does not exist"),
        ("demo --mask one.npy", 1, "mask is 64×48"),
        ("demo --iterations 0", 1, "iterations"),
        ("demo --size 99999x99999", 1, "over the limit"),
        ("demo --size 640", 2, "640x480"),
        ("demo --fps 0", 2, "rate"),
        ("demo --port 70000", 2, "port"),
        ("demo --host pynq", 2, "IP address"),
    ],
)
def test_refusals_take_one_line(live, scene, words, expected, reason):
    np.save("one.npy", scene())
    np.savez("stack.npz", frames=[scene()] * 5)
    status, out, err = live(*words.split())
    assert (status, out, len(err)) == (expected, "", 1) and reason in err[0]


def test_a_port_in_use(live):
    with socket.create_server(("127.0.0.1", 0)) as other:
        status, _, err = live("demo", "--port", str(other.getsockname()[1]))
    assert status == 1 and "choose another with --port" in err[0]
