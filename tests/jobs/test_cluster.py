"""Past one machine: a local Dask cluster, and two training processes."""

import json
import os
import pickle
import socket
import sys
from dataclasses import replace

import numpy as np
import pytest
from distributed import Client, LocalCluster

from core import BakeJob, ScatterRule, TerrainJob, TexganError, bake, load_model
from core.jobs import cluster as our_cluster

from ..blender.window import process, wait_until
from ..making import clouds, contents, pixels, python, save
from ..scanning import scanned

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def bake_on_one_thread(job):
    """As Dask's workers do. A matrix product's rounding depends on how it is split among threads."""
    script = "import pickle, sys, core; core.bake(pickle.loads(bytes.fromhex(sys.argv[1])))"
    done = python("-c", script, pickle.dumps(job).hex(), env=os.environ | ONE_THREAD)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def cluster():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "dashboard_address": "127.0.0.1:0",
        "host": "127.0.0.1",
    }
    with LocalCluster(**options) as started:
        yield started


def test_a_cluster_gives_a_local_bake_s_files_even_if_a_worker_is_killed(cluster, tmp_path):
    guide = save(tmp_path / "guide.png", clouds(32, 1))
    job = TerrainJob("mountains", tmp_path / "local", (600, 500), 2, guide=guide, chunk=128, backend="numpy")
    job = replace(job, scatter=True, scatter_rules=(ScatterRule("rock", spacing=200, mask=guide),))
    bake_on_one_thread(job)
    with Client(cluster, set_as_default=False) as client:
        victims = list(client.run(os.getpid).values())[:1]

    def kill(done):
        if done > 0.3 and victims:
            os.kill(victims.pop(), 9)

    bake(replace(job, out=tmp_path / "spread"), kill, scheduler=cluster.scheduler_address)
    assert not victims
    assert contents(tmp_path / "spread") == contents(tmp_path / "local")
    threaded = bake(replace(job, out=tmp_path / "threaded")).files["height"]
    assert np.abs(pixels(threaded) - pixels(tmp_path / "spread" / threaded.name)).max() <= 1  # of 65535


def test_a_cluster_bakes_a_material_with_torch(cluster, tmp_path):
    traits = {"grime": save(tmp_path / "grime.png", clouds(32, 1))}
    job = BakeJob(
        "bricks", tmp_path / "local", (300, 200), chunk=128, preset="unreal", traits=traits, vary=0.4
    )
    bake_on_one_thread(job)
    bake(replace(job, out=tmp_path / "spread"), scheduler=cluster.scheduler_address)
    assert contents(tmp_path / "spread") == contents(tmp_path / "local")


def test_workers_with_the_installed_package_serve_a_checkout(tmp_path):
    pytest.importorskip("texgan", reason="the package is not installed; `python dev.py test` does that")
    job, listing = BakeJob("bark", tmp_path / "local", (96, 64), backend="numpy"), tmp_path / "scheduler.json"
    bake_on_one_thread(job)

    def dask(*words):
        command = [sys.executable, "-I", "-m", "dask", *words, "--scheduler-file", listing, "--no-dashboard"]
        return process(
            [*command, "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"],
            env=os.environ | ONE_THREAD,
        )

    with dask("scheduler", "--port", "0"), dask("worker", "--no-nanny"):
        wait_until(lambda: listing.exists() and listing.stat().st_size, "the scheduler")
        bake(replace(job, out=tmp_path / "spread"), scheduler=json.loads(listing.read_text())["address"])
    assert contents(tmp_path / "spread") == contents(tmp_path / "local")


def test_a_missing_scheduler_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(our_cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as unused:  # ours, and not listening
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(TexganError, match="No Dask scheduler answers"):
            bake(BakeJob("bricks", tmp_path), scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert not list(tmp_path.iterdir())


WATCHED = """
import os, sys, numpy as np
from pathlib import Path
from core.train.recipes.fast.recipe import FastRecipe
from core.train.job import TrainJob, Watcher
from core.train.start import train

folder, step, left = Path(sys.argv[1]), FastRecipe.step, iter([False, False, True])

def watched(self, count, done):
    finite = step(self, count, done)
    weight = self.state()["generator"]["weight.out.weight"].detach().numpy()
    np.save(folder / f"rank{os.environ['RANK']}_step{count}.npy", weight)
    return finite

FastRecipe.step = watched
watcher = Watcher(notify=print, should_stop=lambda: next(left))
train(TrainJob((folder / "wall",), folder / "m.safetensors", detail=1), watcher)
"""


@pytest.mark.usefixtures("resnet")
def test_two_processes_under_torchrun_learn_one_model(wall_set, tmp_path):
    (tmp_path / "watched.py").write_text(WATCHED)
    launch = [
        "-m",
        "torch.distributed.run",
        "--standalone",
        "--local-addr",
        "127.0.0.1",
        "--nproc-per-node",
        "2",
    ]
    done = python(*launch, tmp_path / "watched.py", tmp_path, env=os.environ | {"PYTHONPATH": "."})
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("with 2 processes") == 1
    first, second, earlier = (np.load(tmp_path / f"rank{r}_step{s}.npy") for r, s in ((0, 2), (1, 2), (0, 0)))
    assert (first == second).all()
    assert (first != earlier).any()
    assert load_model(tmp_path / "m.safetensors").info.steps == 3


def test_a_cluster_bakes_a_scan_as_one_machine_does(cluster, tmp_path):
    scanned(tmp_path, clouds(96))
    job = BakeJob(str(tmp_path / "scan.safetensors"), tmp_path / "local", (200, 150), 3, chunk=100)
    bake(job)
    bake(replace(job, out=tmp_path / "spread"), scheduler=cluster.scheduler_address)
    assert contents(tmp_path / "spread") == contents(tmp_path / "local")
