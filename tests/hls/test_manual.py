import re

from simulator import ROOT

from fringetv_reference.registers import Register, Status

MANUAL = (ROOT / "docs" / "hardware.md").read_text(encoding="utf-8")


def test_the_manual_lists_the_registers_as_they_are():
    listed = {name: int(offset, 16) for offset, name in re.findall(r"^\| (0x\w+) \| `(\w+)`", MANUAL, re.M)}
    assert listed == {register.name: register.value for register in Register}


def test_the_manual_lists_the_status_bits_as_they_are():
    listed = {name: 1 << int(bit) for bit, name in re.findall(r"^\| (\d+) \| `(\w+)`", MANUAL, re.M)}
    assert listed == {flag.name: flag.value for flag in Status}
