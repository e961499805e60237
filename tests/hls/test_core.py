import pytest
from simulator import Simulator

pytestmark = pytest.mark.xdist_group("hls core")


@pytest.fixture(scope="module")
def cascade(tmp_path_factory):
    return Simulator(tmp_path_factory.mktemp("cascade"), "fringetv_core", {})


@pytest.fixture(scope="module")
def iteration(tmp_path_factory):
    """One iteration alone, with line buffers whose length is no power of two."""
    return Simulator(tmp_path_factory.mktemp("iteration"), "fringetv_core", {"CASCADE": 1, "MAX_COLUMNS": 37})


@pytest.mark.parametrize(
    "bench",
    [
        "equals_the_model",
        "runs_any_number_of_iterations",
        "takes_frames_of_any_size_in_turn",
        "takes_a_pixel_every_clock",
        "survives_stalls",
        "holds_its_last_rows_until_there_is_room",
        "recovers_from_a_reset_in_mid_frame",
    ],
)
@pytest.mark.parametrize("design", ["cascade", "iteration"])
def test_datapath(request, design, bench):
    request.getfixturevalue(design).run("bench_core", bench)


@pytest.mark.parametrize(
    "bench",
    [
        "reports_a_misplaced_state_tlast",
        "reports_a_misplaced_pixel_tlast",
        "stays_busy_until_a_long_packet_has_drained",
        "leaves_the_next_frame_waiting",
        "registers_read_back",
        "refuses_to_start_out_of_range",
        "refuses_writes_while_busy",
    ],
)
def test_control(cascade, bench):
    cascade.run("bench_control", bench)
