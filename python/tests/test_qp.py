import numpy as np
import pytest
import slackness
from slackness import Status


def programs(rng, count, n, m, p, rank=None):
    """Feasible and bounded, with constraints of every kind."""
    root, inside = (
        rng.normal(size=(count, n, n if rank is None else rank)),
        rng.uniform(-0.5, 0.5, (count, n, 1)),
    )
    G, A = rng.normal(size=(count, m, n)), rng.normal(size=(count, p, n))
    return dict(
        P=root @ root.swapaxes(1, 2) + (0.1 * np.eye(n) if rank is None else 0),
        q=3 * rng.normal(size=(count, n)),
        G=G,
        h=(G @ inside)[..., 0] + rng.choice([0, 0.5, 1, np.inf], (count, m)),
        A=A,
        b=(A @ inside)[..., 0],
        lower=-rng.choice([1, 2] if rank is not None else [1, np.inf], (count, n)),
        upper=np.ones((count, n)),
    )


def expect_optimal(result, P, q, G, h, A, b, lower, upper, tolerance=1e-8):
    x, z = result.x.astype(float), result.z
    gradient = np.einsum("kij,kj->ki", P, x) + q
    gradient += np.einsum("kji,kj->ki", G, z) + np.einsum("kji,kj->ki", A, result.y)
    assert result and (z >= 0).all() and (lower <= x).all() and (x <= upper).all()
    assert abs(np.clip(gradient, x - upper, x - lower)).max() <= tolerance
    assert abs(gradient + result.z_box).max() <= 2 * tolerance
    assert abs(np.minimum(z, h - np.einsum("kij,kj->ki", G, x))).max(initial=0) <= tolerance
    assert abs(b - np.einsum("kij,kj->ki", A, x)).max(initial=0) <= tolerance


def test_a_small_one_by_hand():
    result = slackness.solve_qp(
        np.eye(3), [-3, -3, 3], G=[1, 1, 0], h=2, A=[[1, -1, 0]], b=[1], lower=-1
    )
    assert result.x == pytest.approx([1.5, 0.5, -1]) and result.objective == pytest.approx(-7.25)
    assert (*result.z, *result.y, *result.z_box) == pytest.approx([2, -0.5, 0, 0, -2])


@pytest.mark.parametrize("options", [{}, {"engine": "reference"}, {"threads": 2}])
@pytest.mark.parametrize(
    "shape", [(1, 0, 0), (3, 9, 0), (8, 0, 8), (9, 5, 2), (17, 40, 3), (6, 4, 1, 2), (5, 6, 1, 0)]
)
def test_the_conditions_hold(rng, shape, options):
    data = programs(rng, 40, *shape)
    expect_optimal(slackness.solve_qp(**data, **options), **data)


def test_in_float32(rng):
    data = {name: array.astype("f4") for name, array in programs(rng, 40, 6, 4, 1).items()}
    result = slackness.solve_qp(**data)
    assert result.x.dtype == np.float32
    expect_optimal(result, **data, tolerance=1e-4)


def test_it_agrees_with_piqp(rng):
    piqp = pytest.importorskip("piqp")
    data = programs(rng, 20, 12, 8, 2)
    data["h"] = np.minimum(data["h"] + 0.1, 50)  # not degenerate, so the multipliers are unique
    result = slackness.solve_qp(**data)
    for k in range(20):
        P, q, G, h, A, b, lower, upper = (np.asfortranarray(array[k]) for array in data.values())
        peer = piqp.DenseSolver()
        peer.settings.eps_abs = peer.settings.eps_duality_gap_abs = 1e-11
        peer.settings.eps_rel = peer.settings.eps_duality_gap_rel = 0
        peer.setup(P, q, A, b, G, None, h, lower, upper)
        assert peer.solve() == piqp.PIQP_SOLVED
        theirs = peer.result
        assert result.x[k] == pytest.approx(theirs.x, abs=1e-6)
        assert result.z[k] == pytest.approx(theirs.z_u, abs=1e-5)
        assert result.y[k] == pytest.approx(theirs.y, abs=1e-5)
        assert result.z_box[k] == pytest.approx(theirs.z_bu - theirs.z_bl, abs=1e-5)
        assert result.objective[k] == pytest.approx(theirs.info.primal_obj, abs=1e-7)


