"""Folders as other programs write them."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

sparse = pytest.importorskip("scipy.sparse")

M = np.array([[2.0, 1, 0, 0], [0, 1, 0, 0], [0, 0, 4, 0], [0.5, 0, 0, 1]])
X = np.array([1.0, 2, 3, 4])


@pytest.fixture
def solve(program):
    """Gives x, or the message of a refusal."""
    Path("in").mkdir()

    def run(source="in"):
        done = subprocess.run(
            [program, "solve", source, "--out", "out"], capture_output=True, text=True
        )
        return done.stderr if done.returncode == 2 else np.load("out/x.npy")

    return run


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_save_npz(solve, layout):
    matrix = sparse.bsr_matrix(M, blocksize=(2, 2)).asformat(layout)
    sparse.save_npz("in/M.npz", matrix)
    np.savez("in/q.npz", -M @ X)
    np.testing.assert_allclose(solve(), [X])
    assert "pass the folder" in solve("in/M.npz")
