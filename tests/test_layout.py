"""Which parts of the code may know of which."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize(
    ("folder", "unknown"),
    [
        ("reference", "fringetv"),
        ("host/fringetv/_backends", r"fringetv\._(track|files|calibrate|finish)"),
        ("host/fringetv/_calibrate", r"fringetv\._(backends|track|finish)"),
    ],
)
def test_a_folder_keeps_to_its_job(folder, unknown):
    sources = {path: path.read_text("utf-8") for path in (ROOT / folder).rglob("*.py")}
    assert sources and not [path for path, text in sources.items() if re.search(rf"(from|import) {unknown}\b", text)]
