import collections
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import at, values

from moead_deap import InputError, State, weights
from moead_deap.scalarizing import modified_tchebycheff, tchebycheff, weighted_sum
from moead_deap.selection import selMates, selNeighborhood, selScalar, selScalarUnique, selShuffled, selUtility

THREE = [(0.75, 0.25), (0.5, 0.5), (0.25, 0.75)]


def worked_state():
    """z = (0, 0). Dividing by the weights, the incumbents score 16, 8 and 16."""
    return State([at(0, 4), at(4, 4), at(4, 0)], modified_tchebycheff, weights=THREE)


def test_neighborhood_replacement_on_paper():
    state = worked_state()
    assert state.values.tolist() == [16, 8, 16]
    (child,) = state.add([at(4, 3)])  # scores 12, 8 and 16: one win and two ties
    assert selNeighborhood(state, child, [0, 1, 2]).tolist() == [0]
    assert selNeighborhood(state, child, [1, 2]).tolist() == []
    state.replace(0, child)
    assert values(state.population).tolist() == [[4, 3], [4, 4], [4, 0]]
    assert state.values.tolist() == [12, 8, 16]


def test_scalar_selection_on_paper():
    state = worked_state()
    # (3, 1) scores 4, 6, 12 and (2, 2) scores 8, 4, 8. The parent (0, 4) scores 5.33 on the last subproblem.
    survivors = selScalar(state, state.add([at(3, 1), at(2, 2)]))
    assert survivors.tolist() == [3, 4, 0]
    state.keep(survivors)
    assert values(state.population).tolist() == [[3, 1], [2, 2], [0, 4]]


def test_one_solution_may_win_every_subproblem_unless_selection_is_unique():
    state = worked_state()
    children = state.add([at(0, 0)])
    assert selScalar(state, children).tolist() == [3, 3, 3]
    unique = selScalarUnique(state, children).tolist()
    assert 3 in unique
    assert len(set(unique)) == 3


def test_incumbents_are_compared_under_the_moved_reference_point():
    state = State([at(1, 1), at(1, 1)], tchebycheff, weights=[(0.5, 0.5)] * 2)
    (child,) = state.add([at(-9, 2)])  # it scores 0.5; the incumbents scored 0, and now score 5
    assert sorted(selNeighborhood(state, child, [0, 1])) == [0, 1]


def test_the_replaced_are_a_uniform_draw_of_at_most_n_r():
    random.seed(0)
    state = State([at(5, 5)] * 4, weighted_sum)
    (child,) = state.add([at(1, 1)])
    draws = collections.Counter(frozenset(selNeighborhood(state, child, [0, 1, 2, 3]).tolist()) for _ in range(600))
    assert set(map(len, draws)) == {2}
    assert len(draws) == 6
    assert min(draws.values()) > 70
    assert len(selNeighborhood(state, child, [0, 1, 2, 3], max_replacements=None)) == 4


solutions = st.tuples(st.integers(0, 6), st.integers(0, 6), st.sampled_from([0, 0, 0, 1, 2]))


@given(st.lists(solutions, min_size=5, max_size=5), st.lists(st.lists(solutions, min_size=1, max_size=5), max_size=4))
def test_selections_match_a_slow_twin_over_generations(parents, generations):
    vectors, seen = weights.spread(5, 2), list(parents)
    state = State([at(a, b, violation=v) for a, b, v in parents], tchebycheff)

    def merit(solution, i):
        least = min(other[2] for other in seen)
        reference = np.min([other[:2] for other in seen if other[2] == least], axis=0)
        return solution[2], max(np.where(vectors[i] == 0, 0.001, vectors[i]) * abs(solution[:2] - reference))

    for children in generations:
        rows = state.add([at(a, b, violation=v) for a, b, v in children])
        seen += children
        beaten = [i for i in range(5) if merit(children[0], i) < merit(parents[i], i)]
        assert sorted(selNeighborhood(state, rows[0], range(5), max_replacements=5)) == beaten
        union = parents + children
        expected = [min([i, *range(len(union))], key=lambda row, i=i: merit(union[row], i)) for i in range(5)]
        assert selScalar(state, rows).tolist() == expected
        state.keep(expected)
        parents = [union[row] for row in expected]
        assert values(state.population).tolist() == [list(parent[:2]) for parent in parents]


def test_parents_are_distinct_in_random_order_and_local_with_probability_delta():
    random.seed(0)
    state = State([at(i, -i) for i in range(30)], weighted_sum, neighborhood_size=3)
    draws = [selMates(state, 10, 2, delta=0.7) for _ in range(1000)]
    assert all(first != second and first in pool and second in pool for (first, second), pool in draws)
    local = [tuple(parents) for parents, pool in draws if sorted(pool) == [9, 10, 11]]
    assert 650 < len(local) < 750
    assert len(set(local)) == 6
    assert all(selMates(state, 10, 3, include_own=True)[0][0] == 10 for _ in range(20))


def test_subproblem_orders():
    state = State([at(i, -i) for i in range(30)], weighted_sum)
    order = selShuffled(state).tolist()
    assert sorted(order) == list(range(30)) != order
    chosen = selUtility(state).tolist()
    assert len(set(chosen)) == 6
    assert chosen[:2] == [0, 29]


@pytest.mark.parametrize(
    "misuse",
    [
        lambda state: selNeighborhood(state, 99, [0]),
        lambda state: selNeighborhood(state, 3, [-1]),
        lambda state: selNeighborhood(state, 3, [0, 1, 2, 0]),
        lambda state: selScalar(state, [7]),
        lambda state: selMates(state, 3, 2),
        lambda state: state.keep([0, 1, 4]),
        lambda state: state.replace(3, 0),
        lambda state: state.add([at(1, 2, 3)]),
    ],
)
def test_no_wrong_index_reaches_machine_code(misuse):
    state = worked_state()
    state.add([at(1, 1)])
    with pytest.raises(InputError):
        misuse(state)
