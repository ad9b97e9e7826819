"""The command line as a process, on files that NumPy writes."""

import os
import pty
import re
import resource
import shutil
import signal
import subprocess
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest


def run(*arguments, status=0, **options):
    done = subprocess.run(arguments, capture_output=True, text=True, timeout=120, **options)
    assert done.returncode == status, done.stderr
    return done.stdout + done.stderr


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def save(folder, **arrays):
    os.makedirs(folder, exist_ok=True)
    for name, array in arrays.items():
        np.save(f"{folder}/{name}.npy", array)


@pytest.fixture
def batch(program, lcps):
    M, q = lcps((3000,), 4)
    q[7] = np.nan
    save("in", M=M, q=q)
    run(program, "solve", "in", "--out", "plain", "--csv", "plain/all.csv", status=1)


def test_the_manual(program):
    manual = (Path(__file__).parents[2] / "docs/command-line.md").read_text()
    script = next(
        block
        for block in re.findall(r"```sh\n(.*?)```", manual, re.S)
        if "slackness check" in block
    )
    assert "Verified 2 of 2" in run("sh", "-ec", script)


def test_npz_and_every_dtype(program):
    M, q = np.array([[2, 1], [0, 1]]), np.array([[-4, -2], [-4, 2]])
    for k, dtype in enumerate(["f2", ">f4", "g", "i1", ">i8"]):
        write = np.savez if k % 2 else np.savez_compressed
        write("in.npz", m=np.asfortranarray(M, dtype), Q=np.asfortranarray(q, dtype), lower=False)
        run(program, "solve", "in.npz", "--out", "out")
        np.testing.assert_allclose(np.load("out/x.npy"), [[1, 2], [2, 0]])


def test_a_large_member_is_unpacked_to_disk(program):
    np.savez_compressed("in.npz", M=np.eye(1), q=-np.arange(2_200_000.0)[:, None])
    run(program, "solve", "in.npz", "--out", "out")
    np.testing.assert_allclose(np.load("out/x.npy")[:, 0], np.arange(2_200_000), atol=1e-8)


def test_bad_archives_are_refused(program):
    np.savez("in.npz", M=np.eye(2), q=np.ones(2))
    whole = Path("in.npz").read_bytes()
    Path("in.npz").write_bytes(whole[:-30])
    assert "in.npz: is not a whole .npz file" in run(program, "solve", "in.npz", status=2)
    Path("in.npz").write_bytes(whole.replace(b"\xf0\x3f", b"\xf1\x3f", 1))
    assert "in.npz/M.npy: is damaged" in run(program, "solve", "in.npz", status=2)
    with zipfile.ZipFile("in.npz", "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("q.npy", bytes(1 << 24))
    assert "1100 times" in run(program, "solve", "in.npz", status=2)


def test_a_killed_run_resumes_to_the_same_bytes(program, batch):
    command = [program, "solve", "in", "--out", "out", "--csv", "out/all.csv"]
    with subprocess.Popen([*command, "--chunk", "7", "--repeat", "2000"]) as slow:
        while not Path("out/.progress").exists():
            assert slow.poll() is None
            time.sleep(0.01)
        assert "already being written" in run(*command, status=2)
        slow.kill()
    assert all(name.startswith(".") for name in contents("out"))
    assert "cannot be resumed" in run(*command, "--resume", "--tolerance", "1e-6", status=2)

    # A mark in the finished part shows that it is kept rather than solved again.
    shutil.copytree("out", "marked")
    with open("marked/.x.npy.partial", "r+b") as partial:
        partial.seek(128)
        partial.write(np.float64(42).tobytes())
    run(program, "solve", "in", "--out", "marked", "--resume", status=1)
    assert np.load("marked/x.npy")[0, 0] == 42

    assert "Solved 2999 of 3000" in run(*command, "--resume", status=1)
    assert contents("out") == contents("plain")


def test_a_full_disk_leaves_earlier_results_whole(program, batch):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    before = contents("plain")
    assert "x.npy: cannot be written" in run(
        program, "solve", "in", "--out", "plain", status=2, preexec_fn=limit_files
    )
    assert contents("plain") == before


def test_a_terminal_gets_a_progress_bar(program, batch):
    command = [program, "solve", "in", "--chunk", "1000"]
    ours, theirs = pty.openpty()
    subprocess.run(command, stderr=theirs, timeout=60)
    assert b"66%, 2000 of 3000" in os.read(ours, 4096)
    assert "%" not in run(*command, status=1)


def test_memory_does_not_grow_with_the_batch(program):
    save("in", q=-np.ones(8))
    np.lib.format.open_memmap("in/M.npy", "w+", "f8", (2_000_000, 8, 8))  # a gigabyte of holes

    def limit_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (300 << 20, 300 << 20))

    report = run(
        program,
        "solve",
        "in",
        "--max-iterations",
        "0",
        "--threads",
        "2",
        status=1,
        preexec_fn=limit_memory,
    )
    assert "of 2000000 problems" in report


def test_four_ranks_give_the_same_bytes(program, batch):
    if not (shutil.which("mpirun") and shutil.which("slackness-mpi")):
        pytest.skip("MPI is missing")
    launch = "mpirun -n 4 --oversubscribe --allow-run-as-root --mca plm_rsh_agent false".split()
    launch += "--mca btl self,vader --mca oob_tcp_if_include lo slackness-mpi solve in".split()
    printed = run(*launch, "--out", "out", "--csv", "out/all.csv", "--chunk", "333", status=1)
    assert printed.count("Solved 2999 of 3000") == 1
    assert contents("out") == contents("plain")
    assert run(*launch, "--out", "in/q.npy", status=2).count("cannot be written") == 1
