import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import slackness
from scipy import sparse
from slackness import RowKind, Status, carry_impulses, solve_contacts


@pytest.fixture
def step(rng, lcps):
    H, _ = lcps((4,), 9)
    J = rng.normal(size=(4, 30, 9)) * (rng.random((4, 30, 9)) < 0.5)
    return H, J, rng.normal(size=(4, 30))


def test_every_form_of_the_matrices_gives_one_answer(step):
    H, J, q = step
    M = J @ np.linalg.solve(H, J.swapaxes(1, 2))
    wanted = slackness.solve_friction(M + 3 * np.eye(30), q, 0.3)
    assert wanted
    for matrices in (
        dict(M=M),
        dict(H=H, J=J),
        dict(H=H, J=[sparse.coo_array(j) for j in J]),
        dict(M=[sparse.bsr_array(m, blocksize=(3, 3)) for m in M]),
    ):
        result = solve_contacts(q, mu=0.3, compliance=3.0, **matrices)
        assert result
        np.testing.assert_allclose(result.x, wanted.x, atol=1e-7)
    shared = solve_contacts(q, H=sparse.csc_array(H[0]), J=J[0], mu=0.3, compliance=3.0)
    np.testing.assert_allclose(shared.x[0], wanted.x[0], atol=1e-7)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_kept_solver_follows_the_law_and_the_kinds(dtype):
    solver, M, q = slackness.Solver(), np.eye(3, dtype=dtype), np.array([-1, 3, 4], dtype)
    for law, x in dict(
        coulomb=[1, -0.3, -0.4], box=[1, -0.5, -0.5], convex=[2.8, -0.84, -1.12]
    ).items():
        for _ in range(2):
            result = solver.solve_contacts(q, M=M, mu=0.5, law=law)
            assert result and result.x.dtype == dtype
            np.testing.assert_allclose(result.x, x, atol=1e-4)
    kinds = np.array([RowKind.NORMAL, RowKind.SLIDING, RowKind.ROLLING], np.uint8)
    for last, x in ((RowKind.ROLLING, -0.5), (RowKind.BOUNDED, 0)):
        kinds[2] = last
        np.testing.assert_allclose(
            solver.solve_contacts(q, M=M, mu=0.5, kinds=kinds).x, [1, -0.5, x], atol=1e-4
        )


def test_misuse_and_bad_numbers(step):
    H, J, q = step
    for cause, arguments in {
        "either M, or H and J": dict(H=H),
        "H has the shape": dict(H=H[:, :8, :8], J=J),
        "a list with one such": dict(H=H, J=[sparse.csr_array(J[0])] * 3),
        "no friction law": dict(H=H, J=J, law="soft"),
        "need mu": dict(H=H, J=J, kinds=np.zeros(30)),
        "row 0 of problem 0": dict(H=H, J=J, mu=0.5, kinds=np.full(30, 257)),
    }.items():
        with pytest.raises(ValueError, match=cause):
            solve_contacts(q, **arguments)
    H[1] *= -1
    assert solve_contacts(q, H=H, J=J, compliance=1.0).status.tolist() == [
        1,
        Status.INVALID_DATA,
        1,
        1,
    ]
    assert solve_contacts(q[:, :0], H=H, J=J[:, :0], mu=0.5)


def test_impulses_follow_their_keys():
    old = np.arange(9.0).reshape(3, 3)
    assert carry_impulses([5, -1, 7], old, [7, 6, -1]).tolist() == [[6, 7, 8], [0, 0, 0], [3, 4, 5]]
    assert carry_impulses([[0, 1], [1, 0]], [2, 3], [[1, 0], [1, 1]]).tolist() == [3, 0]
    assert carry_impulses([], np.zeros((0, 3)), [4]).tolist() == [[0, 0, 0]]
    turned = carry_impulses([1], old[:1], [1], old_frames=[np.eye(3)], frames=[np.eye(3)[::-1]])
    assert turned.tolist() == [[2, 1, 0]]
    with pytest.raises(TypeError, match="whole numbers"):
        carry_impulses([0.5], [1], [0.5])


def test_gradients_reach_h_j_and_the_compliance(step):
    torch = pytest.importorskip("torch")
    from slackness.torch import solve_contacts

    def impulses(root, J, q, mu, compliance):
        H = root @ root.T
        return solve_contacts(q, H=H, J=J, mu=mu, compliance=compliance, tolerance=1e-12).x

    H, J, q = step
    data = np.linalg.cholesky(H[0]), J[0, :6], q[:2, :6] - 0.5, [0.3, 0.6], np.full(6, 0.1)
    tensors = [torch.tensor(array, dtype=torch.float64, requires_grad=True) for array in data]
    assert impulses(*tensors).abs().max() > 0.1
    assert torch.autograd.gradcheck(impulses, tensors, check_forward_ad=True)


@pytest.mark.parametrize("law", ["convex", "coulomb"])
def test_the_mujoco_example(law):
    pytest.importorskip("mujoco")
    example = Path(__file__).parents[2] / "examples/mujoco_worlds.py"
    command = [sys.executable, example, "--worlds", "3", "--steps", "300", "--law", law]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    unsolved, height, difference = map(float, re.findall(r"\d[\d.e+-]*", printed))
    assert unsolved == 0
    assert height == pytest.approx(0.15, abs=0.002)
    assert (difference < 1e-6) == (law == "convex")
