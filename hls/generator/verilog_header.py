"""Widths, the state word, latencies and the register map, as macros for the hand-written Verilog."""

from collections.abc import Mapping

from fringetv_reference import registers
from hls.generator.constants import constants, pixel_ranges, word_ranges


def _register_map() -> dict[str, int | str]:
    sizes = ("REGISTER_BITS", "REGISTER_BYTES", "ADDRESS_BITS", "PIXEL_BEAT_BITS", "SIZE_BITS")
    return {
        "CORE_ID": f"{registers.REGISTER_BITS}'h{registers.CORE_ID:x}",
        **{name: getattr(registers, name) for name in sizes},
        **{f"AT_{item.name}": f"{registers.ADDRESS_BITS}'h{item.value:03x}" for item in registers.Register},
        **{f"CONTROL_{flag.name}": flag.bit_length() - 1 for flag in registers.Control},
        **{f"STATUS_{flag.name}": flag.bit_length() - 1 for flag in registers.Status},
        "ERRORS": registers.ERRORS.value,
        "PIXELS_BITS": max(registers.Pixels).bit_length(),
        **{f"PIXELS_{item.name}": item.value for item in registers.Pixels},
    }


def _slices(prefix: str, ranges: dict[str, range]) -> dict[str, int | str]:
    return {f"{prefix}_{name.upper()}": f"{bits[-1]}:{bits[0]}" for name, bits in ranges.items()}


def _word_in_pixel() -> dict[str, int | str]:
    """The parts of a pixel that make up its state word, as a concatenation that can also be assigned to."""
    word = word_ranges()
    parts = sorted(word.keys() & pixel_ranges().keys(), key=lambda name: -word[name].start)
    return {"WORD_IN(pixel)": "{" + ", ".join(f"pixel[`FRINGETV_PIXEL_{name.upper()}]" for name in parts) + "}"}


def header(latencies: dict[str, int]) -> str:
    sections: dict[str, Mapping[str, int | str]] = {
        "Counts and widths": constants(),
        "Parts of the state word": _slices("WORD", word_ranges()),
        "Parts of a pixel inside the cascade": _slices("PIXEL", pixel_ranges()) | _word_in_pixel(),
        "Latencies": {f"{name.upper()}_CLOCKS": clocks for name, clocks in latencies.items()},
        "Registers: their addresses, and the numbers of their bits": _register_map(),
    }
    lines = ["`ifndef FRINGETV_VH", "`define FRINGETV_VH"]
    for title, macros in sections.items():
        lines += ["", f"// {title}", *(f"`define FRINGETV_{name} {value}" for name, value in macros.items())]
    return "\n".join([*lines, "", "`endif", ""])
