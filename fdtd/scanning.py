"""Runs a scanned unit cell at one phase after another, until its angles can be interpolated."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fdtd.conventions import C0
from fdtd.engine.problem import Index, Media
from fdtd.errors import ModelError
from fdtd.machine.blas import single_threaded_blas
from fdtd.planning.compile import compile_plan
from fdtd.planning.limits import check_plan_memory
from fdtd.planning.meshing import Meshed
from fdtd.postproc.record.recording import MeshEstimate, RunData
from fdtd.postproc.result import Result
from fdtd.postproc.scan.orders import at_first_angle, scan_of
from fdtd.postproc.scan.phasors import ScanPhasors
from fdtd.run.checkpoint import checkpoint_folder, remove_inner_runs
from fdtd.run.execute import Session
from fdtd.run.finished import finished_run
from fdtd.run.interruption import RunStopped, stoppable
from fdtd.run.options import RunOptions
from fdtd.run.plan import Plan

MOST_RUNS = 60
_CLOSEST = 1e-3  # in the sine: runs that are closer differ by little more than their errors
_WORTH_SAYING = 3.0  # seconds a run
_TIMES = "setup_time", "stepping_time", "recording_time", "checking_time", "total_time"


def run_scan(
    mesh: Callable[[], Meshed],
    model_json: str,
    options: RunOptions,
    session: Session,
    estimate: MeshEstimate | None = None,
    balance: bool = True,
    own_lock: bool = False,
) -> Result:
    """Like `Session.run`. All ranks make the same calls, and the first chooses the phases.

    A stopped job keeps the runs that it has finished, and a resumed one chooses the same again.
    """
    path, ranks = options.path, session.ranks
    resumed = options.resume and path is not None
    if (
        resumed
        and path
        and (done := ranks.on_first(lambda: finished_run(path, model_json, options)))
    ):
        if not own_lock:
            session.claim(path)
        return Result(done)
    planner = _Planner(mesh, options.settings.precision, balance)
    meshed = ranks.on_each(planner.admitted)  # so that a refused model leaves no folder
    folder = path and checkpoint_folder(path) / "phases"
    if path is not None and not own_lock:
        session.claim(path)
    if not resumed:
        ranks.on_first(lambda: remove_inner_runs(folder))
    runs: list[RunData] = []
    wanted = _first_wavenumbers(meshed)
    while wanted:
        planner.wavenumber = wanted.pop(0)
        inner = replace(options, path=folder and folder / f"{planner.wavenumber:.9e}.h5")
        if runs and runs[-1].info.total_time > _WORTH_SAYING:
            session.report.say(f"Phase {len(runs) + 1} of the scan.")
        try:
            runs.append(session.run(planner, model_json, inner, own_lock=True)._data)
        except RunStopped as stop:
            kept = f" Resume it from {folder}." * bool(path)
            where = f"in phase {len(runs) + 1} of the scan"
            raise RunStopped(f"{stop._cause}, {where}.{kept}", None) from None
        data = _together(runs, meshed.model.band)
        if not wanted and len(runs) < MOST_RUNS:
            wanted = ranks.on_first(functools.partial(_next_wavenumbers, data))
    result, session.stepped = Result(replace(data, estimate=estimate)), True
    if path is not None:
        ranks.on_first(lambda: result.save(path))
        ranks.on_first(lambda: remove_inner_runs(folder))
    return result


@dataclass
class _Planner:
    mesh: Callable[[], Meshed]
    precision: str
    balance: bool
    wavenumber: float | None = None
    _media: Callable[[Index, Index], Media] | None = None  # which no phase changes

    def admitted(self) -> Meshed:
        with stoppable("meshing"), single_threaded_blas():
            self.plan()
            return self.mesh()

    def plan(self) -> Plan:
        checked = self._media is not None
        plan = compile_plan(self.mesh(), self.balance, self.precision, checked, self.wavenumber)
        self._media = self._media or functools.cache(plan.problem.media)
        return replace(plan, problem=replace(plan.problem, media=self._media))

    def format_1_plan(self) -> Plan:
        raise ModelError("A checkpoint of format 1 is never one of a scanned unit cell.")

    def admit(self, plan: Plan, state_values: int) -> None:
        check_plan_memory(plan, state_values, self.precision)


def _first_wavenumbers(meshed: Meshed) -> list[float]:
    """The least and the greatest that the angles have in the band, and that halfway."""
    steering = meshed.model._steering
    assert steering is not None
    ends = np.outer(steering.sines, 2 * np.pi * np.array(meshed.model.band) / C0)
    return list(dict.fromkeys(np.linspace(ends.min(), ends.max(), 3).tolist()))


@single_threaded_blas()
def _next_wavenumbers(data: RunData) -> list[float]:
    """That at which the interpolation is worst, if it is not good enough anywhere."""
    phasors = ScanPhasors(replace(data, layout=replace(data.layout, monitors=())))
    frequency, sine, error, unsettled = phasors.survey()
    k = 2 * np.pi * frequency / C0
    gap = abs(sine[:, None] - phasors.scan.wavenumbers / k[:, None]).min(axis=1)
    # No further run helps where those at hand have not settled.
    lacking = (error > np.maximum(data.info.tolerance, unsettled)) & (gap > _CLOSEST)
    need = np.minimum(error, 1) * gap * lacking
    return [float((sine * k)[need.argmax()])] if lacking.any() else []


def _together(runs: list[RunData], band: tuple[float, float]) -> RunData:
    first = runs[0]
    wavenumbers = np.concatenate([scan_of(run.layout).wavenumbers for run in runs])
    scan = replace(scan_of(first.layout), wavenumbers=wavenumbers)
    times: dict[str, Any] = {name: sum(getattr(run.info, name) for run in runs) for name in _TIMES}
    return replace(
        first,
        layout=at_first_angle(replace(first.layout, band=band), scan),
        recordings=tuple(recording for run in runs for recording in run.recordings),
        info=replace(first.info, **times),
    )
