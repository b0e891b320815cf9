"""Memory budgets, interrupts and forks, each in a process of its own."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc, and forks")

PRELUDE = """
import multiprocessing, signal, threading
import numpy as np, scipy.sparse as sp
import arbdet
rng, memory = np.random.default_rng(7), 24 << 20
def chain(n): return sp.diags_array([np.ones(n - 1), np.ones(n - 1)], offsets=[-1, 1]).tocsr()
def tangle(n): return sp.random_array((n, n), density=4 / n, rng=rng) + sp.eye_array(n, k=1)
def status(key):
    with open("/proc/self/status") as lines:
        return next(int(line.split()[1]) for line in lines if line.startswith(key)) << 10
"""


def output(code):
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + code], capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize(
    ("make", "call", "outcome"),
    [
        ("rng.normal(size=(32, 300, 300))", "scores.log_partition(a", "answered"),
        ("rng.normal(size=(32, 300, 300))", "slogdet(a", "answered"),
        ("rng.normal(size=(16, 200, 200))", "scores.best(a, 3", "answered"),
        ("rng.normal(size=(2, 1200, 1200))", "scores.best(a, 3", "refused"),
        ("rng.normal(size=(40, 500, 500))", "scores.marginals(a", "refused"),
        ("chain(6000)", "effective_rates(a, range(5000)", "refused"),
        ("chain(6000)", "effective_rates(a, range(5000), sparse=True", "answered"),
        ("rng.normal(size=(3000, 3000))", "det(a", "refused"),
        ("rng.normal(size=(3000, 3000)).astype('f4')", "slogdet(a", "refused"),
        ("rng.random((2000, 2000))", "top(a, 2, kind='arcs'", "refused"),
        ("chain(2_000_000)", "equilibrium(a", "refused"),
    ],
)
def test_one_budget_covers_a_whole_call_on_many_threads(make, call, outcome):
    ended, added = output(f"""
arbdet.set_threads(32)
a = {make}
with open("/proc/self/clear_refs", "w") as peak: peak.write("5")
before = status("VmRSS")
try: arbdet.{call}, memory=memory); print("answered")
except MemoryError: print("refused")
print((status("VmHWM") - before) / memory)""")
    # The allocator and the threads' stacks take some beside it.
    assert (ended, float(added) < 2) == (outcome, True), added


@pytest.mark.parametrize(
    ("make", "call"),
    [
        ("rng.normal(size=(2, 2500, 2500))", "scores.best(a, 5, single_root=True)"),
        ("tangle(200_000)", "det(a, kind='arcs', memory=1 << 40)"),
    ],
)
def test_an_interrupt_leaves_the_package_usable(make, call):
    assert output(f"""
a = {make}
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.5)
try: arbdet.{call}
except KeyboardInterrupt: print("interrupted")
print(arbdet.det(np.eye(99)) == 1)""") == ["interrupted", "True"]


def test_a_forked_child_and_a_new_thread_answer_as_their_parent_does():
    assert output("""
def answers():
    ones, dense = np.ones(30_000), np.eye(300) + 0.01
    return [
        float(arbdet.det_tridiagonal(ones[1:], ones, ones[1:])),
        round(arbdet.slogdet(dense)[1], 9),
        round(arbdet.equilibrium(chain(20_000))[0], 12),
    ]
first, later = answers(), []
thread = threading.Thread(target=lambda: later.append(answers()))
thread.start(); thread.join()
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(first == later[0] == pool.apply_async(answers).get(60))""") == ["True"]
