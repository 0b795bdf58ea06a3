import os
import signal
import socket
import subprocess
import sys
import threading
import time
from functools import partial

import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose

MODELS = [
    "xpoivregress y f (d1 = z*), controls(x* i.g) resample(2) rseed(1)",
    "xpologit yb d1, controls(x*) selection(cv) xfolds(4) rseed(1)",
]


def outcome(stata, command):
    stata(command)
    return stata.value("e(controls_sel)"), stata.matrix("e(b)"), stata.matrix("e(V)")


def assert_same(first, second):
    assert first[0] == second[0]
    assert_allclose(first[1], second[1], rtol=1e-10)
    assert_allclose(first[2], second[2], rtol=1e-10)


@pytest.fixture(scope="module")
def cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **settings) as started:
        yield started


@pytest.mark.parametrize("model", MODELS)
def test_one_thread_two_and_a_cluster_agree(stata, made, cluster, model):
    alone = outcome(stata, f"set processors 1\n{model}")
    assert_same(alone, outcome(stata, f"set processors 2\n{model}"))
    assert_same(alone, outcome(stata, f"set cluster {cluster.scheduler_address}\n{model}"))


def test_an_error_on_a_worker_keeps_its_code(stata, made, cluster):
    stata(f"set cluster {cluster.scheduler_address}\ngenerate lone = _n == 7")
    assert stata.error("xporegress y lone, controls(x*)").code == 459


@pytest.mark.parametrize("thinned", [False, True])
def test_a_worker_killed_midway_costs_nothing(stata, made, cluster, thinned):
    """Dask drops spare copies of data now and then, so the worker may hold the only ones."""
    model = "xpologit yb d1, controls(x*) resample(30) rseed(1)"
    expected, killed = outcome(stata, model), []
    with Client(cluster, set_as_default=False) as watcher:
        watcher.wait_for_workers(2, timeout=60)
        processes = watcher.run(os.getpid)

        def kill_a_busy_worker():
            deadline = time.monotonic() + 60
            while not killed and time.monotonic() < deadline:
                for worker in [name for name, tasks in watcher.processing().items() if tasks][:1]:
                    if thinned:
                        watcher.amm.run_once()
                    os.kill(processes[worker], getattr(signal, "SIGKILL", signal.SIGTERM))
                    killed.append(worker)

        killer = threading.Thread(target=kill_a_busy_worker)
        killer.start()
        found = outcome(stata, f"set cluster {cluster.scheduler_address}\n{model}")
        killer.join()
    assert killed
    assert_same(expected, found)


def test_an_unreachable_scheduler_is_a_clear_error(stata):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        error = stata.error(f"set cluster tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert (error.code, "could not connect" in error.message) == (677, True)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
def test_ctrl_c_stops_a_long_lasso(stata):
    long = "xpologit y d1, controls(c.(x1-x40)##c.(x1-x40)) selection(cv) resample(200)"
    call = [sys.executable, "-u", "-m", "stcmd", "-u", "synthetic", "-c", "display 1", "-c", long]
    # A shell's background job would pass on its deafness to Ctrl-C.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(call, stdout=subprocess.PIPE, text=True, preexec_fn=listen) as process:
        while process.stdout.readline().strip() != "1":
            pass
        time.sleep(4)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=90) == 130
