import pickle

import numpy as np
import pytest
from scipy import optimize, sparse

from sam_data.entropy import InfeasibleError, closest
from sam_data.errors import DataError


def totals_of(rows, columns):
    """The matrix that takes a flattened table to its row totals and then its column totals."""
    across = sparse.kron(sparse.eye_array(rows), np.ones((1, columns)))
    return sparse.vstack([across, sparse.kron(np.ones((1, rows)), sparse.eye_array(columns))])


def test_a_flat_prior_gives_the_independence_table():
    rows, columns = np.array([1.0, 2, 7]), np.array([4.0, 6])
    found = closest(np.ones(6), totals_of(3, 2), [*rows, *columns])
    assert found == pytest.approx(np.outer(rows, columns).ravel() / 10, rel=1e-13)


@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_a_general_optimiser_on_signed_and_weighted_figures(seed):
    rng = np.random.default_rng(seed)
    prior = rng.uniform(1, 5, 12) * rng.choice([1, -1], 12, p=[0.7, 0.3])
    weights, matrix = rng.uniform(0.5, 3, 12), totals_of(3, 4).toarray()[:-1]
    targets = matrix @ (prior * rng.uniform(0.7, 1.4, 12))
    ratios = optimize.minimize(
        lambda z: np.sum(weights * np.abs(prior) * (z * np.log(z) - z + 1)),
        np.ones(12),
        bounds=[(1e-3, None)] * 12,
        constraints=optimize.LinearConstraint(matrix * prior, targets, targets),
        method="SLSQP",
        tol=1e-13,
    ).x
    assert closest(prior, sparse.csr_array(matrix), targets, weights) == pytest.approx(prior * ratios, rel=1e-5)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e15])
@pytest.mark.parametrize("size", [12, 2000])
def test_accounts_of_very_different_sizes_balance_and_keep_their_signs_and_zeros(size, unit):
    rng = np.random.default_rng(size)
    payers = np.tile(np.arange(size), 8)
    receivers = (payers + np.r_[np.ones(size, int), rng.integers(1, size, 7 * size)]) % size
    prior = unit * rng.lognormal(0, 3, payers.size)
    prior[size:] *= rng.choice([1, 0, -0.01], 7 * size, p=[0.85, 0.1, 0.05])
    identity = sparse.eye_array(size, format="csc")
    matrix = identity[:, receivers] - identity[:, payers]
    found = closest(prior, matrix, np.zeros(size))
    assert np.array_equal(np.sign(found), np.sign(prior))
    assert np.max(np.abs(matrix @ found) / (abs(matrix) @ np.abs(found))) < 1e-14


@pytest.mark.parametrize("ratio", [1e-9, 1e9])
def test_the_prior_may_be_in_another_unit_than_the_targets(ratio):
    found = closest([1, 3], sparse.csr_array([[1, 1]]), [4 * ratio])
    assert found / ratio == pytest.approx([1, 3], rel=1e-13)


@pytest.mark.parametrize(
    ("prior", "targets", "blamed"),
    [
        ([1, 1, 1, 1], [-1, 5, 2, 2], 0),  # a negative total of positive cells
        ([1, 1, 0, 0], [3, 1, 2, 2], 1),  # a total with no cell to meet it
        ([1, 0, 0, 1], [1, 2, 1, 3], 3),  # one cell asked to be two things
    ],
)
def test_impossible_totals_are_named(prior, targets, blamed):
    with pytest.raises(InfeasibleError, match="same signs and zeros") as caught:
        closest(prior, totals_of(2, 2), targets)
    assert blamed in caught.value.worst[:2]
    assert pickle.loads(pickle.dumps(caught.value)).worst == caught.value.worst


@pytest.mark.parametrize(("prior", "weights"), [([1, np.nan], None), ([1, 1], [1, 0]), ([1, 1, 1], None)])
def test_unusable_input_is_refused(prior, weights):
    with pytest.raises(DataError, match="Balancing needs"):
        closest(prior, sparse.csr_array([[1, 1]]), [2], weights)
