"""Real pools of processes, a real Dask cluster on loopback, and a real MPI run."""

import functools
import json
import multiprocessing
import os
import pickle
import random
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import mqtc
import numpy as np
import pytest
from helpers import (
    LANGUAGES,
    MAMMALS,
    best_known,
    dna,
    launch,
    points,
    run,
    started,
    stored,
    wait_until,
)
from simulate import texts

GENOMES = [dna(8000, seed % 4) + dna(8000, seed + 9) for seed in range(30)]


@pytest.fixture(scope="module")
def problem():
    """A matrix and the S(T) to reach: a reference one if there is, and else a generated one."""
    if folder := os.environ.get("MQTC_DATA"):
        return best_known(Path(folder), "udhr200")
    matrix = mqtc.DistanceMatrix(points(120))
    return matrix, mqtc.solve(matrix).score


@pytest.fixture(scope="module")
def local_distances():
    return mqtc.ncd(GENOMES).values


class CountingPool(ProcessPoolExecutor):
    tasks = copies = 0

    def submit(self, function, *arguments):
        self.tasks += 1
        self.copies += arguments[-1] is not None
        return super().submit(function, *arguments)


@pytest.fixture
def pool():
    with CountingPool(2, multiprocessing.get_context("spawn")) as pool:
        yield pool
        for worker in multiprocessing.active_children():
            worker.kill()


def test_data_goes_to_each_worker_a_bounded_number_of_times(pool, local_distances):
    assert np.array_equal(mqtc.ncd(GENOMES, executor=pool), local_distances)
    assert 1 <= pool.copies <= 2 * 4 < 30 < pool.tasks


def test_the_relative_coders_work_in_other_processes(pool):
    for compressor in ("dna", "parse"):
        objects, options = GENOMES[::4], {"compressor": compressor}
        assert np.array_equal(
            mqtc.ncd(objects, executor=pool, **options), mqtc.ncd(objects, **options)
        )


def test_one_seed_gives_one_tree_on_any_executor(pool):
    values = points(70)
    with ThreadPoolExecutor(1) as thread:
        one, other = (mqtc.solve(values, seed=2, executor=executor) for executor in (pool, thread))
    assert (one.tree.to_newick(), one.trees_examined) == (
        other.tree.to_newick(),
        other.trees_examined,
    )
    assert one.score == pytest.approx(mqtc.solve(values).score, abs=1e-9)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"method": "metropolis", "runs": 2, "patience": 3000}, "agreement"),
        ({"stop": "never", "time_limit": 0.5}, "time_limit"),
        ({"stop": "patience", "patience": 10}, "patience"),
    ],
)
def test_methods_rules_and_quartets_work_on_an_executor(options, reason):
    costs = mqtc.QuartetCosts.from_matrix(mqtc.ncd(LANGUAGES))
    with ThreadPoolExecutor(2) as threads:
        result = mqtc.solve(costs, executor=threads, **options)
    assert result.stopped_by == reason and result.score == pytest.approx(mqtc.solve(costs).score)


def test_the_failure_of_an_executor_reaches_the_caller():
    threads = ThreadPoolExecutor(1)
    threads.shutdown()
    with pytest.raises(RuntimeError, match="shutdown"):
        mqtc.solve(MAMMALS, executor=threads)


@pytest.mark.slow
def test_many_jobs_share_one_pool(pool):
    sets = [GENOMES[start : start + 6] for start in range(8)]
    with ThreadPoolExecutor(8) as callers:
        found = list(callers.map(lambda objects: mqtc.ncd(objects, executor=pool), sets))
    assert all(map(np.array_equal, found, map(mqtc.ncd, sets)))


def test_a_job_ends_although_the_data_never_reaches_the_worker_that_asks(pool):
    class Misdirecting(Executor):
        def submit(self, function, *arguments):
            return (uninformed if arguments[-1] is None else pool).submit(function, *arguments)

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as uninformed:
        found = mqtc.ncd(GENOMES[:9], executor=Misdirecting())
    assert np.array_equal(found, mqtc.ncd(GENOMES[:9]))


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_runs_in_flight_stop_with_their_job(kind):
    def interrupt(report):
        if report.phase == "search" and report.seconds > 2:
            signal.raise_signal(signal.SIGINT)

    context = [multiprocessing.get_context("spawn")] * (kind is ProcessPoolExecutor)
    # Each run would outlast the test's time limit.
    endless = {"method": "hillclimb", "patience": 10**12}
    with kind(1, *context) as pool, pytest.raises(mqtc.Interrupted):
        mqtc.solve(points(30), executor=pool, progress=interrupt, **endless)


