import numpy as np
import pytest
from GTC import ucomplex, ureal

from support import normal
from vnactl.uncertainty import Influence, uncertain
from vnactl.uncertainty.coverage import complex_factor, half_width, polar, real_factor, region
from vnactl.uncertainty.evaluation import circular, scatter
from vnactl.uncertainty.propagation import covariance


def mean_of(observations):
    cause = Influence("sweeps", "sweeps", dof=len(observations) - 1)
    return uncertain(observations.mean(axis=0), {cause: scatter(observations)})


def test_halls_impedance_example_with_the_degrees_of_freedom_in_the_right_order():
    volts = np.array([5.007, 4.994, 5.005, 4.990, 4.999])
    amps = np.array([19.663, 19.639, 19.640, 19.685, 19.678]) * 1e-3
    phase = np.array([1.0456, 1.0438, 1.0468, 1.0428, 1.0433])
    z = mean_of((volts / amps * np.exp(1j * phase))[:, None])
    assert z.value[0] == pytest.approx(127.7316 + 219.8469j, abs=1e-4)
    np.testing.assert_allclose(covariance([z])[0], [[0.0050799, -0.0123894], [-0.0123894, 0.0873138]], atol=1e-7)
    assert complex_factor(np.array(4.0)) ** 2 == pytest.approx(25.472, abs=1e-3)
    assert (region(z).minor[0], region(z).major[0]) == pytest.approx((0.2879, 1.5068), abs=1e-4)


def test_the_factors_for_a_known_variance():
    assert real_factor(np.array(np.inf)) == pytest.approx(1.96, abs=1e-3)
    assert complex_factor(np.array(np.inf)) == pytest.approx(2.448, abs=1e-3)


def test_effective_degrees_of_freedom_agree_with_gtc():
    few = uncertain(np.ones(1), {Influence("a", "a", dof=3): np.array([[0.3], [0.1j]])})
    many = uncertain(np.ones(1), {Influence("b", "b"): circular(0.2)})
    peer = ucomplex(1, (0.3, 0.1), 3, independent=False) + ucomplex(1, 0.2)
    assert region(few + many).major[0] == pytest.approx(complex_factor(np.array(peer.df)) * peer.u.real)
    peer = ureal(1, 0.3, 3) + ureal(1, 0.2)
    assert half_width(few + many)[0] == pytest.approx(real_factor(np.array(peer.df)) * peer.u)


def test_regions_from_four_sweeps_hold_the_truth_95_times_in_100():
    noise = normal(np.random.default_rng(1), 4, 20_000)
    x = mean_of(noise.real + 0.3j * noise.imag + 0.5j * noise.real)
    assert np.mean(region(x).normalized_error(0) <= 1) == pytest.approx(0.95, abs=0.005)
    assert np.mean(np.abs(x.value.real) <= half_width(x)) == pytest.approx(0.95, abs=0.005)


def test_near_zero_the_magnitude_is_a_bound_and_the_phase_is_undetermined():
    found = polar(uncertain(np.array([0, 0.001, 1j]), {Influence("a", "a"): circular(0.001)}))
    assert found.bounded.tolist() == [True, True, False]
    assert found.db_low[1] == -np.inf
    assert found.db_high[1] == pytest.approx(20 * np.log10(0.003448), abs=1e-3)
    assert found.degrees_half_width == pytest.approx([180, 180, np.degrees(0.00196)], rel=1e-3)
