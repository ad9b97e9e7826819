"""Steps MuJoCo worlds with impulses from Slackness, and compares with MuJoCo's own solver.

MuJoCo finds the contacts and integrates. Each step's H, J and compliance go to one call for all
worlds. With --law coulomb the contacts obey the exact law, and no longer drift apart as they slide.
"""

import argparse
from typing import Any

import mujoco
import numpy as np
import slackness
from numpy.typing import NDArray
from slackness import RowKind

MODEL = """
<mujoco>
  <option timestep="0.002" cone="elliptic" jacobian="dense" impratio="5" tolerance="1e-12"/>
  <worldbody>
    <geom type="plane" size="0 0 1" condim="1" friction="0 0 0"/>
    <body pos="0 0 0.06"><freejoint/><geom type="box" size=".2 .2 .05" friction=".6"/></body>
    <body pos="0 0 0.18"><freejoint/><geom type="box" size=".1 .1 .05" condim="4"/></body>
    <body pos=".6 0 0.1"><freejoint/><geom size=".08" condim="6" friction="1 .01 .005"/></body>
    <body pos="0 .8 .5">
      <joint axis="0 1 0" range="-20 20"/><geom type="capsule" fromto="0 0 0 .3 0 0" size=".02"/>
    </body>
  </worldbody>
</mujoco>
"""
ROWS = 96  # the most that a world may have
CONTACT = [RowKind.NORMAL, *[RowKind.SLIDING] * 2, RowKind.SPINNING, *[RowKind.ROLLING] * 2]


def describe(model: Any, worlds: list[Any]) -> tuple[dict[str, NDArray[Any]], NDArray[np.int64]]:
    """The worlds' constraints as padded arrays, and a key for each row that is in use."""
    count, dofs = len(worlds), model.nv
    step = {name: np.zeros((count, ROWS)) for name in ("q", "mu", "compliance")}
    step |= {"H": np.zeros((count, dofs, dofs)), "J": np.zeros((count, ROWS, dofs))}
    kinds, keys = np.zeros((count, ROWS), np.uint8), np.zeros((count, ROWS, 4), np.int64)
    for b, data in enumerate(worlds):
        mujoco.mj_forward(model, data)
        n = data.nefc
        for unit, row in zip(np.eye(dofs), step["H"][b], strict=True):
            mujoco.mj_mulM(model, data, row, unit)
        step["J"][b, :n] = data.efc_J.reshape(n, dofs)
        step["q"][b, :n] = model.opt.timestep * (
            step["J"][b, :n] @ data.qacc_smooth - data.efc_aref
        )
        step["compliance"][b, :n] = data.efc_R
        keys[b, :, 0], keys[b, :n, 1] = b, -1 - data.efc_id  # a limit keeps its joint's number
        for contact in data.contact:
            if contact.efc_address >= 0:
                rows = contact.efc_address + np.arange(contact.dim)
                kinds[b, rows] = CONTACT[: contact.dim]
                step["mu"][b, rows[1:]] = contact.friction[: contact.dim - 1]
                keys[b, rows, 1:3], keys[b, rows, 3] = contact.geom, np.arange(contact.dim)
    sizes = np.array([data.nefc for data in worlds])
    return step | {"kinds": kinds, "sizes": sizes}, keys[np.arange(ROWS) < sizes[:, None]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--worlds", type=int, default=16)
    parser.add_argument("--steps", type=int, default=500)
    parser.add_argument("--law", choices=["convex", "coulomb", "box"], default="convex")
    args = parser.parse_args()

    model = mujoco.MjModel.from_xml_string(MODEL)
    worlds = [mujoco.MjData(model) for _ in range(args.worlds)]
    for seed, data in enumerate(worlds):
        data.qvel = np.random.default_rng(seed).normal(0, 0.5, model.nv)

    solver = slackness.Solver()
    old_keys, old_x = np.zeros((0, 4), np.int64), np.zeros(0)
    unsolved, difference = 0, 0.0
    for _ in range(args.steps):
        step, keys = describe(model, worlds)
        used, x0 = np.arange(ROWS) < step["sizes"][:, None], np.zeros((args.worlds, ROWS))
        x0[used] = slackness.carry_impulses(old_keys, old_x, keys)
        result = solver.solve_contacts(**step, law=args.law, x0=x0)
        unsolved += int((~result.solved).sum())
        old_keys, old_x = keys, result.x[used]
        for data, H, J, x in zip(worlds, step["H"], step["J"], result.x, strict=True):
            change = model.opt.timestep * data.qacc_smooth + np.linalg.solve(H, J.T @ x)
            difference = max(difference, np.abs(change - model.opt.timestep * data.qacc).max())
            data.qvel += change
            mujoco.mj_integratePos(model, data.qpos, data.qvel, model.opt.timestep)

    height = np.mean([data.qpos[9] for data in worlds])
    print(f"{unsolved} steps unsolved; the upper box ends at a height of {height:.3f} m")
    print(f"a step's velocities differ from MuJoCo's by at most {difference:.1e}")


if __name__ == "__main__":
    main()
