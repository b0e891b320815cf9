"""Sparse and complex determinants, bands, solves and selected inverses, against numpy."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

import arbdet


def sparse(seed, n, per_row, dtype=float):
    rng = np.random.default_rng(seed)
    a = (rng.random((n, n)) < per_row / n) * rng.standard_normal((n, n))
    a = a + np.eye(n)[rng.permutation(n)] * 3
    return a * np.exp(1j * rng.random((n, n))) if dtype is complex else a


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize(("n", "per_row"), [(1, 1), (11, 2), (300, 1), (300, 3), (400, 12)])
def test_every_layout_gives_numpys_determinant(n, per_row, dtype):
    a = sparse(n, n, per_row, dtype)
    want = np.linalg.slogdet(a)
    for layout in (np.asarray, np.asfortranarray, sp.csr_array, sp.csc_matrix, sp.coo_array):
        found = arbdet.slogdet(layout(a))
        assert_allclose([found.sign, found.logabsdet], want, atol=1e-9)


def test_a_complex_stack_and_its_refusals():
    stack = np.stack([sparse(seed, 6, 3, complex) for seed in range(8)]).reshape(2, 4, 6, 6)
    assert_allclose(arbdet.slogdet(stack), np.linalg.slogdet(stack), atol=1e-12)
    assert complex(arbdet.det([[2j, 1], [-1j, 1]])) == pytest.approx(3j)
    with pytest.warns(arbdet.AccuracyWarning):
        arbdet.det((0.1 + 0.7j) * np.outer([1, 3, 7], [1 / 3, 1 / 7, 1 / 9]))
    with pytest.raises(TypeError, match="complex"):
        arbdet.top(stack[0, 0], 1)
    with pytest.raises(ValueError, match=r"\(1, 0\)"):
        arbdet.det(np.array([[1, 0], [np.nan, 1j]]))


@pytest.mark.parametrize(("lower", "upper"), [(0, 0), (0, 2), (1, 1), (3, 1), (9, 9)])
@pytest.mark.parametrize("n", [1, 2, 7, 40])
def test_bands_as_lapack_stores_them(n, lower, upper):
    band = np.random.default_rng(n).standard_normal((lower + upper + 1, n))
    band[upper] += 5
    a = sp.dia_array((band, range(upper, -lower - 1, -1)), shape=(n, n)).toarray()
    assert float(arbdet.det_band((lower, upper), band)) == pytest.approx(np.linalg.det(a))
    assert complex(arbdet.det_band((lower, upper), 1j * band)) == pytest.approx(
        np.linalg.det(1j * a)
    )
    assert_allclose(a @ arbdet.solve_band((lower, upper), band, np.ones(n)), 1)


@pytest.mark.parametrize(("n", "per_row"), [(1, 1), (30, 30), (300, 2), (400, 12)])
def test_solves_and_selected_entries(n, per_row):
    a, b = sparse(7, n, per_row), np.random.default_rng(0).standard_normal((n, 3))
    inverse = np.linalg.inv(a)
    x, error = arbdet.solve(sp.csr_array(a), b, return_error=True)
    assert abs(x - inverse @ b).max() <= (1e-12 + 10 * (error or 0)) * abs(x).max()
    assert arbdet.solve(a, b[:, 0]).shape == (n,)
    assert_allclose(arbdet.inverse(a, select="diagonal"), inverse.diagonal(), atol=1e-9)
    pattern = arbdet.inverse(sp.csc_array(a), select="pattern")
    assert_allclose(pattern.toarray(), inverse * (a.T != 0), atol=1e-9)


def test_a_labelled_side_goes_by_its_labels():
    a = pd.DataFrame([[1, 2], [3, 4]], index=["x", "y"], columns=["x", "y"])
    assert_allclose(arbdet.solve(a, pd.Series({"y": 11, "x": 5})), [1, 2])
    with pytest.raises(np.linalg.LinAlgError):
        arbdet.solve([[1, 2], [2, 4]], [1, 1])
