import numpy as np
import pytest
import slackness

jax = pytest.importorskip("jax")
import jax.numpy as jnp  # noqa: E402
import slackness.jax as ours  # noqa: E402
from jax.test_util import check_grads  # noqa: E402


@pytest.fixture(autouse=True)
def in_float64():
    jax.config.update("jax_enable_x64", True)


def market(x, p):
    return p - 10 * np.exp(-x.sum() / 4) * (1 - x / 4)


def test_jit_and_vmap_give_what_numpy_does(lcps):
    M, q = lcps((5,), 4)
    exact = slackness.solve_lcp(M, q, upper=0.4)

    def solve(M, q):
        return ours.solve_lcp(M, q, upper=0.4)

    for result in (solve(M, q), jax.jit(solve)(M, q), jax.jit(jax.vmap(solve))(M, q)):
        assert result and (result.x == exact.x).all() and (result.status == exact.status).all()
    # The mapped axis is not the batch's.
    each_with_all = jax.vmap(solve, (0, None))(M, q).x
    assert (each_with_all == slackness.solve_lcp(M[:, None], q, upper=0.4).x).all()


def test_float32_is_the_default():
    jax.config.update("jax_enable_x64", False)
    result = jax.jit(ours.solve_lcp)(np.eye(2), np.array([-1.0, 1]))
    assert result and result.x.dtype == np.float32 and result.x.tolist() == [1, 0]
    gradient = jax.grad(lambda q: ours.solve_qp(np.eye(2), q, [1, 1], 1).x[0])(
        jnp.array([-2.0, -2])
    )
    assert gradient.tolist() == pytest.approx([-0.5, 0.5])


def test_gradients_in_both_directions(rng, lcps):
    M, q = lcps((), 6)[0], rng.normal(size=(3, 6)) - 1
    J, G = rng.normal(size=(6, 6)), rng.normal(size=(2, 6))
    for function, arguments in (
        (lambda M, q, u: ours.solve_lcp(M, q, upper=u).x, (M, q, 0.3)),
        (lambda q, mu: ours.solve_friction(M, q, mu).x, (q, 0.4)),
        (lambda J, c: ours.solve_contacts(q, H=M, J=J, mu=0.5, compliance=c).x, (J, 0.2)),
        (lambda p: ours.solve(market, np.zeros(2), p).x, (np.array([[1.0, 2], [1, 9]]),)),
        (lambda P, G: ours.solve_qp(P, q, G, -1.0, lower=0)[:5], (M, G)),
        (lambda A, b: ours.solve_least_squares(A, b, lower=0).x, (J[:, :3], q)),
    ):
        check_grads(function, arguments, order=1, eps=1e-5, atol=1e-3, rtol=1e-3)


def test_the_transformations_compose():
    def output(cost):
        return ours.solve(market, np.zeros(2), cost).x

    costs = np.array([[1.0, 2], [1, 9], [2, 2]])
    x, problem = output(costs), dict(F=market, params=costs)
    exact = np.stack([slackness.jvp(x, {"params": e}, **problem)[0] for e in np.eye(2)], axis=-1)
    for jacobian in (jax.jacfwd, jax.jacrev):
        np.testing.assert_allclose(jax.jit(jax.vmap(jacobian(output)))(costs), exact, atol=1e-9)
    total = jax.grad(lambda costs: jax.vmap(output)(costs).sum())(costs)
    np.testing.assert_allclose(total, exact.sum(axis=1), atol=1e-9)
    last = jax.grad(lambda c: jax.lax.scan(lambda c, _: (output(c), None), c, length=2)[0][0])
    np.testing.assert_allclose(
        last(costs[0]), jax.jacfwd(lambda c: output(output(c)))(costs[0])[0], atol=1e-9
    )


def test_an_unsolved_problem_has_no_gradient():
    def total(q):
        return ours.solve_lcp(np.array([[[1.0]], [[0]]]), q).x.sum()

    assert jax.grad(total)(-np.ones((2, 1))).tolist() == [[-1], [0]]


def test_what_it_cannot_do_raises():
    with pytest.raises(ValueError, match="q has the shape"):
        jax.jit(ours.solve_lcp)(np.eye(2), np.ones(3))
    with pytest.raises(slackness.TracingError, match="not jnp.exp"):
        ours.solve(lambda x: jnp.exp(x) - 2, np.zeros(1))
    with pytest.raises(ValueError, match="JVP"):
        jax.hessian(lambda p: ours.solve(market, np.zeros(2), p).x[0])(np.ones(2))