def test_a_round_without_gain_or_a_single_run_is_no_agreement():
    with ThreadPoolExecutor(2) as threads:
        options = {"method": "hillclimb", "patience": 5, "stop": "agreement", "executor": threads}
        for runs in (1, 4):
            assert mqtc.solve(points(40), runs=runs, **options).stopped_by == "patience"


STRESS_PROGRAM = """
import multiprocessing, sys
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
import mqtc

if __name__ == "__main__":
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        list(pool.map(abs, range(4)))
        pids = [worker.pid for worker in multiprocessing.active_children()]

        def announce(report):
            if pids and report.phase == "search":
                print(pids.pop(), flush=True)
                pids.clear()

        try:
            mqtc.solve(sys.argv[1], executor=pool, stop="never", progress=announce)
        except (mqtc.Interrupted, BrokenExecutor) as ending:
            print(type(ending).__name__, ending.result.score, flush=True)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(s, marks=pytest.mark.slow) for s in range(2, 12))]
)
def test_ctrl_c_at_a_terminal_or_a_killed_worker_leaves_the_best_tree(file, seed):
    command = [sys.executable, file(STRESS_PROGRAM, "job.py"), MAMMALS]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with started(command, start_new_session=True, **pipes) as job:
        try:
            worker = int(job.stdout.readline())
            time.sleep(random.Random(seed).uniform(0, 0.7))
            os.kill(worker, signal.SIGKILL) if seed % 3 == 1 else os.killpg(job.pid, signal.SIGINT)
            ending, score = job.stdout.readline().split()
        finally:
            with suppress(ProcessLookupError):
                os.killpg(job.pid, signal.SIGKILL)
    assert ending == ("BrokenProcessPool" if seed % 3 == 1 else "Interrupted")
    assert float(score) > 0.98


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_the_pairs_that_ended_before_a_worker_died_are_kept(pool, tmp_path, local_distances, seed):
    moment = random.Random(seed).uniform(0.1, 0.5)

    def kill(report):
        for worker in multiprocessing.active_children()[:1] if report.fraction > moment else ():
            worker.kill()

    with pytest.raises(BrokenExecutor):
        mqtc.ncd(GENOMES, executor=pool, progress=kill, cache=tmp_path / "db")
    assert stored(tmp_path / "db") >= moment * len(GENOMES) ** 2
    assert np.array_equal(mqtc.ncd(GENOMES, cache=tmp_path / "db"), local_distances)


@pytest.fixture
def cluster(tmp_path):
    """A client of a scheduler with two worker processes, and those processes."""
    from distributed import Client

    with ExitStack() as stack:

        def start(*arguments, **options):
            shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            shared += ["--scheduler-file", str(tmp_path / "scheduler.json")]
            command = [sys.executable, "-m", "dask", *arguments, *shared]
            return stack.enter_context(started(command, stderr=subprocess.DEVNULL, **options))

        scheduler = start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        wait_until((tmp_path / "scheduler.json").exists)
        client = stack.enter_context(Client(scheduler_file=str(tmp_path / "scheduler.json")))
        client.wait_for_workers(2, timeout=120)
        client.test_start, client.test_scheduler = start, scheduler
        yield client, workers


@pytest.mark.slow
def test_dask_gives_the_local_results(cluster, problem, local_distances):
    client, _ = cluster
    assert np.array_equal(mqtc.ncd(GENOMES, executor=client.get_executor()), local_distances)
    assert mqtc.solve(problem[0], executor=client).score >= problem[1] - 1e-8
    ended = run("cluster", LANGUAGES, "--scheduler", client.scheduler.address)
    assert mqtc.Tree.from_newick(ended.stdout) == mqtc.cluster(LANGUAGES).tree


@pytest.mark.parametrize("job", ["ncd", "solve"])
@pytest.mark.slow
def test_killing_a_dask_worker_changes_nothing(cluster, problem, local_distances, job):
    client, (victim, _) = cluster

    def kill_midway(report):
        if (report.phase == "ncd" and report.fraction > 0.3) or report.phase == "search":
            victim.kill()

    options = {"executor": client.get_executor(), "progress": kill_midway}
    if job == "ncd":
        assert np.array_equal(mqtc.ncd(GENOMES, **options), local_distances)
    else:
        assert mqtc.solve(problem[0], **options).score >= problem[1] - 1e-8
    assert victim.poll() is not None


@pytest.mark.slow
def test_sparse_pairs_and_regions_outlive_a_dask_worker(cluster):
    (client, (victim, _)), objects = cluster, texts(400, 0.3, 0)[1]

    def kill_midway(report):
        if (report.fraction or 0) > 0.3:
            victim.kill()

    spread = mqtc.cluster(objects, pairs="sparse", executor=client, progress=kill_midway)
    assert spread.tree.to_newick() == mqtc.cluster(objects, pairs="sparse").tree.to_newick()
    assert victim.poll() is not None


def intercept(client, request, action):
    """Has each worker call `action` before it answers that request of Dask's."""

    def install(dask_worker):
        answer = dask_worker.handlers[request]

        @functools.wraps(answer)
        def act_and_answer(*arguments, **options):
            action()
            return answer(*arguments, **options)

        dask_worker.handlers[request] = act_and_answer

    client.run(install)


