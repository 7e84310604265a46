"""Files of every released format version open whole. Never regenerate them: add a folder for a new version."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import vnactl

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("path", sorted(STORED.glob("*/*.vcal")), ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_calibration_gives_the_result_that_it_gave(path):
    (raw,) = path.parent.glob(f"{path.stem}-raw.*")
    then, now = np.load(path.with_name(f"{path.stem}-result.npz")), vnactl.load(path).correct(raw)
    np.testing.assert_allclose(now.network.s, then["s"], atol=1e-10)
    np.testing.assert_allclose(now.covariance, then["covariance"], atol=1e-7 * then["covariance"].max())


@pytest.mark.parametrize("folder", sorted(STORED.iterdir()), ids=lambda folder: folder.name)
def test_a_journal_is_resumed_with_the_bench_and_kit_files_of_its_time(cli, folder):
    shutil.copytree(folder, ".", dirs_exist_ok=True)
    outcome = cli("calibrate", "solt", "--bench", "bench.yaml", "-o", "unfinished.vcal", "--resume", typed="\n\na\n")
    assert "Resuming with 2 of 4 steps done" in outcome.out
    assert vnactl.load("unfinished.vcal").ports == (1, 2)
