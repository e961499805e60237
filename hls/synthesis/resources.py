"""What Yosys makes of the RTL for a Xilinx family."""

import json
from pathlib import Path
from typing import NamedTuple

from hls.synthesis.tools import yosys


class Resources(NamedTuple):
    luts: float
    flip_flops: float
    dsps: float
    block_rams: float  # of 36 kbit


# How much of which resource a cell takes. Memories and shift registers made of LUTs count as those LUTs.
CELLS: dict[str, tuple[str, float]] = {
    **dict.fromkeys(("INV", "LUT1", "LUT2", "LUT3", "LUT4", "LUT5", "LUT6", "SRL16E", "SRLC32E"), ("luts", 1)),
    **dict.fromkeys(("RAM32M", "RAM64M"), ("luts", 4)),
    **dict.fromkeys(("RAM32M16", "RAM64M8", "RAM32X16DR8", "RAM64X8SW"), ("luts", 8)),
    **dict.fromkeys(("FDRE", "FDSE"), ("flip_flops", 1)),
    **dict.fromkeys(("DSP48E1", "DSP48E2"), ("dsps", 1)),
    **dict.fromkeys(("RAMB18E1", "RAMB18E2"), ("block_rams", 0.5)),
    **dict.fromkeys(("RAMB36E1", "RAMB36E2"), ("block_rams", 1)),
}
COME_WITH_THE_LUTS = {"CARRY4", "CARRY8", "MUXF7", "MUXF8", "MUXF9", "$scopeinfo"}
ITERATION = "fringetv_iteration"


def _counted(cells: dict[str, int]) -> Resources:
    totals = dict.fromkeys(Resources._fields, 0.0)
    for cell, count in cells.items():
        if cell not in COME_WITH_THE_LUTS and ITERATION not in cell:
            resource, each = CELLS[cell]
            totals[resource] += each * count
    return Resources(**totals)


def _statistics(top: str, family: str, folder: Path, before: list[str]) -> dict:
    synthesis = f"synth_xilinx -family {family} -flatten -noiopad -noclkbuf -top {top}"
    yosys([*before, synthesis, "tee -o cells.json stat -json"], folder)
    return json.loads((folder / "cells.json").read_text())


def module_resources(top: str, family: str, folder: Path) -> Resources:
    return _counted(_statistics(top, family, folder, [])["design"]["num_cells_by_type"])


def core_resources(cascade: int, family: str, folder: Path) -> tuple[Resources, Resources]:
    """Of the whole core, and of one iteration in it."""
    # The iterations are all the same, so keeping them apart lets Yosys work on one only.
    before = [
        f"hierarchy -top fringetv_core -chparam CASCADE {cascade}",
        f"setattr -mod -set keep_hierarchy 1 *{ITERATION}*",
    ]
    found = _statistics("fringetv_core", family, folder, before)
    (iteration,) = (module for name, module in found["modules"].items() if ITERATION in name)
    return _counted(found["design"]["num_cells_by_type"]), _counted(iteration["num_cells_by_type"])
