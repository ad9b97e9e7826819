"""Random 120 x 120 bimatrix games, written as LCPs, are all solved: each has an equilibrium."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

GAMES, N = 10, 120
losses = np.random.default_rng(0).uniform(1, 2, (2, GAMES, N, N))
M = np.zeros((GAMES, 2 * N, 2 * N))
M[:, :N, N:], M[:, N:, :N] = losses

with tempfile.TemporaryDirectory() as name:
    games, out = Path(name, "games"), Path(name, "out")
    games.mkdir()
    np.save(games / "M.npy", M)
    np.save(games / "q.npy", -np.ones((GAMES, 2 * N)))
    command = ["slackness", "solve", games, "--threads", "1", "--out", out]
    subprocess.run(command, check=True, timeout=300)
    x = np.load(out / "x.npy")

assert np.abs(np.minimum(x, np.einsum("bij,bj->bi", M, x) - 1)).max() <= 2e-8
