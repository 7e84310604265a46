import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import skrf

import vnactl


def test_the_recorded_measurements_give_scikit_rfs_answers(data):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = [sys.executable, data.parent / "check_data.py"]
    done = subprocess.run(command, env={**os.environ, "PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_real_verification_standard_meets_its_certificate(data):
    folder = data / "coax-40ghz"
    calibration = vnactl.solve(vnactl.load_job(folder / "sol-port1.yaml"))
    result = calibration.correct([skrf.Network(path) for path in sorted(folder.glob("raw/mismatch_p1_*"))])
    certificate = np.loadtxt(folder / "certificates/mismatch.csv", delimiter=",", skiprows=1)
    _, ours, theirs = np.intersect1d(result.network.f.round(), certificate[:, 0], return_indices=True)
    assert len(ours) == 81
    assert np.abs(result.network.s[ours, 0, 0] - certificate[theirs, 1] - 1j * certificate[theirs, 2]).max() < 0.0035
    assert not calibration.warnings
    assert (np.linalg.eigvalsh(result.covariance) > 0).all()
