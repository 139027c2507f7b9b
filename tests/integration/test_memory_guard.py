"""The guard counts all that shares a host, and names what takes the memory."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import stored_models
from study_scripts import MPIEXEC, launch, write_script

import fdtd
from fdtd import GHz, mm
from fdtd.planning.memory import memory_limit

pytestmark = pytest.mark.filterwarnings("ignore::fdtd.AccuracyWarning")


def allow(monkeypatch, size):
    monkeypatch.setenv("FDTD_MEMORY_LIMIT_GB", str(size / 1e9))


def test_the_points_of_a_sweep_share_the_host(tmp_path, monkeypatch):
    script = write_script(tmp_path)
    allow(monkeypatch, 1.5 * fdtd.scenario(script).build().check().memory)
    options = {"out": tmp_path, "progress": False, "threads": 1}
    with ThreadPoolExecutor(2) as pool:
        table = fdtd.sweep(script, {"label": "a,b"}, executor=pool, **options)
    assert all(
        "2 points of the sweep" in text and "fewer points" in text for text in table["message"]
    )
    assert list(fdtd.sweep(script, {"label": "a"}, **options)["status"]) == ["done"]


@pytest.mark.skipif(MPIEXEC is None, reason="needs mpiexec")
def test_the_ranks_share_the_host(tmp_path, monkeypatch):
    text = """
import fdtd
def build():
    dot = fdtd.PointSource((0, 0, 0), "z")
    return fdtd.Simulation((2e9, 3e9), sources=[dot], monitors=[], domain=((-0.5,) * 3, (0.5,) * 3))
"""
    script = write_script(tmp_path, text)
    allow(monkeypatch, 0.8 * fdtd.scenario(script).build().check().memory)
    job = launch(tmp_path, "-m", "fdtd", "run", script, "--steps", "1", ranks=2)
    assert job.returncode == 2 and "for the 2 ranks on this host" in job.stderr, job.stderr
    assert "more hosts" in job.stderr


@pytest.mark.parametrize(
    ("ports", "monitor", "cause"),
    [
        (100, fdtd.FarField(np.linspace(9, 11, 5) * GHz), "100 excited ports"),
        (1, fdtd.FarField(np.linspace(9, 11, 2000) * GHz), "fewer frequencies"),
        (1, fdtd.Movie("y", frames=20000), "fewer frames"),
    ],
)
def test_the_advice_names_the_cause(monkeypatch, ports, monitor, cause):
    feet = [(3 * mm * (n % 10), 3 * mm * (n // 10)) for n in range(ports)]
    simulation = fdtd.Simulation(
        (9 * GHz, 11 * GHz),
        ports=[fdtd.LumpedPort((*foot, 0), (*foot, 3 * mm)) for foot in feet],
        monitors=[monitor],
        mesh=fdtd.AutoMesh(10),
    )
    allow(monkeypatch, 0.9 * simulation.check().memory)
    with pytest.raises(fdtd.ModelError, match=cause):
        simulation.run()


def test_a_checkpoint_too_large_for_this_host_is_refused(tmp_path, monkeypatch):
    with pytest.raises(fdtd.RunStopped):
        stored_models.guide().run(tmp_path / "r.h5", walltime=1e-6, **stored_models.RUN)
    allow(monkeypatch, 1e4)
    with pytest.raises(fdtd.ModelError, match="GB of memory"):
        stored_models.guide().run(tmp_path / "r.h5", resume=True, **stored_models.RUN)


def test_the_poles_of_a_checkpoint_count(tmp_path, monkeypatch):
    poles = tuple(fdtd.Debye(0.1, 1e-12 * 2**n) for n in range(8))
    box = (0, 0, 0), (32 * mm,) * 3
    simulation = fdtd.Simulation(
        (5 * GHz, 10 * GHz),
        objects=[fdtd.Box(*box, fdtd.Dielectric(1, poles=poles))],
        sources=[fdtd.PointSource((16 * mm,) * 3, "z")],
        boundaries=fdtd.Boundaries(
            **{f"{a}_{end}": "pec" for a in "xyz" for end in ("min", "max")}
        ),
        mesh=fdtd.Mesh(*[tuple(np.arange(33) * mm)] * 3),
    )
    options = {"walltime": 1e-6, "resume": True, "progress": False, "threads": 1}
    with pytest.raises(fdtd.RunStopped):
        simulation.run(tmp_path / "r.h5", **options)
    state = 32**3 * (6 + 3 * len(poles)) * 4
    allow(monkeypatch, 0.8 * state)
    with pytest.raises(fdtd.ModelError, match="GB of memory"):
        simulation.run(tmp_path / "r.h5", **options)
    allow(monkeypatch, 1.3 * state)
    with pytest.raises(fdtd.RunStopped):
        simulation.run(tmp_path / "r.h5", **options)


def test_only_the_control_group_of_a_task_is_a_ranks_own(tmp_path):
    (tmp_path / "job/task_0").mkdir(parents=True)
    (tmp_path / "job/memory.max").write_text("3000\n")
    (tmp_path / "job/task_0/memory.max").write_text("1000\n")
    (tmp_path / "cgroup").write_text("0::/job/task_0\n")
    assert [memory_limit(tmp_path, tmp_path / "cgroup", n)[0] for n in (2, 4)] == [2000, 3000]
