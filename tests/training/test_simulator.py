"""The simulator's truth is the phase of its pictures."""

import sys
from pathlib import Path

import numpy as np
import pytest

from fringetv_reference.network.view import KINDS, View

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
from training import optics, patches
from training.chance import Chance


def chance(seed):
    return Chance(np.random.default_rng(seed), 96)


@pytest.mark.parametrize("kind", [optics.projected, optics.interfering, optics.mirrored, optics.clean])
def test_phase_shifting_the_light_measures_the_truth(kind, monkeypatch):
    carrier, shifts, agreements = optics.surfaces.carrier, 2 * np.pi * np.arange(12) / 12, []
    for seed in range(12):
        lights = []
        for shift in shifts.astype(np.float32):
            shifted = lambda *a, shift=shift, **k: ((found := carrier(*a, **k))[0] + shift, found[1])  # noqa: E731
            monkeypatch.setattr(optics.surfaces, "carrier", shifted)
            lights.append(kind(chance(seed), 12))
        measured, truth = np.tensordot(np.exp(-1j * shifts), [each.intensity for each in lights], 1), lights[0].wave
        if abs(truth).max() > 0:
            agreements.append(1 - np.linalg.norm(measured / 6 - truth) / np.linalg.norm(truth))
    assert min(agreements) > 0.95


def test_a_seed_gives_the_same_finite_patches_of_every_kind():
    first, second = (np.array([patches.patch(1, index) for index in range(30)], patches.PATCH) for _ in range(2))
    assert first.tobytes() == second.tobytes() and set(first["kind"]) == set(range(KINDS))
    assert np.isfinite(first["light"]).all() and np.isfinite(first["g"]).all()


@pytest.mark.parametrize("kind", range(KINDS))
def test_a_kind_of_patch_is_what_a_view_of_that_kind_shows(kind):
    _, binning, periods = patches.KINDS[kind]
    view = View.of(1 / np.sqrt(np.prod(periods)))
    assert (view.kind, view.binning) == (kind, binning)
