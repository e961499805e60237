from pathlib import Path

import pytest
from simulator import Simulator
from stages import STAGES

pytestmark = pytest.mark.xdist_group("hls stages")


@pytest.fixture(scope="module")
def stages(tmp_path_factory):
    return Simulator(tmp_path_factory.mktemp("stages"), "stage_bench", {}, [Path(__file__).with_name("stage_bench.v")])


@pytest.mark.parametrize("stage", STAGES)
def test_stage(stages, stage):
    stages.run("bench_stages", f"*/stage={stage}")
