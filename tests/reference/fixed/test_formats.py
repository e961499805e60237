from dataclasses import fields, replace
from pathlib import Path

import pytest

from fringetv_reference.fixed import describe
from fringetv_reference.fixed.format import FormatError
from fringetv_reference.fixed.formats import FORMATS, STAGES


def test_every_format_has_its_own_name_one_stage_and_a_reason():
    names = [field.name for field in fields(FORMATS)]
    assert [form.name for form in FORMATS] == names
    assert sorted(name for stage in STAGES.values() for name in stage) == sorted(names) == sorted(describe.REASONS)


@pytest.mark.parametrize(
    "form",
    [
        FORMATS.phase.with_bits(1),
        FORMATS.pull.with_bits(40),
        FORMATS.background.with_bits(4),
        replace(FORMATS.phase, fraction=5),
    ],
)
def test_a_format_that_the_datapath_cannot_use_is_refused_by_name(form):
    with pytest.raises(FormatError, match=f"^{form.name} cannot be"):
        FORMATS.replacing(form)


def test_the_manual_has_the_current_tables():
    page = (Path(__file__).parents[3] / "docs" / "fixed-point.md").read_text(encoding="utf-8")
    advice = "run: python -m fringetv_reference.fixed.describe docs/fixed-point.md"
    for table in (describe.formats_table(), describe.word_table(), describe.lookup_table()):
        assert table in page, advice
    assert describe.refreshed(page.replace("| rounding |", "| stale |")) == page, advice
