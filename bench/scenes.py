"""Records the contact problems of four scenes in MuJoCo, as folders of .npy files.

x holds impulses and F velocities, and x0 is MuJoCo's impulses of the step before.

    NAME-hard     rigid contact: M = J H^-1 J', mostly singular
    NAME-pushed   q also pushes penetration out, as in game engines; some have no solution
    NAME-soft     MuJoCo's compliance on the diagonal of M, and its spring and damper in q
    NAME-convex   the same as H, J and compliance; under the convex law, MuJoCo's own problem
    NAME.txt      the mean microseconds of MuJoCo's warm-started Newton solver on that
"""

import argparse
import zlib
from collections.abc import Callable, Iterator
from itertools import islice, product
from pathlib import Path

import mujoco
import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Problem = dict[str, Array]
Touch = tuple[tuple[int, ...], Array, Array]  # geom pair, position, impulse in world axes

STEP = 0.002  # seconds
RECOVERY = 0.2  # the share of a penetration that one step undoes
SAMPLES = 4  # per world, so that a batch spans many worlds
SHAPES = ("box", "capsule", "sphere")


def tag(name: str, inside: str = "", **attributes: ArrayLike) -> str:
    text = " ".join(f'{k}="{" ".join(map(str, np.ravel(v)))}"' for k, v in attributes.items())
    return f"<{name} {text}>{inside}</{name}>"


def geom(rng: Generator, shape: str, size: ArrayLike, **more: ArrayLike) -> str:
    density, friction = 10 ** rng.uniform(2.5, 3.5), rng.uniform(0.2, 1)
    return tag("geom", "", type=shape, size=size, density=density, friction=friction, **more)


def free(inside: str, pos: ArrayLike, euler: ArrayLike) -> str:
    return tag("body", "<freejoint/>" + inside, pos=pos, euler=euler)


def legged(rng: Generator) -> str:
    half, bone = rng.uniform(0.8, 1.2, 3) * [0.25, 0.12, 0.05], rng.uniform(0.14, 0.2)

    def hinge(axis: ArrayLike) -> str:  # the spring stands in for a posture controller
        return tag("joint", axis=axis, stiffness=rng.uniform(10, 40), damping=0.5, armature=0.01)

    def limb(forward: float) -> str:
        return geom(rng, "capsule", 0.02, fromto=[0, 0, 0, forward * bone, 0, -bone])

    body = geom(rng, "box", half)
    for corner in product((-1, 1), (-1, 1), (0,)):
        shin = tag("body", hinge([0, 1, 0]) + limb(0.5), pos=[-0.5 * bone, 0, -bone])
        thigh = hinge([1, 0, 0]) + hinge([0, 1, 0]) + limb(-0.5)
        body += tag("body", thigh + shin, pos=half * corner)
    return free(body, [0, 0, 2 * bone + 0.04], rng.normal(0, 3, 3))


def stack(rng: Generator) -> str:
    bodies, top = "", 0.0
    for half in rng.uniform([0.08, 0.08, 0.03], [0.12, 0.12, 0.06], (5, 3)):
        pos = [*rng.normal(0, 0.008, 2), top + half[2]]
        bodies += free(geom(rng, "box", half), pos, [0, 0, rng.normal(0, 8)])
        top += 2 * half[2]
    return bodies


def pile(rng: Generator) -> str:
    bodies = ""
    for x, y in ((1, 0), (-1, 0), (0, 1), (0, -1)):
        bodies += tag(
            "geom", type="plane", size=[0, 0, 1], pos=[x / 5, y / 5, 0], zaxis=[-x, -y, 0]
        )
    for spot in product(0.1 + 0.19 * np.arange(5), (-0.1, 0.1), (-0.1, 0.1)):
        shape = rng.choice(SHAPES, p=[0.7, 0.2, 0.1])
        size = rng.uniform([0.03, 0.05, 0.05], [0.045, 0.065, 0.065])
        bodies += free(geom(rng, shape, size), spot[::-1], rng.uniform(-180, 180, 3))
    return bodies


def scatter(rng: Generator) -> str:
    bodies = ""
    for x, y in product(range(6), range(5)):
        shape, size = rng.choice(SHAPES, p=[0.6, 0.25, 0.15]), rng.uniform(0.04, 0.1, 3)
        # On its side, each shape is size[0] from the floor.
        bodies += free(geom(rng, shape, size), [3 * x, 3 * y, size[0]], [0, 90, 0])
    return bodies


# The bodies, the batch, the steps left to settle in, and the size of the pushes in m/s^2.
SCENES: dict[str, tuple[Callable[[Generator], str], int, int, float]] = {
    "legged": (legged, 512, 100, 3.0),
    "stack": (stack, 64, 50, 1.5),
    "pile": (pile, 32, 1000, 1.0),
    "scatter": (scatter, 32, 50, 4.0),
}


