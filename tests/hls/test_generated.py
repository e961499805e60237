import shutil
from dataclasses import replace

from hls.generator.__main__ import generate
from simulator import ROOT

from fringetv_reference.fixed.format import Rounding
from fringetv_reference.fixed.formats import FORMATS
from fringetv_reference.registers import CORE_ID, core_id


def _generated(hls):
    return {path.relative_to(hls).as_posix(): path.read_bytes() for path in hls.glob("*/generated/*")}


def test_the_committed_files_are_what_the_sources_give(tmp_path):
    shutil.copytree(ROOT / "hls" / "dslx", tmp_path / "dslx", ignore=shutil.ignore_patterns("generated"))
    generate(tmp_path)
    fresh, committed = _generated(tmp_path), _generated(ROOT / "hls")
    assert fresh
    stale = sorted(name for name in fresh.keys() | committed.keys() if fresh.get(name) != committed.get(name))
    assert not stale, "run `make rtl` and commit the result"


def test_the_core_id_changes_with_any_format():
    finer = [FORMATS.replacing(form.with_bits(form.bits + 1)) for form in FORMATS]
    rounded = [FORMATS.replacing(replace(FORMATS.delta, rounding=rounding)) for rounding in Rounding]
    ids = [core_id(formats) for formats in finer + rounded]
    assert len(set(ids)) == len(ids)
    assert ids.count(CORE_ID) == 1
