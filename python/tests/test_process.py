import gc
import os
import pickle
import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from models import ENDLESS, RAYLEIGH, REACH, ROOT, TRADE

import ocpc

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="they send signals")


def pid_of(model):
    return model._child._process.pid


def exists(pid):
    """A zombie does."""
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


def later(action, *arguments):
    timer = threading.Timer(0.2, action, arguments)
    timer.start()
    return timer


def test_ctrl_c_ends_a_solve_and_leaves_the_model_usable():
    with ocpc.load(RAYLEIGH, **ENDLESS) as model:
        for _ in range(2):
            later(signal.pthread_kill, threading.get_ident(), signal.SIGINT)
            with pytest.raises(KeyboardInterrupt):
                model.solve()
            assert model.simulate(u=0).status == "simulated"


def test_an_interrupt_at_any_moment_keeps_replies_with_their_requests():
    # The requests and the replies are larger than a pipe.
    with ocpc.loads(TRADE, steps=10_000) as large, ocpc.loads(TRADE) as small:
        previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
        for model, steps, rounds, longest in (small, 4, 400, 5e-4), (large, 10_000, 20, 0.02):
            for price in range(rounds):
                try:
                    signal.setitimer(signal.ITIMER_REAL, random.uniform(1e-5, longest))
                    while True:
                        model.solve(price=np.full(steps, -1.5))
                except KeyboardInterrupt:
                    pass
                assert model.solve(price=price).objective == pytest.approx(-4 * price**2, abs=1e-6)
        signal.signal(signal.SIGALRM, previous)


def test_ctrl_c_that_reaches_the_solver_cancels():
    with ocpc.load(RAYLEIGH, **ENDLESS) as model:
        later(os.kill, pid_of(model), signal.SIGINT)
        assert model.solve().status == "canceled"


def test_a_dead_solver_is_an_error():
    with ocpc.load(RAYLEIGH, **ENDLESS) as model:
        later(os.kill, pid_of(model), signal.SIGKILL)
        for _ in range(2):
            with pytest.raises(ocpc.Error, match="killed by signal 9; load the model again"):
                model.solve()
        assert not exists(pid_of(model))


def test_closing_ends_another_threads_solve():
    model = ocpc.load(RAYLEIGH, **ENDLESS)
    closer = later(model.close)
    with pytest.raises(ocpc.Error, match="closed"):
        model.solve()
    closer.join()
    assert not exists(pid_of(model))


def test_a_forgotten_model_leaves_no_process():
    pid = pid_of(ocpc.loads(REACH))
    gc.collect()
    assert not exists(pid)


def test_the_solver_ends_with_a_killed_python():
    script = f"""
import ocpc
model = ocpc.load({str(RAYLEIGH)!r}, **{ENDLESS})
print(model._child._process.pid, flush=True)
model.solve()
"""
    environment = os.environ | {"PYTHONPATH": str(ROOT / "python/src")}
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, env=environment) as python:
        pid = python.stdout.readline().decode().strip()
        time.sleep(0.2)
        python.kill()

    def is_running():
        """In a container there may be no one to collect an orphan."""
        state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True, check=False).stdout
        return state.strip()[:1] not in ("", "Z")

    deadline = time.monotonic() + 20
    while is_running() and time.monotonic() < deadline:
        time.sleep(0.02)
    assert pid.isdigit()
    assert not is_running()


def test_threads_take_turns(reach):
    with ThreadPoolExecutor(4) as pool:
        objectives = list(pool.map(lambda goal: reach.solve(goal=[goal, 0]).objective, range(200)))
    assert objectives == pytest.approx([goal**2 / 2 for goal in range(200)], abs=1e-9)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_model_stays_in_its_process(reach):
    with pytest.raises(TypeError, match="load it again"):
        pickle.dumps(reach)
    if (fork := os.fork()) == 0:
        try:
            reach.solve()
        except ocpc.Error:
            reach.close()
            os._exit(0)
        finally:
            os._exit(1)
    assert os.waitpid(fork, 0)[1] == 0
    assert reach.solve().solved


def test_without_go(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("OCPC_CACHE", str(tmp_path))
    with pytest.raises(ocpc.Error, match="needs the Go toolchain"):
        ocpc.loads(REACH, compile=True)
    monkeypatch.setenv("OCPC_PROGRAM", str(tmp_path / "none"))
    with pytest.raises(ocpc.Error, match="install the package"):
        ocpc.loads(REACH)
