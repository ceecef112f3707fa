import multiprocessing
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from multiprocessing import connection

import psutil
import pytest
from distributed import Client, LocalCluster

from shs_msa_plugin import FailedFit, fit
from shs_msa_plugin.api.parallel import as_finished
from shs_msa_plugin.common.files import write_atomically
from tests.curves import ROOT
from tests.samples import STICKY, sample_file

QUICK = dict(fix=dict(radius=60, polydispersity=0.18, volfraction=0.25, closure="msa"), plain=True)


@pytest.fixture
def files(tmp_path):
    adhesions = (0.1, 0.2, 0.3, 0.4)
    good = [sample_file(tmp_path / f"{a}.csv", STICKY | dict(adhesion=a)) for a in adhesions]
    return [*good, tmp_path / "missing.csv"]


def check(executor, files, out):
    outcomes = fit(files, executor=executor, out=out, **QUICK)
    assert outcomes == fit(files, jobs=1, **QUICK)
    assert [r.values["adhesion"] for r in outcomes[:4]] == pytest.approx(
        [0.1, 0.2, 0.3, 0.4], abs=0.01
    )
    assert isinstance(outcomes[4], FailedFit) and len(list(out.glob("*-fit.png"))) == 4


@pytest.mark.sweep
def test_threads(files, tmp_path):
    with ThreadPoolExecutor(4) as threads:
        check(threads, files, tmp_path / "out")
        assert threads.submit(abs, -1).result() == 1  # it is the caller's to shut down


@pytest.mark.sweep
def test_a_dask_cluster(files, tmp_path):
    settings = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0", threads_per_worker=1)
    with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster) as client:
        check(client.get_executor(), files, tmp_path / "out")
        has_fitted = client.run(lambda: "sasmodels" in __import__("sys").modules)
        assert any(has_fitted.values())


def test_tasks_are_made_only_as_places_come_free():
    made = []
    tasks = ((made.append(n) or n,) for n in range(50))
    with ThreadPoolExecutor(2) as threads:
        for count, _ in enumerate(as_finished(abs, tasks, 3, threads)):
            assert len(made) <= count + 3
    assert len(made) == 50


def test_a_dead_worker_fails_its_own_task_and_no_other():
    programs = [("import os; os._exit(1)" if n in (1, 4) else "",) for n in range(12)]
    done = {n: outcome for n, _, outcome in as_finished(exec, programs, 2, None)}
    assert sorted(done) == list(range(12))
    assert [n for n in sorted(done) if "worker process died" in str(done[n])] == [1, 4]


def test_only_our_own_processes_are_ended():
    theirs = multiprocessing.get_context("spawn").Process(target=time.sleep, args=(60,))
    before = set(multiprocessing.active_children())
    fits = as_finished(time.sleep, [(0,), (60,), (60,)], 2, None)
    next(fits)
    ours = set(multiprocessing.active_children()) - before
    theirs.start()
    fits.close()
    connection.wait([theirs.sentinel], 0.3)
    is_alive = theirs.is_alive()
    theirs.terminate()
    assert is_alive and len(ours) == 2
    assert all(connection.wait([process.sentinel], 20) for process in ours)


@pytest.mark.sweep
@pytest.mark.parametrize("cancels", [False, True])
def test_an_executor_that_is_shut_down_midway(cancels, files, tmp_path):
    class Brief(ThreadPoolExecutor):
        def submit(self, function, *task):
            def run():
                outcome = function(*task)
                self.shutdown(False, cancel_futures=cancels)
                return outcome

            return super().submit(run)

    outcomes = fit(files[:4], executor=Brief(1), jobs=2, out=tmp_path, **QUICK)
    failed = [isinstance(outcome, FailedFit) for outcome in outcomes]
    assert failed == [False, cancels, True, True]
    assert len((tmp_path / "series-table.csv").read_text().splitlines()) == 5


@pytest.mark.sweep
def test_a_cluster_that_is_closed_midway():
    settings = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0", threads_per_worker=1)
    with LocalCluster(n_workers=1, **settings) as cluster:
        client = Client(cluster)
        naps = as_finished(time.sleep, [(0,), (3,), (3.1,), (3.2,)], 1, client.get_executor())
        assert next(naps)[2] is None
        threading.Timer(0.5, client.close).start()
        assert [isinstance(outcome, Exception) for _, _, outcome in naps] == [True] * 3


@pytest.mark.parametrize("count, at", [(1, "-fit.png"), (3, "-fit.png"), (2, "-table.csv")])
@pytest.mark.sweep
def test_ctrl_c_during_saving_is_deferred(count, at, files, tmp_path, monkeypatch):
    def interrupted(path, content):
        if path.name.endswith(at):
            signal.raise_signal(signal.SIGINT)
        write_atomically(path, content)

    monkeypatch.setattr("shs_msa_plugin.reports.saving.write_atomically", interrupted)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        fit(files[:count] if count > 1 else files[0], jobs=1, out=tmp_path / "out", **QUICK)
    signal.signal(signal.SIGINT, handler)
    assert len(list(tmp_path.glob("out/*-sasview.txt"))) == (count if at == "-table.csv" else 1)
    assert (tmp_path / "out/series-table.csv").exists() == (count > 1)
    assert (tmp_path / "out/series-trends.png").exists() == (at == "-table.csv")  # none is begun


def test_workers_end_when_their_parent_is_terminated():
    program = """if True:
        from shs_msa_plugin.api.parallel import as_finished
        task = "import os, time; os.write(1, b'%d\\\\n' % os.getpid()); time.sleep(60)"
        list(as_finished(exec, [(task,)] * 2, 2, None))"""
    parent = subprocess.Popen([sys.executable, "-c", program], cwd=ROOT, stdout=subprocess.PIPE)
    workers = [psutil.Process(int(parent.stdout.readline())) for _ in range(2)]
    parent.terminate()
    try:
        assert parent.communicate(timeout=20)[0] == b""  # any worker would hold the pipe open
    except subprocess.TimeoutExpired:
        for worker in workers:
            worker.kill()
        raise