@pytest.mark.parametrize("asked", ["run", "update_data", "get_data"])
@pytest.mark.slow
def test_a_dask_worker_may_die_at_any_request(cluster, tmp_path, asked):
    client, _ = cluster

    def die_if_first():
        with suppress(FileExistsError):
            (tmp_path / "died").touch(exist_ok=False)
            os._exit(1)

    intercept(client, asked, die_if_first)
    assert np.array_equal(mqtc.ncd(GENOMES[:6], executor=client), mqtc.ncd(GENOMES[:6]))
    assert (tmp_path / "died").exists()


@pytest.mark.slow
def test_dask_workers_that_never_take_the_data_end_the_job(cluster):
    client, _ = cluster

    def refuse():
        raise OSError("no room")

    intercept(client, "update_data", refuse)
    with pytest.raises(RuntimeError, match="cluster failed") as ending:
        mqtc.solve(MAMMALS, executor=client)
    assert ending.value.result.score > 0.98


@pytest.mark.slow
def test_a_dask_executor_keeps_its_options_and_passes_on_errors(cluster):
    client, _ = cluster

    def name_the_process(_):
        raise LookupError(os.getpid())

    for address, process in client.run(os.getpid).items():
        executor = client.get_executor(workers=[address])
        with pytest.raises(LookupError, match=str(process)):
            mqtc.ncd(GENOMES[:4], compressor=name_the_process, executor=executor)


@pytest.mark.slow
def test_a_dask_worker_without_mqtc_is_named(cluster, file):
    client, _ = cluster
    hider = file("raise ImportError", "path/mqtc.py")
    client.test_start("worker", "--no-nanny", env=os.environ | {"PYTHONPATH": str(hider.parent)})
    client.wait_for_workers(3, timeout=120)
    ended = run("solve", MAMMALS, "-q", "--scheduler", client.scheduler.address)
    assert ended.returncode == 1 and len(mqtc.Tree.from_newick(ended.stdout)) == 34
    assert "has no mqtc" in ended.stderr and ended.stderr.count("\n") == 1


@pytest.mark.slow
def test_a_dask_scheduler_that_dies_leaves_one_line_and_the_best_tree(cluster):
    client, _ = cluster
    address = client.scheduler.address
    with launch("solve", MAMMALS, "-q", "--stop", "never", "--scheduler", address) as job:
        wait_until(lambda: any(client.processing().values()))
        client.test_scheduler.kill()
        tree, message = job.communicate(timeout=120)
    assert job.returncode == 1 and mqtc.score(tree, MAMMALS) > 0.98
    assert "cluster failed" in message and message.count("\n") == 1


MPI_PROGRAM = """
import json, pickle, sys
from mpi4py.futures import MPIPoolExecutor
import mqtc

if __name__ == "__main__":
    with open(sys.argv[1], "rb") as stream:
        genomes, matrix = pickle.load(stream)
    with MPIPoolExecutor() as pool:
        distances = mqtc.ncd(genomes, executor=pool).values.tolist()
        print(json.dumps([distances, mqtc.solve(matrix, executor=pool).score]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="the mpich package has no Windows build")
@pytest.mark.slow
def test_mpi_gives_the_local_results(file, problem, local_distances):
    mpiexec = shutil.which("mpiexec", path=Path(sys.executable).parent) or "mpiexec"
    arguments = file(MPI_PROGRAM, "job.py"), file(pickle.dumps((GENOMES, problem[0])))
    command = [mpiexec, "-n", "3", sys.executable, "-m", "mpi4py.futures", *arguments]
    ended = subprocess.run(command, stdout=subprocess.PIPE, timeout=300, check=True)
    distances, score = json.loads(ended.stdout.splitlines()[-1])
    assert np.array_equal(distances, local_distances) and score >= problem[1] - 1e-8