@pytest.mark.parametrize("options", [{}, {"engine": "reference"}])
def test_each_problem_has_its_own_outcome(options):
    P = np.array([1, -1, 1, 0, 1, 1, 0])[:, None, None] * np.eye(1)
    q = [[-1], [0], [0], [-1], [np.nan], [0], [1]]
    h = [[5], [5], [-2], [np.inf], [5], [np.nan], [5]]
    result = slackness.solve_qp(P, q, [[1]], h, lower=-1, **options)
    assert [Status(code).name for code in result.status] == [
        "SOLVED",
        "INVALID_DATA",
        "UNSOLVABLE",
        "UNSOLVABLE",
        "INVALID_DATA",
        "INVALID_DATA",
        "SOLVED",
    ]
    assert result.x[[0, 6], 0] == pytest.approx([1, -1]) and np.isfinite(result.x).all()


def test_neighbours_do_not_matter(rng):
    data = programs(rng, 30, 7, 9, 1)
    data["P"][::3] = 0
    data["G"][1, 0, 0] = data["q"][4, 1] = data["A"][7, 0, 2] = np.nan
    whole = slackness.solve_qp(**data)
    for k in range(30):
        one = slackness.solve_qp(**{name: array[k] for name, array in data.items()})
        assert one.status == whole.status[k] and (one.x == whole.x[k]).all()


def test_repeated_constraints_and_other_units(rng):
    data = programs(rng, 20, 6, 5, 2)
    x = slackness.solve_qp(**data).x
    twice = {name: np.concatenate([data[name]] * 2, axis=1) for name in "GhAb"}
    assert slackness.solve_qp(**data | twice).x == pytest.approx(x, abs=1e-8)
    tiny = {name: 1e-10 * data[name] for name in ("q", "h", "b", "lower", "upper")}
    assert slackness.solve_qp(**data | tiny).x * 1e10 == pytest.approx(x, abs=1e-8)


@pytest.mark.parametrize("m", [4, 30])
def test_least_squares_agrees_with_scipy(rng, m):
    optimize = pytest.importorskip("scipy.optimize")
    A, b = rng.normal(size=(m, 8)), rng.normal(size=(2, 5, m))
    result = slackness.solve_least_squares(A, b, lower=0, upper=0.3)
    assert result and result.x.shape == (2, 5, 8)
    for k in np.ndindex(2, 5):
        peer = optimize.lsq_linear(A, b[k], (0, 0.3), "bvls", tol=1e-14)
        assert result.objective[k] == pytest.approx(peer.cost, abs=1e-8)
        assert A @ result.x[k] == pytest.approx(A @ peer.x, abs=1e-6)
        assert result.z_box[k] == pytest.approx(-A.T @ peer.fun, abs=1e-6)


@pytest.mark.parametrize(
    "arguments, message",
    [
        (dict(G=np.ones((1, 2))), "give both G and h"),
        (
            dict(A=np.ones((1, 3)), b=[1]),
            r"A has the shape \(1, 3\), but it must be \(..., rows, 2\)",
        ),
        (dict(G=np.ones((3, 2)), h=[1, 2]), "h has the shape"),
        (dict(lower=np.zeros((4, 2)), upper=np.ones((3, 2))), r"lower \(4,\), upper \(3,\)"),
        (dict(tolerance=-1), "tolerance"),
    ],
)
def test_misuse_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        slackness.solve_qp(np.eye(2), [1, 1], **arguments)


def test_pytorch_differentiates_it(rng):
    torch = pytest.importorskip("torch")
    import slackness.torch

    data = programs(rng, 2, 4, 3, 1)
    data["h"], data["lower"] = np.minimum(data["h"] + 0.1, 5), np.full((2, 4), -0.6)

    def solve(P, q, G, h, A, b, lower, upper):
        result = slackness.torch.solve_qp(P, q, G, h, A, b, lower=lower, upper=upper)
        return result.x, result.z, result.y, result.z_box, result.objective

    def fit(A, b):
        return slackness.torch.solve_least_squares(A, b, lower=0).x

    assert torch.autograd.gradcheck(
        solve, [torch.tensor(a, requires_grad=True) for a in data.values()]
    )
    assert torch.autograd.gradcheck(
        fit, [torch.tensor(rng.normal(size=s), requires_grad=True) for s in ((6, 3), (2, 6))]
    )
