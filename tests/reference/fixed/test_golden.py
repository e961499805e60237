"""After a deliberate change of the numerics, run `python -m fringetv_reference.fixed.golden` and commit the result."""

from importlib import resources

import numpy as np
import pytest

from fringetv_reference.fixed import golden
from fringetv_reference.fixed.golden import make, vectors
from fringetv_reference.operators import wrap

VECTORS = golden.load()


@pytest.mark.parametrize("vector", VECTORS, ids=lambda vector: vector.name)
def test_both_models_still_give_the_stored_outputs(vector):
    again = make.solve(vector.name, vector.problem, vector.fields, [step[:4] for step in vector.steps])
    for stored, fresh in zip(vector.steps, again.steps, strict=True):
        np.testing.assert_array_equal(fresh.words, stored.words)
        np.testing.assert_array_equal(fresh.exact, stored.exact)
        np.testing.assert_allclose(fresh.reference, stored.reference, rtol=0, atol=1e-6)
        assert np.sqrt((wrap(stored.exact - stored.reference) ** 2).mean(axis=(1, 2))).max() < 0.002


def test_the_command_makes_the_stored_vectors(tmp_path):
    vectors.save(make.make(), tmp_path / "made.npz")
    with np.load(tmp_path / "made.npz") as made, np.load(resources.files(golden) / vectors.FILE_NAME) as stored:
        assert made.files == stored.files
        for key in made.files:
            np.testing.assert_allclose(made[key].astype(float), stored[key], rtol=0, atol=1e-6, err_msg=key)


def test_the_summary_describes_the_stored_vectors():
    assert (resources.files(golden) / make.SUMMARY_NAME).read_text(encoding="utf-8") == make.summary(VECTORS)
