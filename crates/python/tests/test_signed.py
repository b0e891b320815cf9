"""Signed matrices: stacks, the short way for arrays, and proofs."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

import arbdet


@pytest.mark.parametrize("shape", [(0, 3, 3), (4, 0, 0), (9, 1, 1), (2, 0, 5, 5), (3, 11, 20, 20)])
def test_a_stack_is_as_numpys(shape):
    stack = np.random.default_rng(1).standard_normal(shape)
    for given in (stack, stack.swapaxes(-1, -2), stack.astype(np.float32), (9 * stack).astype(int)):
        ours, theirs = arbdet.slogdet(given), np.linalg.slogdet(given.astype(float))
        assert ours[0].shape == shape[:-2]
        assert_allclose(ours, theirs, atol=1e-9)


def test_a_stack_may_be_lists_of_exact_numbers_or_have_another_meaning():
    third = [[[Fraction(1, 3), 1], [1, 3]], [[2**70, 1], [2**70 + 1, 1]]]
    assert_allclose(arbdet.slogdet(third), [[0, -1], [-np.inf, 0]])
    triangles = np.ones((2, 3, 3)) - np.eye(3)
    assert_allclose(arbdet.slogdet(triangles, kind="arcs", root=0)[1], np.log([3, 3]))


def test_one_warning_names_the_doubtful_members():
    stack = np.random.default_rng(2).standard_normal((3, 40, 6, 6))
    for place in [(0, 7), (2, 39)]:
        stack[place][0] = stack[place][1] / 3 + stack[place][2] / 7
    with pytest.warns(arbdet.AccuracyWarning, match=r"2 of 120 .*\[0, 7\], \[2, 39\]") as issued:
        arbdet.slogdet(stack)
    assert len(issued) == 1


def test_a_fault_in_a_stack_is_named():
    with pytest.raises(ValueError, match="not square"):
        arbdet.slogdet(np.ones((2, 3, 4)))
    stack = np.random.default_rng(3).standard_normal((5, 4, 4))
    stack[3, 1, 2] = np.inf
    with pytest.raises(ValueError, match=r"member 3.*\(1, 2\)"):
        arbdet.slogdet(stack)


def test_slogdet_is_exact_where_lu_is_in_doubt_and_det_whenever_that_is_cheap():
    singular = np.arange(16.0).reshape(4, 4) - 5
    assert arbdet.slogdet(singular) == (0, -np.inf)
    assert arbdet.det(np.random.default_rng(4).standard_normal((10, 10))).method == "exact"


def test_a_proof_encloses_the_exact_value():
    a = np.random.default_rng(5).standard_normal((140, 140))
    proven, exact = arbdet.det(a, prove=True), arbdet.det(a, method="exact")
    assert proven.method == "lu" and proven.lower < exact < proven.upper
    assert proven.proven_error < 1e-7 and arbdet.det(a).proven_error is None
