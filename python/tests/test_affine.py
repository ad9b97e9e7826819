import os
import pickle
import signal
import threading

import numpy as np
import pytest
import slackness
from slackness import Status


def residual(M, q, x, lower=0, upper=np.inf):
    f = np.einsum("...ij,...j->...i", M, x) + q
    return np.abs(np.clip(f, x - upper, x - lower)).max()


@pytest.mark.parametrize(
    "of_m, of_q", [((), ()), ((5,), (5,)), ((), (5,)), ((5,), ()), ((3, 1), (4,)), ((0,), ())]
)
def test_batch_axes_broadcast(lcps, of_m, of_q):
    M, q = lcps(of_m, 4)[0], lcps(of_q, 4)[1]
    result = slackness.solve_lcp(M, q, lower=-0.1, upper=[1, 1, np.inf, 0.2])
    shape = np.broadcast_shapes(of_m, of_q)
    assert result.x.shape == (*shape, 4)
    assert result.solved.shape == result.status.shape == result.iterations.shape == shape
    assert result
    assert 0 in shape or residual(M, q, result.x, -0.1, np.array([1, 1, np.inf, 0.2])) <= 1e-8


def test_any_layout_gives_the_same_answer(lcps):
    M, q = lcps((6,), 3)
    M[:, 0, 1] += 0.5
    expected = slackness.solve_lcp(M, q).x
    for other in (
        np.asfortranarray(M),
        M.astype(">f8"),
        M.tolist(),
        np.repeat(M, 2, axis=2)[..., ::2],
    ):
        assert np.array_equal(slackness.solve_lcp(other, q).x, expected)
    assert slackness.solve_lcp([[2]], [-1]).x == pytest.approx([0.5])


def test_float32_stays_float32_and_within_the_bounds(lcps):
    M, q = lcps((50,), 4)
    result = slackness.solve_lcp(M.astype("f4"), q.astype("f4"), lower=0.7)
    assert result and result.x.dtype == np.float32 and result.x.astype(float).min() >= 0.7
    assert slackness.solve_lcp(M.astype("f4"), q).x.dtype == np.float64


def test_friction_and_mixed_sizes():
    result = slackness.solve_friction(np.eye(3), [-2, -3, 0], [[0.5], [2], [1]], sizes=[3, 3, 0])
    np.testing.assert_allclose(result.x, [[2, 1, 0], [2, 3, 0], [0, 0, 0]], atol=1e-8)


def test_a_solver_starts_warm_in_place(lcps):
    M, q = lcps((20,), 6)
    solver = pickle.loads(pickle.dumps(slackness.Solver(threads=1, tolerance=1e-9)))
    x = np.zeros((20, 6))
    assert solver.solve_lcp(M, q, x0=x, out=x).x is x and residual(M, q, x) <= 1e-9
    assert solver.solve_lcp(M, q, x0=x).iterations.max() == 0
    assert repr(solver) == "Solver(threads=1, tolerance=1e-09)"


