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


def test_forward_mode_in_both_forms(lcps):
    def solution(M, q):
        return differentiable.solve_lcp(M, q, tolerance=1e-12).x

    assert torch.autograd.gradcheck(solution, leaves(*lcps((2,), 3)), check_forward_ad=True)
    M, q = torch.tensor([[2.0, 1], [0, 1]]), torch.tensor([-4.0, -2])
    change = torch.autograd.functional.jvp(
        lambda *data: differentiable.solve_lcp(*data).x, (M, q), (0 * M, torch.tensor([1.0, 0]))
    )[1]
    assert change.tolist() == pytest.approx([-0.5, 0], abs=1e-5)


def test_second_order_is_right_or_raises(lcps):
    M, q = leaves(*lcps((), 3))
    assert torch.autograd.gradgradcheck(
        lambda q: differentiable.solve_lcp(M.detach(), q, tolerance=1e-12).x ** 3, (q,)
    )
    with pytest.raises(RuntimeError, match="second derivatives"):
        torch.autograd.functional.hessian(lambda M: differentiable.solve_lcp(M, q).x.sum(), M)
    with pytest.raises(RuntimeError, match="second derivatives"):
        torch.autograd.functional.hessian(
            lambda p: differentiable.solve(lambda x, p: x**3 - p, [1.0], p).x.sum(), leaves([8])[0]
        )


def test_least_norm_gradients(rng):
    def solution(J, target):
        return differentiable.solve_lcp(J @ J.T, -J @ target, least_norm=True, tolerance=1e-12).x

    J = rng.uniform(1, 2, (4, 2))
    assert torch.autograd.gradcheck(
        solution, leaves(J, J.T @ J @ [1, 1]), eps=1e-4, atol=1e-2, rtol=1e-2
    )
    (t,) = leaves([1])
    differentiable.solve_lcp(np.ones((2, 2)), -t.expand(2), least_norm=True).x[0].backward()
    assert t.grad.item() == pytest.approx(0.5)


def test_inputs_may_change_before_the_backward_pass():
    M, (q,) = np.array([[2.0, 1], [0, 1]]), leaves([-4, -2])
    x = differentiable.solve_lcp(M, q).x
    M *= 2
    q.detach().numpy()[:] = 1
    x.sum().backward()
    assert q.grad.tolist() == pytest.approx([-0.5, -0.5])


def test_a_small_x_has_its_gradient_in_float32():
    q = torch.tensor([-5e-4, -1.0], requires_grad=True)
    differentiable.solve_lcp(torch.eye(2), q).x.sum().backward()
    assert q.grad.tolist() == pytest.approx([-1, -1])


def test_an_unsolved_problem_is_warned_of():
    (q,) = leaves([-1])
    with pytest.warns(UserWarning, match="unsolved"):
        differentiable.solve_lcp([[0.0]], q).x.sum().backward()
