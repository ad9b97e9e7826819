"""What C++ offers beside solving: checks, derivatives, histories, files and listings."""

import inspect
import subprocess
import sys

import numpy as np
import pytest
import slackness
from slackness import Regularity, _progress, ncp

M, Q = np.array([[2.0, 1], [0, 1]]), np.array([[-4.0, -2], [-4, 2]])


def test_check_judges_points_without_a_solver():
    verdict = slackness.check([[1, 2], [2, -3]], M=M, q=Q)
    assert verdict.residual.tolist() == [0, 3]
    assert verdict.within_bounds.tolist() == [True, False]
    assert slackness.check([0, 1], F=lambda x, p: x - p, params=[0, 5])[:2] == (4, 1)
    assert slackness.check([1], H=[[2]], J=[[1]], q=[-1]).residual == pytest.approx(0.5)
    with pytest.raises(TypeError, match="'mu' is no option"):
        slackness.check([1], F=abs, mu=1)


def test_derivatives_in_both_directions():
    x = slackness.solve_lcp(M, Q).x
    dx, regularity = slackness.jvp(x, {"q": [1, 1]}, M=M, q=Q)
    np.testing.assert_allclose(dx, [[0, -1], [-0.5, 0]], atol=1e-12)
    assert (regularity == Regularity.REGULAR).all()
    gradients, _ = slackness.vjp(x, [1, 0], ["M", "q"], M=M, q=Q)
    np.testing.assert_allclose(gradients["q"], [[-0.5, 0.5], [-0.5, 0]], atol=1e-12)
    np.testing.assert_allclose(gradients["M"][0], np.outer([-0.5, 0.5], [1, 2]), atol=1e-12)
    assert (slackness.jvp(x + 1, {"q": 1}, M=M, q=Q)[1] == Regularity.NOT_A_SOLUTION).all()
    with pytest.raises(ValueError, match="no derivative by 'mu'"):
        slackness.jvp(x, {"mu": 1}, M=M, q=Q)


def test_each_problem_may_have_its_own_tridiagonal_matrix(rng):
    n = 5000
    bands, q = rng.uniform([-1, 2.5, -1], [0, 3, 0], (2, n, 3)), rng.normal(size=(2, n))
    result = slackness.solve_tridiagonal(bands, q)
    padded = np.pad(result.x, [(0, 0), (1, 1)])
    f = q + sum(bands[..., k] * padded[:, k : k + n] for k in range(3))
    assert result and abs(np.minimum(result.x, f)).max() <= 1e-8


def test_a_history_has_every_iterate():
    solver = slackness.Solver(method="newton", history=[1])
    for _ in range(2):
        result = solver.solve_lcp(M, Q)
        assert result.history[1]["iteration"].tolist() == list(range(result.iterations[1] + 1))
        assert result.history[1]["residual"][0] == 4 and result.history[1]["residual"][-1] <= 1e-8
    assert solver.instruction_set in ("sse2", "avx2", "avx512", "neon", "scalar")


@pytest.mark.parametrize(
    "solve, problem",
    [
        (slackness.solve_lcp, dict(M=M, q=Q, upper=1.5, method="newton")),
        (slackness.solve_lcp, dict(M=M.astype("f4"), q=Q.astype("f4"))),
        (slackness.solve_friction, dict(M=np.eye(3), q=[[-1, 0, 0], [-1, 2, 0]], mu=0.5)),
        (slackness.solve_contacts, dict(H=2 * np.eye(2), J=M, q=Q, compliance=0.1)),
        (slackness.solve_tridiagonal, dict(bands=[[0, 2, 1], [0, 1, 0]], q=Q)),
    ],
)
def test_a_saved_problem_is_solved_again(program, solve, problem):
    slackness.save_problem("one.txt", 1, **problem)
    again, first = solve(**slackness.load_problem("one.txt")), solve(**problem)
    assert again and again.x.dtype == first.x.dtype and (again.x == first.x[1]).all()
    subprocess.run([program, "solve", "one.txt", "--out", "out"], check=True, capture_output=True)
    assert np.load("out/x.npy")[0] == pytest.approx(again.x)


def test_a_vectorized_f_may_bring_its_jacobian(rng):
    targets, calls = rng.uniform(1, 2, (7, 20)), []

    def F(x):
        calls.append(1)
        return x + x**3 - targets

    def jacobian(x):
        return (1 + 3 * x * x)[..., None] * np.eye(20)

    result = slackness.solve(F, np.ones((7, 20)), vectorized=True, jacobian=jacobian)
    assert result and len(calls) < 40 and abs(F(result.x)).max() <= 1e-8


def test_the_listings():
    keys = {method.name: method.keys for method in slackness.methods()}
    assert "omega" in keys["sor"] and keys.keys() > {"auto", "lemke"}
    info = slackness.gpu_info()
    assert bool(info.devices) != bool(info.problem)


def test_ncp_functions_have_their_values_and_slopes():
    assert ncp.fischer_burmeister(3, 4) == pytest.approx((2, 0.4, 0.2))
    functions = [
        one
        for name, one in vars(ncp).items()
        if inspect.isfunction(one) and name[0] != "_" and name.islower()
    ]
    assert len(functions) == 10
    for function in functions:
        assert function([0, 2, 0], [3, 0, 0]).value == pytest.approx([0, 0, 0])
        slope = (function(0.7 + 1e-6, 0.9).value - function(0.7 - 1e-6, 0.9).value) / 2e-6
        assert function(0.7, 0.9).by_a == pytest.approx(slope, abs=1e-7)
    with pytest.raises(ValueError, match="p > 1"):
        ncp.p_norm_fischer_burmeister(1, 1, p=1)


@pytest.mark.parametrize("terminal", [True, False])
@pytest.mark.parametrize("progress", [None, True, False])
def test_progress_shows_where_it_is_wanted(capsys, monkeypatch, progress, terminal):
    monkeypatch.setattr(_progress, "_PATIENCE", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert slackness.solve(lambda x: x - 1, np.zeros((1200, 1)), vectorized=True, progress=progress)
    shown = capsys.readouterr().err
    assert ("0 of 1,200" in shown) == (terminal if progress is None else progress)
    assert shown.rstrip("\r").split("\r")[-1].strip() == ""


def test_progress_follows_a_native_solve_and_can_end_it(monkeypatch):
    def show(_, done):
        raise KeyboardInterrupt(done)

    monkeypatch.setattr(_progress, "_PATIENCE", 0)
    monkeypatch.setattr(_progress.ProgressBar, "show", show)
    with pytest.raises(KeyboardInterrupt):  # it would go on for hours
        slackness.solve_lcp(
            [[1, -1], [-1, 1 + 1e-9]],
            -np.ones((10**5, 2)),
            method="sor",
            max_iterations=10**9,
            progress=True,
        )
