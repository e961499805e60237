import json

import numpy as np
import pytest
from PIL import Image

import fringetv
from fringetv._cli.main import main
from fringetv._validate import report as reports
from fringetv._validate.case import Case
from fringetv._validate.difference import Difference
from fringetv._validate.report import Account, validate
from fringetv._validate.sources import Prepared, prepared
from fringetv._validate.streamed import StreamedCase
from fringetv._validate.text import verdict
from fringetv._validate.trials import WINDOW, worst_window
from fringetv_reference import patterns
from fringetv_reference.fixed import golden
from fringetv_reference.fixed.formats import FORMATS, ITERATION_STAGES, STAGES
from fringetv_reference.operators import wrap

_, PROBLEM, FIELDS, (STEP,) = golden.load()[0]
EVERYWHERE = np.ones(STEP.pixels.shape, bool)
QUICK = ("--iterations", "4", "--warm-iterations", "3")
FINE = golden.load_streamed()[0]
STREAMED = StreamedCase(FINE.name, FINE.plan, FINE.pixels, 3)


def case(iterations=10, valid=EVERYWHERE):
    return Case("step", PROBLEM, FIELDS, STEP.pixels, valid, iterations, 0)


def entries(case, formats=FORMATS, tolerance=0.002):
    account = Account(formats, tolerance)
    account.add(case)
    return account.entries()


def with_a_stream(formats=FORMATS):
    return validate([Prepared(case(2), STREAMED)], formats, 0.002).report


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
    (entry,) = entries(case(STEP.iterations, valid))["frames"]
    errors = np.abs(wrap(STEP.exact - STEP.reference))[:, valid]
    for (field, figures), error in zip(entry["error"].items(), errors, strict=True):
        expected = {"rms": np.sqrt(np.mean(error**2)), "p99": np.percentile(error, 99), "worst": error.max()}
        assert figures == pytest.approx(expected, abs=1e-6)
        assert len(entry["growth"][field]) == STEP.iterations and entry["growth"][field][-1] == figures["rms"]


@pytest.mark.parametrize("each", [case(), STREAMED], ids=["by itself", "streamed"])
def test_the_stages_account_for_the_error(each):
    window = entries(each)["window"]
    assert np.hypot.reduce([*window["stages"].values(), window["floor"]]) == pytest.approx(window["error"], rel=0.4)
    assert window["floor"] < window["error"] / 3


@pytest.mark.parametrize(
    ("name", "bits"),
    [("carrier", 6), ("phase", 9), ("background", 9), ("phase_dual", 4), ("gain", 4), ("sinusoid", 5), ("delta", 10)],
)
def test_a_format_with_too_few_bits_is_caught_and_named(name, bits):
    report = entries(case(), FORMATS.replacing(FORMATS[name].with_bits(bits)))
    assert not report["passed"]
    assert list(report["too_narrow"]) == [name]
    stages = report["window"]["stages"]
    assert name in STAGES[max(stages, key=stages.get)]


@pytest.mark.parametrize("corner", [(0, 0), (199, 299), (90, 140)])
def test_the_window_holds_the_worst_error(corner):
    error = np.zeros((3, 200, 300))
    error[(0, *corner)] = 1
    difference = Difference(error, np.ones((200, 300), bool), 0)
    window = error[0][worst_window(difference, np.inf, 1)]
    assert window.shape == WINDOW and window.sum() == 1
    rows, columns = worst_window(difference, np.inf, 16)
    assert rows.start % 16 == columns.start % 16 == 0 and error[0, rows, columns].sum() == 1


def test_the_streamed_figures_are_those_of_two_demodulators_on_the_same_frame_again():
    pixels, options = (
        patterns.fringes(patterns.steps((48, 64)), period=7).frame,
        {"iterations": 4, "warm_iterations": 5, "start": "quadrature"},
    )
    with fringetv.Demodulator(backend="reference", **options) as demodulator:
        _, second = (demodulator.process(pixels) for _ in range(2))
    *_, last = prepared("frame", pixels, options).streamed.float_run()
    np.testing.assert_allclose([last.fields[0], last.valid], [second.wrapped, second.valid], atol=1e-3)

    (entry,) = entries(StreamedCase(*FINE[:4]), tolerance=0.002 / reports.CAP)["frames"]
    error = abs(wrap(FINE.exact.wrapped - FINE.reference.wrapped))[FINE.reference.valid]
    expected = [np.sqrt(np.mean(error**2)), np.sqrt(np.mean(error.clip(0, 0.002) ** 2)), (error > 0.002).mean()]
    assert [entry["error"]["phase"]["rms"], entry["capped_rms"], entry["over_cap"]] == pytest.approx(expected, abs=1e-6)
    assert len(entry["growth"]["phase"]) == FINE.iterations and entry["validity_differs"] == 0


def test_a_crop_of_a_streamed_frame_is_the_frame_away_from_its_borders():
    whole, part = (next(each.float_run()).fields for each in (STREAMED, STREAMED.cropped(slice(8, 37), slice(16, 45))))
    np.testing.assert_allclose(part[0, 12:, 12:-14], whole[0, 20:, 28:31], atol=1e-9)


@pytest.mark.parametrize(("name", "bits"), [("phasor", 10), ("pulled", 7)])
def test_a_format_of_the_stream_with_too_few_bits_fails_the_stream_alone_and_is_named(name, bits):
    report = with_a_stream(FORMATS.replacing(FORMATS[name].with_bits(bits)))
    assert report["frames"][0]["passed"] and not report["passed"] and not report["streamed"]["passed"]
    assert list(report["streamed"]["too_narrow"]) == [name] and f"too narrow: {name} (" in verdict(report)
    stages = report["streamed"]["window"]["stages"]
    assert name in STAGES[max(stages, key=stages.get)]


