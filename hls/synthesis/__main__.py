"""Print the tables of docs/hardware.md. It fails if the core misses its targets."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from hls.synthesis import timing
from hls.synthesis.boards import KV260, PYNQ_Z2, Board
from hls.synthesis.resources import Resources, core_resources, module_resources

DEFAULT_CASCADE = 4
STAGES = {
    "advance": "fringetv_hls_advance",
    "scale": "fringetv_scale",
    "gradient": "fringetv_gradient",
    "shrink": "fringetv_hls_shrink",
    "data_term": "fringetv_hls_data_term",
    "source": "fringetv_source",
    "store": "fringetv_hls_store",
    "reciprocal": "fringetv_hls_reciprocal",
    "first_sweep": "fringetv_hls_first_sweep",
    "jacobi_sweep": "fringetv_jacobi_sweep",
    "update": "fringetv_hls_update",
}
RESOURCES = ("LUT", "FF", "DSP", "BRAM36")


def _row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def _heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    _row(columns)
    print("|---" * len(columns) + "|")


def _stages(folder: Path) -> None:
    _heading("Each stage alone (synthesised, 7 series)", "stage", *RESOURCES)
    for stage, top in STAGES.items():
        _row([f"`{stage}`", *(f"{amount:,g}" for amount in module_resources(top, PYNQ_Z2.family, folder / stage))])


def _share_row(board: Board, part: str, used: Resources) -> None:
    _row([board.name, part, *(f"{n:,g} ({n / there:.0%})" for n, there in zip(used, board.device, strict=True))])


def _largest_cascade(board: Board, folder: Path) -> None:
    """Extrapolate from the default core, then synthesise that one, since the outlet's queue grows too."""
    core, iteration = core_resources(DEFAULT_CASCADE, board.family, folder)
    _share_row(board, "one iteration", iteration)
    _share_row(board, f"core, K = {DEFAULT_CASCADE}", core)
    if not board.holds(core):
        raise SystemExit(f"K = {DEFAULT_CASCADE} is too large for a {board.name}")
    extra = 0
    while board.holds(Resources(*(whole + (extra + 1) * one for whole, one in zip(core, iteration, strict=True)))):
        extra += 1
    for cascade in range(DEFAULT_CASCADE + extra, DEFAULT_CASCADE, -1):
        core, _ = core_resources(cascade, board.family, folder)
        if board.holds(core):
            _share_row(board, f"core, K = {cascade}", core)
            return


def _boards(folder: Path) -> None:
    _heading("The core, up to the largest K that fits (synthesised)", "board", "part", *RESOURCES)
    for board in (PYNQ_Z2, KV260):
        _largest_cascade(board, folder / board.family)


def _timing(folder: Path) -> None:
    found = timing.place_and_route(folder / "ecp5", seed=1)
    print(f"\nThe core with K = 1 on an {timing.PART}, speed grade {timing.SPEED_GRADE} (placed and routed)\n")
    print(f"{found.megahertz:.1f} MHz, from {found.path[0]} to {found.path[1]}")
    if found.megahertz < timing.TARGET_MHZ:
        raise SystemExit(f"that is below the target of {timing.TARGET_MHZ} MHz")


PARTS = {"stages": _stages, "boards": _boards, "timing": _timing}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m hls.synthesis", description=__doc__)
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--folder", type=Path, default=Path("build/synth"), help="for the netlists and logs")
    arguments = parser.parse_args()
    for name in [arguments.only] if arguments.only else PARTS:
        PARTS[name](arguments.folder)
