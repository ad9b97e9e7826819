import os
import shutil

import numpy as np
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def lcps(rng):
    """Makes positive definite problems."""

    def make(shape, n):
        a = rng.normal(size=(*shape, n, n))
        return a @ np.swapaxes(a, -1, -2) + np.eye(n), rng.normal(size=(*shape, n))

    return make


@pytest.fixture
def program(tmp_path, monkeypatch):
    """The command line, with a fresh folder to run in."""
    monkeypatch.chdir(tmp_path)
    return shutil.which("slackness") or pytest.skip("slackness is not on the PATH")


@pytest.fixture
def gpu(monkeypatch):
    """A real GPU, or else the emulator."""
    from slackness import _core, _gpu

    if not _gpu.problem():
        return
    emulator = os.environ.get("SLACKNESS_EMULATED_GPU") or pytest.skip(_gpu.problem())
    assert _core.load_gpu(emulator) == ""
    monkeypatch.setattr(_gpu, "problem", lambda: "")
