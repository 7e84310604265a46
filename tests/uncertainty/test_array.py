import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import normal
from vnactl.uncertainty import Influence, exp, log, magnitude, sqrt, uncertain, value, where
from vnactl.uncertainty.evaluation import circular, scatter
from vnactl.uncertainty.linalg import solve
from vnactl.uncertainty.propagation import covariance, cross_covariance, radial_budget, shares

FORMULAS = {
    "arithmetic": lambda a, b, c: [(a + 2) * b / c - 1j, 3 - a, 2 / b, -c, a * a - b],
    "array on the left": lambda a, b, c: [np.arange(1, 4) * a + np.ones(3) / b - (np.ones(3) - c)],
    "powers": lambda a, b, c: [a**2, sqrt(b), exp(c), log(a), b**-1.5],
    "not holomorphic": lambda a, b, c: [a.conj() * a * b, magnitude(b * c), (a / c).real, (a * b.conj()).imag],
    "choice": lambda a, b, c: [where(np.array([True, False, True]), a * b, c)],
    "square system": lambda a, b, c: solve([[a, 1], [b * c, a.conj()]], [c, 2]),
    "least squares": lambda a, b, c: solve([[a, 1], [b, c], [a * c, 2], [1, b]], [c, 1, b, a]),
}


def independent(values, name, u=1.0, **keys):
    return uncertain(values, {Influence(name, name, **keys): circular(u)})


@pytest.mark.parametrize("name", FORMULAS)
@given(seed=st.integers(0, 2**32))
def test_covariance_agrees_with_finite_differences(name, seed):
    formula, rng = FORMULAS[name], np.random.default_rng(seed)
    inputs = 0.2 * normal(rng, 3, 3) + np.array([[2], [1 + 1j], [1 - 2j]])
    found = covariance(formula(*(independent(x, str(i)) for i, x in enumerate(inputs))))

    columns = []
    for step in np.concatenate([np.eye(3), 1j * np.eye(3)])[:, :, None] * 1e-6:
        change = (np.array(formula(*(inputs + step)), complex) - np.array(formula(*(inputs - step)))) / 2e-6
        columns.append(np.ascontiguousarray(change.T).view(float))
    expected = np.einsum("kpi,kpj->pij", columns, columns)
    np.testing.assert_allclose(found, expected, atol=1e-7 * np.abs(expected).max())


def test_influences_with_one_identity_are_one_cause():
    first, second = independent(np.ones(2), "load"), independent(np.ones(2), "load")
    assert not covariance([first - second]).any()
    np.testing.assert_allclose(covariance([first - independent(np.ones(2), "other")])[:, 0, 0], 2)


def variance_of_sum(x, weights):
    first, second = (each.ravel() for each in np.indices((len(weights),) * 2))
    return np.sum(cross_covariance([x], [x], first, second)[:, 0, 0] * weights[first] * weights[second])


def test_noise_averages_out_over_frequency_and_a_common_influence_does_not():
    mean = np.full(100, 0.01)
    assert variance_of_sum(independent(np.ones(100), "noise", 0.1, per_point=True), mean) == pytest.approx(1e-4)
    assert variance_of_sum(independent(np.ones(100), "offset", 0.1), mean) == pytest.approx(1e-2)


@given(n=st.integers(2, 12), seed=st.integers(0, 2**32))
def test_type_a_gives_the_sample_covariance_of_the_mean_also_across_frequency(n, seed):
    sweeps = normal(np.random.default_rng(seed), n, 4, 2) + 1e3
    cause = Influence("sweeps", "sweeps", dof=n - 1)
    means = [uncertain(sweeps[:, :, i].mean(axis=0), {cause: scatter(sweeps[:, :, i])}) for i in (0, 1)]
    expected = [np.cov(sweeps[:, point].copy().view(float).T) / n for point in range(4)]
    np.testing.assert_allclose(covariance(means), expected, atol=1e-10)
    band = sweeps[:, :, 0].real.sum(axis=1)
    assert variance_of_sum(means[0], np.ones(4)) == pytest.approx(band.var(ddof=1) / n)


def test_the_budget_adds_up_to_the_variance():
    x = independent(np.ones(3), "a", 0.3) * 2 + independent(np.ones(3), "b", 0.8)
    np.testing.assert_allclose(sum(radial_budget(x).values()).sum(axis=0), np.trace(covariance([x]), axis1=1, axis2=2))
    assert [(label, share.mean()) for label, share in shares(x).items()] == [
        ("b", pytest.approx(0.64)),
        ("a", pytest.approx(0.36)),
    ]


def test_uncertainty_is_never_dropped_in_silence():
    x = independent(np.ones(3), "a")
    with pytest.raises(TypeError):
        np.asarray(x)
    with pytest.raises(TypeError):
        np.sqrt(x)
    assert value(x).tolist() == [1, 1, 1]
