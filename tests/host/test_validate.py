import json

import numpy as np
import pytest
from PIL import Image

from fringetv._cli.main import main
from fringetv._validate.case import Case
from fringetv._validate.compare import Comparison
from fringetv._validate.report import validate
from fringetv._validate.trials import WINDOW, worst_window
from fringetv_reference import patterns
from fringetv_reference.fixed import golden
from fringetv_reference.fixed.formats import FORMATS, STAGES
from fringetv_reference.operators import wrap

_, PROBLEM, FIELDS, (STEP,) = golden.load()[0]
EVERYWHERE = np.ones(STEP.pixels.shape, bool)
QUICK = ("--iterations", "4")


def case(iterations=10, valid=EVERYWHERE):
    return Case("step", PROBLEM, FIELDS, STEP.pixels, valid, iterations)


@pytest.fixture
def frame(tmp_path):
    Image.fromarray(patterns.fringes(patterns.steps((48, 64)), period=7).frame).save(tmp_path / "frame.png")
    return tmp_path / "frame.png"


@pytest.fixture
def command(capsys):
    def run(*words):
        try:
            status = main(["validate", *map(str, words)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_the_figures_are_those_of_the_two_models_over_the_valid_pixels():
    valid = patterns.disc(EVERYWHERE.shape, 0.4)
    (entry,) = validate([case(STEP.iterations, valid)], FORMATS, 0.002).report["frames"]
    errors = np.abs(wrap(STEP.exact - STEP.reference))[:, valid]
    for (field, figures), error in zip(entry["error"].items(), errors, strict=True):
        expected = {"rms": np.sqrt(np.mean(error**2)), "p99": np.percentile(error, 99), "worst": error.max()}
        assert figures == pytest.approx(expected, abs=1e-6)
        assert len(entry["growth"][field]) == STEP.iterations and entry["growth"][field][-1] == figures["rms"]


def test_the_stages_account_for_the_error():
    window = validate([case()], FORMATS, 0.002).report["window"]
    assert np.hypot.reduce([*window["stages"].values(), window["floor"]]) == pytest.approx(window["error"], rel=0.4)
    assert window["floor"] < window["error"] / 3


@pytest.mark.parametrize(
    ("name", "bits"),
    [("carrier", 6), ("phase", 9), ("background", 9), ("phase_dual", 4), ("gain", 4), ("sinusoid", 5), ("delta", 10)],
)
def test_a_format_with_too_few_bits_is_caught_and_named(name, bits):
    report = validate([case()], FORMATS.replacing(FORMATS[name].with_bits(bits)), 0.002).report
    assert not report["passed"]
    assert list(report["too_narrow"]) == [name]
    stages = report["window"]["stages"]
    assert name in STAGES[max(stages, key=stages.get)]


@pytest.mark.parametrize("corner", [(0, 0), (199, 299), (90, 140)])
def test_the_window_holds_the_worst_error(corner):
    error = np.zeros((3, 200, 300))
    error[(0, *corner)] = 1
    big = Case("big", PROBLEM, FIELDS, STEP.pixels, np.ones((200, 300), bool), 1)
    window = error[0][worst_window(Comparison(big, error, np.zeros((1, 3))))]
    assert window.shape == WINDOW and window.sum() == 1


def test_the_built_in_patterns_pass(command):
    status, out, err = command(*QUICK)
    assert (status, err) == (0, "")
    assert out.splitlines()[-1].startswith("PASS") and "painted" in out


def test_too_little_range_is_caught_counted_and_named(command, frame, tmp_path):
    status, out, _ = command(frame, *QUICK, "--format", "residual=s8.12", "--json", tmp_path / "report.json")
    assert status == 3
    assert out.splitlines()[-1].endswith("too narrow: residual (s8.12, saturates)")
    signals = json.loads((tmp_path / "report.json").read_text())["signals"]
    assert signals["residual"]["saturations"] > 0 and signals["residual"]["used"][1] > signals["residual"]["holds"][1]
    assert signals["pull"]["saturations"] == signals["phase"]["saturations"] == 0


def test_the_tolerance_decides_the_status(command, frame, tmp_path):
    assert command(frame, *QUICK, "--json", tmp_path / "report.json")[0] == 0
    error = json.loads((tmp_path / "report.json").read_text())["frames"][0]["error"]["phase"]["rms"]
    assert command(frame, *QUICK, "--tolerance", 1.01 * error)[0] == 0
    assert command(frame, *QUICK, "--tolerance", 0.99 * error)[0] == 3


def test_a_sweep_as_table_json_and_plot(command, frame, tmp_path):
    status, out, _ = command(
        frame, "--iterations", "2", "--sweep", "--json", tmp_path / "r.json", "--plot", tmp_path / "r.png"
    )
    report = json.loads((tmp_path / "r.json").read_text())
    assert status == 0 and report["format_version"] == 1
    assert list(report["sweep"]) == [form.name for form in FORMATS]
    errors = {point["bits"]: point["error"] for point in report["sweep"]["phase"]}
    bits = FORMATS.phase.bits
    assert errors[bits - 6] > 2 * errors[bits - 4] > 4 * errors[bits] == 4 * report["window"]["error"]
    assert f"{errors[bits - 6]:.6f}" in out
    with Image.open(tmp_path / "r.png") as picture:
        assert np.asarray(picture).std() > 10


def test_every_frame_of_a_stack_counts_inside_the_mask(command, tmp_path):
    frames = [patterns.fringes(patterns.steps((48, 64)) + n, period=7, seed=n).frame for n in range(2)]
    mask = patterns.disc((48, 64), 0.48)
    np.save(tmp_path / "stack.npy", frames)
    np.save(tmp_path / "mask.npy", mask)
    command(tmp_path / "stack.npy", *QUICK, "--mask", tmp_path / "mask.npy", "--json", tmp_path / "r.json")
    entries = json.loads((tmp_path / "r.json").read_text())["frames"]
    assert len(entries) == 2
    assert all(0 < entry["valid_pixels"] <= mask.sum() for entry in entries)


@pytest.mark.parametrize(
    ("words", "status", "named"),
    [
        (["--format", "nothing=3"], 2, "no signal 'nothing'"),
        (["--format", "phase"], 2, "SIGNAL=BITS"),
        (["--format", "phase=u12"], 2, "always signed"),
        (["--format", "phase=12.3"], 1, "phase cannot be"),
        (["--format", "modulation=9.10"], 1, "start's modulation"),
        (["--tolerance", "nan"], 2, "positive number"),
        (["--penalty", "100"], 1, "penalty must be"),
        (["--plot", "plot.gif"], 1, "suffix"),
        (["--mask", "mask.png"], 1, "need a FRAME"),
        (["missing.png"], 1, "missing.png"),
    ],
)
def test_a_refusal_is_one_line_that_names_its_cause(command, words, status, named):
    result, out, err = command(*words)
    assert (result, out) == (status, "")
    assert named in err and len(err.splitlines()) == 1


def test_a_frame_without_fringes_does_not_pass(command, tmp_path):
    np.save(tmp_path / "flat.npy", np.full((48, 64), 9, np.uint8))
    status, _, err = command(tmp_path / "flat.npy")
    assert status == 1 and "flat.npy" in err


def test_an_input_is_never_overwritten(command, frame):
    before = frame.read_bytes()
    assert command(frame, "--plot", frame)[0] == 1
    assert frame.read_bytes() == before