@pytest.mark.parametrize(
    ("moved", "disputed", "words"),
    [(0.01, 0.01, "PASS"), (0.06, 0, "FAIL: the streamed phase error"), (0, 0.1, "FAIL: validity differs on 9")],
)
def test_ties_pass_while_they_are_few(monkeypatch, moved, disputed, words):
    run, draws = StreamedCase.fixed_run, np.random.default_rng(0).random(FINE.pixels.shape)

    def spoilt(*arguments):
        *steps, (fields, valid) = run(*arguments)
        yield from (*steps, type(steps[0])(fields + (draws < moved), valid & (draws <= 1 - disputed)))

    monkeypatch.setattr(StreamedCase, "fixed_run", spoilt)
    monkeypatch.setattr(reports, "_too_narrow", lambda *_: {})
    report = with_a_stream()
    (entry,) = report["streamed"]["frames"]
    assert verdict(report).startswith(words) and report["passed"] == (words == "PASS")
    assert (entry["error"]["phase"]["rms"] > 0.05) == (moved > 0)
    assert [entry["over_cap"], entry["validity_differs"]] == pytest.approx([moved, disputed], abs=0.01)


def test_every_signal_has_its_range_and_a_stream_without_steps_leaves_the_edge_stage_unused():
    signals = entries(STREAMED)["signals"]
    assert sorted(signals) == sorted(form.name for form in FORMATS)
    assert all(signal["used"][1] > 0 for signal in signals.values())
    assert {name for name, signal in signals.items() if signal["saturations"]} == {"turning", "odds"}
    plain = prepared("plain", patterns.fringes(np.zeros((32, 48))).frame, {"warm_iterations": 1, "start": "quadrature"})
    assert entries(plain.streamed)["signals"]["odds"]["used"] == [0, 0]


def test_a_networks_figures_are_the_plain_rms_between_the_two_backends():
    pixels = patterns.fringes(patterns.steps((48, 64)), period=7).frame
    report = validate([prepared("frame", pixels, {})], FORMATS, 0.002).report
    for part, start in ((report, "learned"), (report["streamed"], "compact")):
        fixed, floats = (fringetv.demodulate(pixels, backend=name, start=start) for name in ("fixed", "reference"))
        apart = np.sqrt(np.mean(wrap(fixed.wrapped - floats.wrapped)[fixed.valid] ** 2))
        assert reports.judged(part["frames"][0]) == pytest.approx(apart, rel=0.3)  # the carrier is rounded too
    assert report["streamed"]["cap"] == np.pi and "capped" not in verdict(report)


def test_a_format_that_only_the_quadrature_start_has_is_tried_on_that(command, frame):
    status, out, _ = command(frame, *QUICK, "--format", "phasor=8")
    assert status == 3 and "too narrow: phasor" in out


def test_a_sweep_after_a_network_is_drawn(command, frame, tmp_path):
    Image.fromarray(patterns.fringes(patterns.steps((24, 32)), period=6).frame).save(frame)
    assert (
        command(frame, "--iterations", "1", "--warm-iterations", "1", "--sweep", "--plot", tmp_path / "r.png")[0] == 0
    )
    with Image.open(tmp_path / "r.png") as picture:
        assert np.asarray(picture).std() > 10


@pytest.mark.parametrize("flags", [(), ("--start", "quadrature")])
def test_the_built_in_patterns_pass(command, flags):
    status, out, err = command(*QUICK, *flags)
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
    report = json.loads((tmp_path / "report.json").read_text())
    alone, streamed = (part["frames"][0]["error"]["phase"]["rms"] for part in (report, report["streamed"]))
    assert command(frame, *QUICK, "--tolerance", 1.01 * max(alone, streamed))[0] == 0
    assert command(frame, *QUICK, "--tolerance", 0.99 * alone)[0] == 3


def test_a_sweep_as_table_json_and_plot(command, frame, tmp_path):
    Image.fromarray(patterns.fringes(patterns.steps((24, 32)), period=6).frame).save(frame)
    status, out, _ = command(
        frame,
        "--iterations",
        "2",
        "--warm-iterations",
        "1",
        *("--start", "quadrature", "--sweep"),
        "--json",
        tmp_path / "r.json",
        "--plot",
        tmp_path / "r.png",
    )
    report = json.loads((tmp_path / "r.json").read_text())
    assert status == 0 and report["format_version"] == 1
    assert list(report["streamed"]["sweep"]) == [form.name for form in FORMATS]
    assert set(report["sweep"]) == set(report["signals"]) == {n for names in ITERATION_STAGES.values() for n in names}
    fewest, *_, most = (point["error"] for point in report["streamed"]["sweep"]["node"])
    assert fewest > 3 * most and f"{fewest:.6f}" in out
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
    report = json.loads((tmp_path / "r.json").read_text())
    for part in (report, report["streamed"]):
        assert len(part["frames"]) == 2
        assert all(0 < entry["valid_pixels"] <= mask.sum() for entry in part["frames"])


@pytest.mark.parametrize(
    ("words", "status", "named"),
    [
        (["--format", "nothing=3"], 2, "no signal 'nothing'"),
        (["--format", "phase"], 2, "SIGNAL=BITS"),
        (["--format", "phase=u12"], 2, "always signed"),
        (["--format", "phase=12.3"], 1, "phase cannot be"),
        (["--format", "modulation=9.11"], 1, "start's modulation"),
        (["--format", "edge_precision=8.6", *QUICK], 1, "steps, streamed: the edges' precision"),
        (["--format", "gained=30.0", *QUICK], 1, "more than 64 bits"),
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
