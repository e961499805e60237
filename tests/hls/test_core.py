import pytest
from simulator import Simulator, benches

pytestmark = pytest.mark.xdist_group("hls core")


@pytest.fixture(scope="module")
def cascade(tmp_path_factory):
    return Simulator(tmp_path_factory.mktemp("cascade"), "fringetv_core", {})


@pytest.fixture(scope="module")
def iteration(tmp_path_factory):
    """One iteration alone, with line buffers whose length is no power of two."""
    return Simulator(tmp_path_factory.mktemp("iteration"), "fringetv_core", {"CASCADE": 1, "MAX_COLUMNS": 37})


@pytest.mark.parametrize("bench", benches("bench_core"))
@pytest.mark.parametrize("design", ["cascade", "iteration"])
def test_datapath(request, design, bench):
    request.getfixturevalue(design).run("bench_core", bench)


@pytest.mark.parametrize("bench", benches("bench_control"))
def test_control(cascade, bench):
    cascade.run("bench_control", bench)
