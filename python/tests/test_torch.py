import numpy as np
import pytest
import slackness

torch = pytest.importorskip("torch", reason="PyTorch is not installed; see ./dev test --torch")
differentiable = pytest.importorskip("slackness.torch")


def leaves(*arrays):
    return tuple(torch.tensor(array, dtype=torch.float64, requires_grad=True) for array in arrays)


def test_lcp_gradients_with_broadcasting(lcps):
    def solution(M, q, lower, upper):
        return differentiable.solve_lcp(M, q, lower=lower, upper=upper, tolerance=1e-12).x

    assert torch.autograd.gradcheck(
        solution, leaves(lcps((2, 1), 3)[0], lcps((3,), 3)[1], -0.1, [0.2, 0.1, 5])
    )


def test_friction_gradients(lcps):
    M, q = lcps((4,), 6)
    q[:, ::3] = -1
    assert torch.autograd.gradcheck(
        lambda *data: differentiable.solve_friction(*data, tolerance=1e-12).x,
        leaves(M, q, [0.3, 0.8]),
    )


@pytest.mark.parametrize("engine", ["cpu", "gpu-fused"])
def test_traced_gradients(request, engine):
    if engine != "cpu":
        request.getfixturevalue("gpu")

    def F(x, p):
        return np.exp(x) + x[::-1] * p[0] - p[1:]

    assert torch.autograd.gradcheck(
        lambda p: differentiable.solve(F, np.zeros(2), p, tolerance=1e-12, engine=engine).x,
        leaves([[0.1, 2, 3], [0.3, 0.5, 4]]),
    )


def test_plain_functions_take_tensors_but_lose_no_gradient():
    x = torch.zeros(2)
    assert slackness.solve_lcp(torch.eye(2), -torch.ones(2), out=x)
    assert x.tolist() == pytest.approx([1, 1], abs=1e-4)
    with pytest.raises(ValueError, match="slackness.torch"):
        slackness.solve_lcp(*leaves(np.eye(2), [1, 1]))