def test_failures_are_explained():
    result = slackness.solve_lcp([[[1]], [[np.nan]], [[-1]]], [-1])
    assert not result
    assert result.status.tolist() == [Status.SOLVED, Status.INVALID_DATA, Status.UNSOLVABLE]
    assert "solved 1 of 3" in repr(result) and "1 UNSOLVABLE (first: [2]): no x" in repr(result)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (dict(M=np.ones((2, 3))), r"M has the shape \(2, 3\)"),
        (dict(q=np.ones((2, 1))), r"q has the shape \(2, 1\), but it must be \(..., 2\)"),
        (dict(q=np.ones((3, 2)), x0=np.ones((4, 2))), r"do not broadcast: q \(3,\), x0 \(4,\)"),
        (dict(q=[1j, 1]), "q must hold real numbers"),
        (dict(q=None), "q must hold real numbers"),
        (dict(q=np.ma.masked_equal([1, 2], 2)), "masked"),
        (dict(out=np.zeros(2, "f4")), "out must be"),
        (dict(sizes=1.5), "whole numbers"),
        (dict(tol=1), "no option 'tol'"),
        (dict(threads="many"), "threads cannot be 'many'"),
        (dict(method="simplex"), "simplex"),
        (dict(engine="abacus"), "no engine 'abacus'"),
        (dict(method="sor", settings={"omega": 7}), "omega"),
    ],
)
def test_misuse_names_its_cause(arguments, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        slackness.solve_lcp(**{"M": np.eye(2), "q": [1, 1]} | arguments)


def test_ctrl_c_ends_one_long_problem_and_other_threads_run():
    solver = slackness.Solver(method="projection", max_iterations=2**30, tolerance=0)
    # The timer can fire only if the solve has released the GIL.
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        solver.solve_lcp(np.eye(200) * 1e-9, -np.ones(200))
    assert solver.solve_lcp(np.eye(200), np.ones(200))


def test_arrays_come_through_dlpack(lcps):
    class Foreign:
        def __init__(self, array):
            self.array = array

        def __dlpack__(self, **wishes):
            return self.array.__dlpack__(**wishes)

        def __dlpack_device__(self):
            return self.array.__dlpack_device__()

    M, q = lcps((4,), 3)
    assert residual(M, q, slackness.solve_lcp(Foreign(M), Foreign(q)).x) <= 1e-8
    x = np.zeros((4, 3))
    if np.from_dlpack(x).flags.writeable:  # not in NumPy 1
        assert slackness.solve_lcp(M, q, out=Foreign(x)) and residual(M, q, x) <= 1e-8


def test_a_float32_start_does_not_round_the_data():
    start = np.zeros(1, "f4")
    assert slackness.solve(lambda x, p: x - p, start, [16777217]).x[0] == 16777217
    assert slackness.solve(lambda x, p: x - p, start, 0.1).x[0] == pytest.approx(0.1, abs=1e-12)
    assert slackness.solve_lcp(np.eye(1, dtype="f4"), [-16777217]).x.dtype == np.float64
    assert slackness.solve_lcp(np.eye(1, dtype="f4"), [-3], x0=start).x.dtype == np.float32


def test_contacts_may_be_followed_by_limits():
    q = [[-1, 1, 0, -1, -2, -3], [-1, 1, 0, -1, 1, 0]]
    for mu in (0.5, [0.5, 0.5], [[0.5], [0.5]]):
        result = slackness.solve_friction(np.eye(6), q, mu, contacts=[1, 2])
        np.testing.assert_allclose(
            result.x, [[1, -0.5, 0, 1, 2, 3], [1, -0.5, 0, 1, -0.5, 0]], atol=1e-8
        )
    assert slackness.solve_friction(np.eye(4), -np.ones(4), 0.5, contacts=0).x == pytest.approx(
        [1] * 4
    )
    for contacts in (3, -1, 0.5):
        with pytest.raises(ValueError, match="contacts"):
            slackness.solve_friction(np.eye(6), q, 0.5, contacts=contacts)


def test_a_step_with_no_contacts_is_solved():
    for mu in (0.5, np.zeros(0)):
        result = slackness.solve_friction(np.zeros((0, 0)), np.zeros((2, 0)), mu)
        assert result and result.x.shape == (2, 0) and result.solved.shape == (2,)
    assert slackness.solve_lcp(np.zeros((0, 0)), np.zeros(0))


@pytest.mark.parametrize("mu", [[0.5, 0.5], [[0.5], [0.5]]])
def test_a_mu_that_could_mean_two_things_is_warned_of(mu):
    with pytest.warns(UserWarning, match="contacts=") as warned:
        slackness.solve_friction(np.eye(6), -np.ones((2, 6)), mu)
    assert warned[0].filename == __file__


def test_a_repeated_call_sees_new_values_and_keeps_its_checks(lcps):
    solver = slackness.Solver()
    for upper in (0.3, 0.3, 0.1):
        M, q = lcps((3,), 4)
        x = np.full((3, 4), 5.0)
        assert solver.solve_lcp(M, q, upper=upper, x0=x, out=x).x is x
        np.testing.assert_allclose(
            np.clip(x - np.einsum("bij,bj->bi", M, x) - q, 0, upper), x, atol=1e-9
        )
    with pytest.raises(ValueError, match="out overlaps q"):
        solver.solve_lcp(M, q, upper=upper, x0=x, out=q)
    first, second = solver.solve_lcp(M, q), solver.solve_lcp(M, 2 * q)
    np.testing.assert_allclose(second.x, 2 * first.x)
