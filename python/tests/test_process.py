import subprocess
import sys

import pytest

PRELUDE = """
import os, signal, threading, time
import numpy as np
import slackness
"""


def status_of(program):
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + program], capture_output=True, timeout=120
    )
    return done.returncode, done.stderr.decode()


@pytest.mark.parametrize(
    "call",
    [
        "solve_lcp(np.eye(4), -np.ones((4000, 4)), threads=1)",
        "solve_lcp(np.eye(4), -np.ones((200000, 4)))",
        "solve(lambda x: np.exp(x) - 2, np.zeros((300, 4)), vectorized=True)",
    ],
)
def test_exit_while_a_daemon_thread_solves(call):
    program = f"""
def work():
    while True:
        slackness.{call}
threading.Thread(target=work, daemon=True).start()
time.sleep(0.1)
"""
    assert [status_of(program) for _ in range(3)] == [(0, "")] * 3


@pytest.mark.parametrize("threads", [1, 2])
def test_fork_while_another_thread_solves(threads):
    program = f"""
solver, stop = slackness.Solver(threads={threads}), threading.Event()
def work():
    while not stop.is_set():
        solver.solve_lcp(np.eye(4), -np.ones((100000, 4)))
thread = threading.Thread(target=work)
thread.start()
codes = []
for _ in range(4):
    time.sleep(0.05)
    child = os.fork()
    if child == 0:
        signal.alarm(20)
        os._exit(0 if solver.solve_lcp(np.eye(4), -np.ones((5000, 4))) else 1)
    codes.append(os.waitpid(child, 0)[1])
stop.set()
thread.join()
assert not any(codes), codes
"""
    assert status_of(program)[0] == 0
