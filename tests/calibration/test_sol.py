import numpy as np
import pytest
import skrf

import vnactl
from support import Analyser, network, normal, save, write_yaml
from vnactl.calibration.solution import solve
from vnactl.uncertainty.propagation import covariance


def test_halls_one_port_example():
    raw = {"short": -0.188 - 0.902j, "load": 0.006 + 0.007j, "open": 0.239 + 0.936j}
    standards = [
        {"role": role, "port": 1, "raw": save(role, m), "uncertainty": 0.01, "raw_uncertainty": 0.01}
        for role, m in raw.items()
    ]
    terms = solve(vnactl.load_job(write_yaml("job.yaml", method="sol", standards=standards))).model
    for term, expected, variance in (
        (terms.directivity, 0.006 + 0.007j, 1.89030e-4),
        (terms.source_match, 0.0150012 - 0.0177337j, 3.18587e-4),
        (terms.reflection_tracking, 0.2130301 + 0.9191958j, 9.50221e-5),
    ):
        assert term.value[0] == pytest.approx(expected, abs=1e-7)
        np.testing.assert_allclose(covariance([term])[0], variance * np.eye(2), atol=5e-10)


def known(analyser, reflections, noise=0.0):
    raws = [network(analyser.reflect(g).s[:, 0, 0] + noise * normal(analyser.rng, 5)) for g in reflections]
    standards = [
        {"role": "known", "port": 1, "raw": save(f"raw{i}", raw), "definition": save(f"def{i}", g)}
        for i, (g, raw) in enumerate(zip(reflections, raws, strict=True))
    ]
    return vnactl.load_job(write_yaml("job.yaml", method="sol", standards=standards)), raws


def test_five_noisy_standards_give_scikit_rfs_least_squares_answer():
    analyser, reflections = Analyser(), [1, -1, 0, 1j, 0.5 - 0.5j]
    job, raws = known(analyser, reflections, noise=0.01)
    device = analyser.reflect(0.3j).s11
    peer = skrf.calibration.OnePort(raws, [network(g) for g in reflections]).apply_cal(device)
    np.testing.assert_allclose(vnactl.solve(job).correct(device).network.s, peer.s, atol=1e-12)


def test_standards_that_nearly_meet_give_a_warning_and_ones_that_meet_a_refusal():
    near = np.array([1j, 1j, -1 + 0.05j, 1j, 1j])
    (warning,) = vnactl.solve(known(Analyser(), [-1, near, 0])[0]).warnings
    assert "at 3 GHz" in warning
    with pytest.raises(vnactl.InputError, match=r"def0.*def1.*too alike.*at 3 GHz"):
        vnactl.solve(known(Analyser(), [-1, np.where(near.real, -1, near), 0])[0])


def test_a_fourth_standard_bridges_the_frequency_where_two_meet():
    analyser = Analyser()
    calibration = vnactl.solve(known(analyser, [-1, np.array([1j, 1j, -1, 1j, 1j]), 0, 1])[0])
    assert not calibration.warnings
    np.testing.assert_allclose(calibration.correct(analyser.reflect(0.2)).network.s, 0.2, atol=1e-12)


def test_one_standard_measured_twice_is_named_in_spite_of_noise():
    analyser = Analyser()
    standards = analyser.one_ports([1])
    save("short", analyser.reflect(1).s + 1e-4 * normal(analyser.rng, 5, 2, 2))
    with pytest.raises(vnactl.InputError, match="open on port 1 and the short on port 1 are too alike"):
        vnactl.solve(vnactl.load_job(write_yaml("job.yaml", method="sol", standards=standards)))