def touches(data: mujoco.MjData) -> list[Touch]:
    impulses = STEP * data.efc_force.reshape(-1, 3)
    return [
        (tuple(c.geom), c.pos.copy(), impulses[c.efc_address // 3] @ c.frame.reshape(3, 3))
        for c in data.contact
        if c.efc_address >= 0
    ]


def problem(model: mujoco.MjModel, data: mujoco.MjData, before: list[Touch]) -> Problem:
    """The step that `data` is about to take. Every constraint row belongs to a contact."""
    timer, seconds = data.timer[mujoco.mjtTimer.mjTIMER_CONSTRAINT], []
    for _ in range(5):  # only a step moves MuJoCo's warm start, so each pass does the same work
        timer.duration = 0
        mujoco.mj_forward(model, data)
        seconds.append(timer.duration)
    inertia, columns = np.zeros((model.nv, model.nv)), np.zeros((model.nv, data.nefc))
    for unit, row, column in zip(np.eye(model.nv), inertia, columns, strict=True):
        mujoco.mj_mulM(model, data, row, unit)
        mujoco.mj_mulJacVec(model, data, column, unit)
    m = columns.T @ np.linalg.solve(inertia, columns)

    contacts = [c for c in data.contact if c.efc_address >= 0]
    hard = (data.qvel + STEP * data.qacc_smooth) @ columns
    hard[::3] += [max(c.dist, 0) / STEP for c in contacts]
    pushed = hard.copy()  # redundant contacts may now ask for motions that contradict
    pushed[::3] += [RECOVERY * min(c.dist, 0) / STEP for c in contacts]

    # Nearest pairs first, and each old impulse once, so that none is counted twice.
    warm = np.zeros((len(contacts), 3))
    taken: set[tuple[str, int]] = set()
    pairs = product(enumerate(touches(data)), enumerate(before))
    near = [(np.linalg.norm(a[1] - b[1]), i, j) for (i, a), (j, b) in pairs if a[0] == b[0]]
    for distance, i, j in sorted(near):
        if distance < 0.02 and not taken & {("new", i), ("old", j)}:
            taken |= {("new", i), ("old", j)}
            warm[i] = contacts[i].frame.reshape(3, 3) @ before[j][2]
    return {
        "M": (m + m.T) / 2,
        "hard": hard,
        "pushed": pushed,
        "soft": STEP * (data.qacc_smooth @ columns - data.efc_aref),
        "mu": np.array([c.friction[0] for c in contacts]),
        "x0": warm.ravel(),
        "H": inertia,
        "J": columns.T,
        "compliance": data.efc_R.copy(),
        "microseconds": np.array(1e6 * min(seconds)),
    }


def simulate(name: str, rng: Generator, steps: int) -> Iterator[Problem]:
    """Problems from one new world after another."""
    make, _, settle, push = SCENES[name]
    option = tag("option", timestep=STEP, cone="elliptic", solver="Newton")
    # A pair takes the larger of its two frictions, so the bodies decide.
    default = tag("default", tag("geom", condim=3, friction=0.1))
    while True:
        world = tag("worldbody", tag("geom", type="plane", size=[0, 0, 1]) + make(rng))
        model = mujoco.MjModel.from_xml_string(tag("mujoco", option + default + world))
        data = mujoco.MjData(model)
        hinges = model.jnt_dofadr[model.jnt_type == mujoco.mjtJoint.mjJNT_HINGE]
        sampled = set(settle + rng.choice(steps, min(SAMPLES, steps), replace=False))
        for step in range(settle + steps):
            if step % 25 == 0:
                sideways = rng.normal(0, push, (model.nbody, 2))
                data.xfrc_applied[:, :2] = model.body_mass[:, None] * sideways
                data.qfrc_applied[hinges] = rng.normal(0, 5, len(hinges))
            if step in sampled:
                before = touches(data)  # a step leaves the contacts that it started from
                mujoco.mj_forward(model, data)
                if data.nefc:
                    yield problem(model, data, before)
            mujoco.mj_step(model, data)


def padded(arrays: list[Array]) -> Array:
    batch = np.zeros((len(arrays), *map(max, zip(*(a.shape for a in arrays), strict=True))))
    for b, array in enumerate(arrays):
        batch[b, ...][tuple(slice(n) for n in array.shape)] = array
    return batch


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("output", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--steps", type=int, default=200, help="steps sampled from, per world")
    args = parser.parse_args()
    if args.steps < 1:
        parser.error("--steps must be positive")
    for name, (_, batch, _, _) in SCENES.items():
        rng = np.random.default_rng([args.seed, zlib.crc32(name.encode())])
        problems = list(islice(simulate(name, rng, args.steps), batch))
        every = {key: padded([p[key] for p in problems]) for key in problems[0]}
        sizes = np.array([len(p["x0"]) for p in problems])
        diagonal = every["compliance"][:, :, None] * np.eye(sizes.max())
        kinds = {
            "hard": {"M": every["M"], "q": every["hard"]},
            "pushed": {"M": every["M"], "q": every["pushed"]},
            "soft": {"M": every["M"] + diagonal, "q": every["soft"]},
            "convex": {key: every[key] for key in ("H", "J", "compliance")} | {"q": every["soft"]},
        }
        for kind, arrays in kinds.items():
            folder = args.output / f"{name}-{kind}"
            folder.mkdir(parents=True, exist_ok=True)
            for key, array in (arrays | {"mu": every["mu"], "x0": every["x0"]}).items():
                np.save(folder / f"{key}.npy", array)
            np.save(folder / "sizes.npy", sizes)
        (args.output / f"{name}.txt").write_text(f"{every['microseconds'].mean()}\n")


if __name__ == "__main__":
    main()
