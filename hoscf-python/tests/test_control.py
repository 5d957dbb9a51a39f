"""Callbacks, the GIL and Ctrl-C. A solve that is not stopped here never ends."""

import multiprocessing
import signal
import threading

import numpy as np
import pytest

import hoscf

TENSOR = np.random.default_rng(3).normal(size=(20, 20, 20))


def test_the_callback_sees_every_iteration_on_the_calling_thread():
    seen = []

    def note(progress):
        seen.append((progress.iteration, progress.value, threading.get_ident()))

    answer = hoscf.rank_one(TENSOR, algorithm="newton", callback=note)
    caller = threading.get_ident()
    assert seen == [(k, value, caller) for k, value in enumerate(answer.history[:, 0], 1)]


def test_stop_iteration_keeps_the_best_so_far():
    def stop(progress):
        if progress.iteration == 3:
            raise StopIteration

    answer = hoscf.rank_one(TENSOR, algorithm="hoscf", callback=stop)
    assert (answer.status, answer.iterations) == ("cancelled", 3)
    assert np.einsum("ijk,i,j,k", TENSOR, *answer.factors) == pytest.approx(answer.value)


def test_any_other_exception_comes_through():
    with pytest.raises(ZeroDivisionError):
        hoscf.rank_one(TENSOR, tol=0, max_iter=10**12, callback=lambda _: 1 / 0)


@pytest.mark.parametrize("length", [{"max_iter": 10**12}, {"starts": 10**9}])
def test_another_thread_runs_and_its_ctrl_c_interrupts(length, request):
    # A process started in the background inherits SIGINT as ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))

    def solve_until_interrupted():
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        hoscf.rank_one(TENSOR, tol=0, **length)

    with pytest.raises(KeyboardInterrupt):
        solve_until_interrupted()


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_forked_child_can_solve_though_the_workers_are_gone():
    norm = hoscf.spectral_norm(TENSOR)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(hoscf.spectral_norm, [TENSOR]).get(timeout=120) == norm
