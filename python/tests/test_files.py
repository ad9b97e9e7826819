"""Folders as other programs write them."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

sparse = pytest.importorskip("scipy.sparse")
savemat = pytest.importorskip("scipy.io").savemat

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


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
@pytest.mark.parametrize("kind", [np.array, np.float32, sparse.csc_matrix])
def test_matlab_files(solve, options, kind):
    savemat("in/M.mat", {"A": kind(M)}, **options)
    savemat("in/q.mat", {"q": -M @ X, "note": 3}, oned_as="column", **options)
    np.testing.assert_allclose(solve(), [X])
    savemat("all.mat", {"M": kind(M), "q": -M @ X, "upper": 3.5, "m": 4}, **options)
    np.testing.assert_allclose(solve("all.mat"), [[1, 2, 3, 3.5]])


def test_a_matlab_batch_has_its_problems_first(solve):
    savemat("all.mat", {"M": np.stack([M, 2 * M]), "q": -M @ X})
    np.testing.assert_allclose(solve("all.mat"), [X, X / 2])


def test_matlab_refusals_name_the_cause(solve):
    savemat("all.mat", {"M": M * 1j, "q": X})
    assert "'M' is not an array of real numbers" in solve("all.mat")
    savemat("in/M.mat", {"M": M, "upper": X})
    assert "it also holds upper" in solve()
    for compressed in (False, True):
        savemat("all.mat", {"M": M, "q": X, "upper": X / 3}, do_compression=compressed)
        Path("all.mat").write_bytes(Path("all.mat").read_bytes()[:-12])
        assert "damaged" in solve("all.mat")
