"""Takes a finished run on: to its companion, and for an accuracy to finer meshes and theirs.

The result at the path is always whole. Its `MeshEstimate` says what comes next, so a stopped job
goes on from there. The runs on other meshes keep their checkpoints in a folder of their own.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar, cast

from fdtd.accuracy import refinement
from fdtd.accuracy.companion import MOST_WORK, NoCompanion, find_companion
from fdtd.errors import AccuracyWarning, ModelError
from fdtd.grid.mesh import AutoMesh, Mesh
from fdtd.grid.mesher.rules import DEFAULT_CELLS_PER_WAVELENGTH
from fdtd.machine.blas import single_threaded_blas
from fdtd.model.serial import from_json, to_json
from fdtd.planning.compile import compile_plan
from fdtd.planning.limits import check_plan_memory
from fdtd.planning.meshing import Meshed
from fdtd.planning.model import Model
from fdtd.planning.refining import mesh_as_drawn
from fdtd.planning.shared_detuning import shared_detuning
from fdtd.postproc.record.recording import MeshEstimate, RunData
from fdtd.postproc.result import Result
from fdtd.run.checkpoint import checkpoint_folder, remove_inner_runs
from fdtd.run.execute import Session
from fdtd.run.interruption import RunStopped, stoppable
from fdtd.run.options import RunOptions
from fdtd.run.plan import Plan
from fdtd.scanning import run_scan

Found = TypeVar("Found")
_COMPANION_TOLERANCE = 3  # times the run's own


def estimate_and_refine(
    model: Model, options: RunOptions, session: Session, first: Result
) -> Result:
    """Raises RunStopped with the best finished result so far."""
    study = _Study(model, options, session, first)
    try:
        with single_threaded_blas(), warnings.catch_warnings():
            warnings.simplefilter("ignore", AccuracyWarning)  # the last result gives its own
            study.complete()
    except RunStopped as stop:
        rest = "refine it further" if study.estimate.companion else "add the error of its mesh"
        kept = f" It is in {options.path}; resume the run to {rest}." * bool(options.path)
        raise RunStopped(
            f"{stop._cause}, after a result had been finished.{kept}", study.result
        ) from None
    return study.result


@dataclass(frozen=True)
class _Planner:
    meshed: Meshed
    precision: str
    balance: bool

    def plan(self) -> Plan:
        return compile_plan(self.meshed, self.balance, self.precision, symmetric=True)

    def format_1_plan(self) -> Plan:
        raise ModelError("A checkpoint of format 1 is never one of a companion or a finer mesh.")

    def admit(self, plan: Plan, state_values: int) -> None:
        check_plan_memory(plan, state_values, self.precision)


class _Study:
    """All ranks make the same calls, and the first decides what rounding might."""

    def __init__(self, model: Model, options: RunOptions, session: Session, result: Result) -> None:
        self._given, self._options, self._session, self.result = model, options, session, result
        self._resuming = not session.stepped
        self._surveyed: Result | None = None
        path = options.path
        self._folder = path and checkpoint_folder(path) / "meshes"

    @property
    def estimate(self) -> MeshEstimate:
        return self.result._data.estimate or MeshEstimate(pending=False)

    def complete(self) -> None:
        if self.result._data.estimate is None and self.result.layout.shared_detuning:
            self._keep(MeshEstimate())  # it was finished without one
        accuracy, estimate = self._options.accuracy, self.estimate
        if accuracy and not estimate.pending:  # a finished run may be asked for more
            again = estimate.companion is None or self._error() > accuracy
            again &= (accuracy, self._options.budget) != (estimate.accuracy, estimate.budget)
            if again or accuracy != estimate.accuracy:
                self._keep(replace(estimate, accuracy=accuracy, pending=again, remark=""))
        elif estimate.pending and accuracy != estimate.accuracy:
            self._keep(replace(estimate, accuracy=accuracy, next_mesh_json=""))
        if not self.estimate.pending:
            return
        while self.estimate.pending:
            if self.estimate.next_mesh_json:
                self._run_finer()
            elif self.estimate.companion is None:
                self._run_companion()
            else:
                self._decide()
        self._session.ranks.on_first(lambda: remove_inner_runs(self._folder))

    def _model(self, mesh_json: str) -> Model:
        if not mesh_json:
            return self._given
        return replace(self._given, mesh=cast("AutoMesh | Mesh", from_json(mesh_json)))

    def _run_companion(self) -> None:
        data, estimate, options = self.result._data, self.estimate, self._options
        if not data.layout.shared_detuning:
            self._keep(replace(estimate, pending=False, remark="an earlier version meshed it"))
            return
        if not self.result.converged:
            self._keep(replace(estimate, pending=False, remark="the run did not converge"))
            return
        try:
            model = self._model(estimate.mesh_json)
            found = self._planning(lambda: find_companion(model, data.layout))
            meshed, cells = found.meshed, found.meshed.work_rate * found.meshed.dt
            if options.accuracy:
                monitors = (*meshed.model.monitors, *refinement.survey(self.result, cells))
                meshed.model = replace(meshed.model, monitors=monitors)
            # Where no mesh is cheap enough, a dearer estimate is worth more than none.
            allowed = max(MOST_WORK, 1.05 * found.work) * data.work / len(data.recordings)
            longest = max(run.steps for run in data.recordings) * data.layout.dt / meshed.dt
            tolerance = min(_COMPANION_TOLERANCE * options.settings.tolerance, 0.01)
            settings = replace(
                options.settings, tolerance=max(tolerance, options.settings.tolerance)
            )
            limit = int(
                allowed / cells if len(data.recordings) == 1 else max(allowed / cells, longest)
            )
            self._session.report.say("Estimating the error of the mesh on a coarser one.")
            coarser = self._run(
                meshed, "coarser", replace(options, settings=settings, max_steps=limit)
            )
        except (NoCompanion, ModelError) as problem:
            cause = str(problem)
            if isinstance(problem, ModelError):
                cause = f"the run on a coarser mesh failed ({cause.partition('. ')[0]})"
            self._keep(replace(estimate, pending=False, remark=cause))
            return
        self._surveyed, companion = coarser, _without_survey(coarser._data)
        known = replace(
            estimate, companion=companion, ratio=found.ratio, work=companion.work / data.work
        )
        self._keep(replace(known, pending=bool(options.accuracy), remark=""))

    def _error(self) -> float:
        return self._session.ranks.on_first(
            lambda: next((figure.error for figure in self.result._mesh_figures), 0.0)
        )

    def _decide(self) -> None:
        """Whether to go on to a finer mesh, and to which."""
        data, estimate, accuracy = self.result._data, self.estimate, self._options.accuracy
        assert estimate.companion is not None
        first, spent = (
            estimate.first_work or data.work,
            estimate.spent + data.work * (1 + estimate.work),
        )
        error = self._error()
        if not accuracy or error <= accuracy:
            how = f"for {spent / first:.3g} times the work of the first mesh"
            self._keep(replace(estimate, pending=False, remark=how if accuracy else ""))
            return
        mesh, surveyed = (
            self._model(estimate.mesh_json).mesh,
            self._surveyed or Result(estimate.companion),
        )
        cause = "since no finer mesh could be made"
        for gain in dict.fromkeys(
            [refinement.gain_for(error, accuracy), refinement.gain_for(0, accuracy)]
        ):
            finer = self._session.ranks.on_first(
                lambda gain=gain: to_json(
                    refinement.finer_mesh(mesh, data.layout.mesh, surveyed, gain)
                )  # type: ignore[misc]
            )
            try:
                meshed = self._planning(lambda finer=finer: mesh_as_drawn(self._model(finer)))  # type: ignore[misc]
            except ModelError as refusal:
                cause = f"before a finer mesh was refused ({str(refusal).partition('. ')[0]})"
                continue
            growth = meshed.work_rate * data.layout.dt / data.layout.cells
            needed = (spent + data.work * growth * (1 + MOST_WORK)) / first
            if growth > 1.05 and needed > self._options.budget:
                cause = (
                    f"within the budget: raise the budget to {math.ceil(needed)} or more to go on"
                )
            elif growth > 1.05:
                self._keep(replace(estimate, next_mesh_json=finer, gain=estimate.gain * gain))
                self._session.report.say(f"The error of the mesh is {error:.3g}, so it is refined.")
                self._run_finer(meshed)
                return
        self._keep(replace(estimate, pending=False, remark=cause))

    def _run_finer(self, meshed: Meshed | None = None) -> None:
        data, estimate = self.result._data, self.estimate
        mesh_json = estimate.next_mesh_json
        try:
            meshed = meshed or self._planning(lambda: mesh_as_drawn(self._model(mesh_json)))
            finer = self._run(meshed, "finer", self._options)
        except ModelError as error:
            cause = f"before the run on a finer mesh failed ({str(error).partition('. ')[0]})"
            self._keep(replace(estimate, pending=False, next_mesh_json="", remark=cause))
            return
        spent = estimate.spent + data.work * (1 + estimate.work)
        fresh = MeshEstimate(
            accuracy=estimate.accuracy,
            spent=spent,
            first_work=estimate.first_work or data.work,
            mesh_json=mesh_json,
            gain=estimate.gain,
        )
        layout = finer._data.layout
        if isinstance(mesh := self._given.mesh, AutoMesh):
            coarsest = DEFAULT_CELLS_PER_WAVELENGTH / mesh.cells_per_wavelength / estimate.gain
            layout = replace(layout, shared_detuning=shared_detuning(meshed, coarsest))
        self._keep(fresh, replace(finer._data, layout=layout, model_json=data.model_json))

    def _planning(self, work: Callable[[], Found]) -> Found:
        def stoppably() -> Found:
            with stoppable("meshing"):
                return work()

        return self._session.ranks.on_each(stoppably)

    def _run(self, meshed: Meshed, name: str, options: RunOptions) -> Result:
        """Only the first run of a resumed job can be the one that was stopped."""
        resume, self._resuming = self._resuming, False
        if not resume:
            self._session.ranks.on_first(lambda: remove_inner_runs(self._folder))
        path = self._folder and self._folder / f"{name}.h5"
        planner = _Planner(meshed, options.settings.precision, balance=name == "finer")
        options = replace(options, path=path, resume=resume and path is not None)
        if meshed.model._steering:
            text = to_json(meshed.model)
            return run_scan(
                lambda: meshed, text, options, self._session, None, planner.balance, True
            )
        return self._session.run(planner, to_json(meshed.model), options, own_lock=True)

    def _keep(self, estimate: MeshEstimate, data: RunData | None = None) -> None:
        estimate = replace(estimate, budget=self._options.budget)
        result = Result(replace(data or self.result._data, estimate=estimate))
        if (path := self._options.path) is not None:
            self._session.ranks.on_first(lambda: result.save(path))
        self.result = result


def _without_survey(data: RunData) -> RunData:
    kept = [n for n, each in enumerate(data.layout.monitors) if each.name != refinement.SURVEY]
    layout = replace(data.layout, monitors=tuple(data.layout.monitors[n] for n in kept))
    runs = (replace(run, monitors=tuple(run.monitors[n] for n in kept)) for run in data.recordings)
    return replace(data, layout=layout, recordings=tuple(runs))
