"""Scalarizing functions, weights and variation operators, each on its own."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import at

from moead_deap import InputError, State, scalarizing, variation, weights


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("modified_tchebycheff", 8),
        ("tchebycheff", 3),
        ("augmented_tchebycheff", 3.006),
        ("weighted_sum", 3.5),
        ("pbi", (14 + 5 * 2) / 10**0.5),
    ],
)
def test_scalar_values_on_paper_in_python_and_compiled(name, expected):
    function = getattr(scalarizing, name)
    assert function((3, 5), (0.25, 0.75), (1, 1)) == pytest.approx(expected)
    assert State([at(3, 5), at(1, 1)], function, weights=[(0.25, 0.75)] * 2).values[0] == pytest.approx(expected)


def test_inverted_pbi_measures_from_the_nadir():
    assert scalarizing.inverted_pbi((2, 1), (1, 0), (0, 0), nadir=(5, 5), theta=0.5) == pytest.approx(-3 + 0.5 * 4)


def test_a_zero_weight_counts_as_a_thousandth_unless_set():
    assert scalarizing.modified_tchebycheff((0, 2), (1, 0), (0, 0)) == 2000
    assert scalarizing.modified_tchebycheff((0, 2), (1, 0), (0, 0), zero_weight=0.5) == 4


def test_table_one():
    assert [weights.paper_size(m) for m in range(2, 9)] == [100, 210, 220, 210, 182, 238, 156]
    vectors = weights.spread(156, 8)
    assert np.array_equal(vectors[:120], weights.simplex_lattice(8, 3))
    assert np.allclose(vectors[120:], (weights.simplex_lattice(8, 2) + 1 / 8) / 2)


def test_neighbors_start_with_the_vector_itself_and_ties_go_by_index():
    divisions = 19
    whole = np.rint(weights.simplex_lattice(3, divisions) * divisions).astype(int)
    exact = np.argsort(((whole[:, None] - whole) ** 2).sum(axis=2), axis=1, kind="stable")[:, :20]
    assert np.array_equal(weights.neighborhoods(whole / divisions), exact)
    assert weights.neighborhoods([(1, 0), (1, 0), (0, 1)], 2).tolist() == [[0, 1], [1, 0], [2, 0]]


def test_riesz_vectors_lie_farther_apart_than_random_ones():
    def least_gap(vectors):
        return (np.linalg.norm(vectors[:, None] - vectors, axis=2) + np.eye(len(vectors))).min()

    assert least_gap(weights.riesz(91, 3)) > 0.8 * least_gap(weights.simplex_lattice(3, 12))
    assert least_gap(weights.riesz(50, 4)) > 3 * least_gap(weights.random_uniform(50, 4))


def test_vectors_around_a_preference():
    vectors = weights.around(30, [6, 2, 2], radius=0.1)
    assert np.allclose(vectors.sum(axis=1), 1)
    assert np.abs(vectors - [0.6, 0.2, 0.2]).max() <= 0.1
    assert len(np.unique(vectors, axis=0)) == 30


@pytest.mark.parametrize("length", [2, 5, 31, 32, 33, 64, 70])
@pytest.mark.parametrize("kind", [bool, float])
def test_one_point_crossover_uses_every_inner_cut(length, kind):
    random.seed(0)
    cuts = set()
    for _ in range(12 * length):
        first, second = variation.cxOnePoint(np.zeros(length, kind), np.ones(length, kind))
        cut = int(first.argmax())
        assert first.tolist() == [0] * cut + [1] * (length - cut)
        assert (first != second).all()
        cuts.add(cut)
    assert cuts == set(range(1, length))


@pytest.mark.parametrize("rate", [0, 0.01, 0.3, 1, None])
def test_bits_flip_at_the_given_rate_everywhere(rate):
    random.seed(0)
    flips = np.mean([variation.mutFlipBit(np.zeros(20, bool), indpb=rate)[0] for _ in range(2000)], axis=0)
    expected = 1 / 20 if rate is None else rate
    assert np.abs(flips - expected).max() <= 4 * (expected * (1 - expected) / 2000) ** 0.5


def test_real_operators_are_distributed_as_deaps():
    from deap import tools
    from scipy.stats import ks_2samp

    random.seed(0)
    bounds = {"low": 0.0, "up": 1.0, "eta": 2.0}
    ours, theirs = (
        (mate([0.1] * 4000, [0.6] * 4000, **bounds)[0], mutate([0.2] * 4000, indpb=0.5, **bounds)[0])
        for mate, mutate in (
            (variation.cxSimulatedBinary, variation.mutPolynomial),
            (tools.cxSimulatedBinaryBounded, tools.mutPolynomialBounded),
        )
    )
    assert all(ks_2samp(own, other).pvalue > 0.01 for own, other in zip(ours, theirs, strict=True))


def test_differential_evolution_on_paper():
    parents = [0.5, 0.5], [0.8, 1.0], [0.4, -1.0]
    (child,) = variation.cxDifferential(*parents, low=-1, up=1)
    assert child[0] == pytest.approx(0.7)
    assert 0.5 <= child[1] <= 1  # 1.5 is outside
    assert parents[1:] == ([0.8, 1.0], [0.4, -1.0])


@given(st.lists(st.floats(), min_size=3, max_size=3), st.lists(st.floats(), min_size=3, max_size=3))
def test_real_operators_always_end_within_bounds(first, second):
    bounds = {"low": [0, 2, -5], "up": [1, 2, 5]}
    children = [
        *variation.cxSimulatedBinary(first[:], second[:], **bounds),
        *variation.cxDifferential(first[:], second[:], first[:], **bounds),
        *variation.mutPolynomial(first[:], indpb=1, **bounds),
    ]
    assert np.all((np.array(children) >= bounds["low"]) & (np.array(children) <= bounds["up"]))


def test_an_individual_slices_as_a_list_does():
    individual = at(1, 2, 3)
    tail = individual[1:]
    individual[1:] = 7
    individual[:1] += 1
    assert (individual.tolist(), tail.tolist(), type(individual * 2)) == ([2, 7, 7], [2, 3], np.ndarray)


def test_operators_refuse_what_they_cannot_work_on():
    with pytest.raises(InputError, match="one length"):
        variation.cxOnePoint([0, 1], [0, 1, 1])
    with pytest.raises(InputError, match="must be floats"):
        variation.mutPolynomial([0, 1], low=0, up=1)
    with pytest.raises(InputError, match="low <= up"):
        variation.mutPolynomial([0.0], low=1, up=0)
