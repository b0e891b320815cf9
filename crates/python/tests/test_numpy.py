"""Determinants, inverses and networks against numpy, on every kind of input."""

import math
import multiprocessing
import pickle
import signal
import threading
import time
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

import arbdet

PAPER = np.array([[4, -1, -1], [-1, 4, -3], [-1, -2, 5]])


def dominant(n, seed=0):
    a = -np.random.default_rng(seed).random((n, n))
    np.fill_diagonal(a, 0)
    return a + np.diag(0.5 - a.sum(axis=0))


@pytest.mark.parametrize("n", [1, 2, 7, 30, 200])
def test_slogdet_and_inverse_agree_with_numpy(n):
    for a in (dominant(n), np.random.default_rng(n).normal(size=(n, n))):
        assert arbdet.slogdet(a) == pytest.approx(tuple(np.linalg.slogdet(a)), rel=1e-11)
        np.testing.assert_allclose(arbdet.inverse(a), np.linalg.inv(a), rtol=1e-7, atol=1e-11)


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda a: np.kron(a, np.ones((2, 2)))[::2, ::2],
        lambda a: a.astype(float)[::-1, ::-1].copy()[::-1, ::-1],
        lambda a: [[Fraction(int(x)) for x in row] for row in a],
        *(
            lambda a, dtype=dtype: a.astype(dtype)
            for dtype in ["i1", ">i4", "f2", "f4", ">f8", "g"]
        ),
        scipy.sparse.csr_matrix,
        scipy.sparse.coo_array,
    ],
)
def test_every_form_of_a_matrix_is_the_same_matrix(form):
    assert arbdet.det(form(PAPER), method="exact").exact == 42
    assert float(arbdet.inverse_entry(form(PAPER), 2, 1)) == pytest.approx(9 / 42)


def test_integers_and_fractions_are_not_rounded():
    big = 2**62
    assert arbdet.det(np.array([[big + 1, big], [big, big - 1]])).exact == -1
    assert arbdet.det([[10**30 + 1, 10**30], [10**30, 10**30 - 1]]).exact == -1
    assert arbdet.det(
        [[Fraction(1, i + j + 1) for j in range(3)] for i in range(3)]
    ).exact == Fraction(1, 2160)


def test_bands_agree_with_numpy():
    rng = np.random.default_rng(1)
    for sign in (-1, 1):
        parts = {
            k: sign * rng.random(300 - abs(k)) if k else 4 + rng.random(300) for k in range(-2, 3)
        }
        for reach, call in [(1, arbdet.det_tridiagonal), (2, arbdet.det_pentadiagonal)]:
            offsets = range(-reach, reach + 1)
            expected = np.linalg.slogdet(sum(np.diag(parts[k], k) for k in offsets))[1]
            assert call(*(parts[k] for k in offsets)).ln_abs == pytest.approx(expected, rel=1e-13)


def test_a_minor_has_its_documented_sign():
    a = np.random.default_rng(2).normal(size=(5, 5))
    struck = np.linalg.det(np.delete(np.delete(a, [0, 3], 0), [1, 3], 1))
    for method in ("auto", "enumerate", "kbest"):
        assert -arbdet.minor(a, [0, 3], [1, 3], method=method) == pytest.approx(struck)


def test_results_beyond_a_float_are_never_silent():
    huge = arbdet.det(np.eye(4) * 1e300)
    assert (f"{huge:.3e}", huge.sign) == ("1.000e+1200", 1)
    assert float(pickle.loads(pickle.dumps(huge)) / huge) == 1
    for value in (huge, 1 / huge):
        with pytest.raises(OverflowError):
            float(value)
    rates = [[0, 1e-300], [1e200, 0]]
    with pytest.warns(arbdet.AccuracyWarning, match="log=True"):
        arbdet.equilibrium(rates)
    assert arbdet.equilibrium(rates, log=True)[1] == pytest.approx(-500 * math.log(10))


def test_truncated_sums_and_curves_hold_the_determinant():
    a, expected = dominant(7), np.linalg.det(dominant(7))
    total = arbdet.det(a, tol=1e-2)
    assert total.lower <= expected <= total.upper
    assert arbdet.forecast(a, 1e-2).k / total.arborescences == pytest.approx(1, abs=0.25)
    with pytest.warns(arbdet.AccuracyWarning, match="partial"):
        assert arbdet.det(a, tol=1e-2, k=10).status == "tolerance-not-met"
    curve = arbdet.curve(a, 1e3, forecast=True)
    np.testing.assert_allclose(curve.error, [1 - float(s) / expected for s in curve.sums])
    assert curve.k[-1] == 1000
    assert (curve.error <= curve.bound).all()
    assert curve.forecast_log10_k[-1] == pytest.approx(6 * math.log10(8))
    assert curve._repr_svg_().startswith("<svg")


def test_equilibrium_and_evolution_agree_with_numpy():
    rates = np.random.default_rng(3).random((6, 6))
    generator = rates - np.diag(rates.sum(axis=1))
    settled = arbdet.equilibrium(generator)
    np.testing.assert_allclose([*(settled @ generator), settled.sum() - 1], 0, atol=1e-14)
    step = np.linalg.inv(np.eye(6) - 0.3 * generator.T)
    for start in (2, {2: 1}, np.eye(6)[2]):
        run = arbdet.evolve(scipy.sparse.csc_array(rates), 0.3, 4, start)
        np.testing.assert_allclose(run.probabilities[-1], np.linalg.matrix_power(step, 4)[:, 2])


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda: arbdet.det(np.ones((2, 3))), ValueError, "not square"),
        (lambda: arbdet.det(np.ones(3)), ValueError, "dimensions"),
        (lambda: arbdet.det([[1, math.nan], [0, 1]]), ValueError, r"\(0, 1\)"),
        (lambda: arbdet.top([[1j]], 1), TypeError, "complex"),
        (lambda: arbdet.det([[None]]), TypeError, "real"),
        (lambda: arbdet.det(PAPER, method="magic"), ValueError, "kbest"),
        (lambda: arbdet.det(PAPER, k=-1), ValueError, "at least 1"),
        (lambda: arbdet.top(PAPER, 1, kind="arcs", roots=0), TypeError, "roots"),
        (lambda: arbdet.det(dominant(20), method="enumerate"), ValueError, "max_arborescences"),
        (lambda: arbdet.det(dominant(200), memory=1000), MemoryError, "budget"),
        (lambda: arbdet.inverse([[1, 2], [2, 4]]), np.linalg.LinAlgError, "singular"),
        (lambda: arbdet.equilibrium([[0, -1], [1, 0]]), ValueError, "negative"),
        (lambda: arbdet.det_tridiagonal([1], [1], [1]), ValueError, "needs 0"),
    ],
)
def test_bad_input_raises_an_ordinary_exception(call, error, text):
    with pytest.raises(error, match=text):
        call()


def test_a_long_call_releases_the_gil_and_honours_ctrl_c(interruptible):
    def interrupt():
        time.sleep(0.2)
        signal.raise_signal(signal.SIGINT)

    # The thread can run only if the GIL is free, and the sum would otherwise take hours.
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        arbdet.det(dominant(14), method="enumerate", max_arborescences=1e16)


def enumerated(n):
    return arbdet.det(dominant(n), method="enumerate").arborescences


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_child_gets_threads_of_its_own():
    assert enumerated(7) == 8**6
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(enumerated, [7]).get(60) == 8**6
