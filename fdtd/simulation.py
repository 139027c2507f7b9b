"""The description of a whole simulation, and the way to run it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, ClassVar

from fdtd.planning.model import Model
from fdtd.run.options import DEFAULT_BUDGET, RunOptions, explains_unknown_options
from fdtd.run.settings import Precision, Settings

if TYPE_CHECKING:
    from fdtd.planning.meshing import Meshed
    from fdtd.postproc.result import Result
    from fdtd.preview import Preview
    from fdtd.run.execute import Session
    from fdtd.run.plan import Plan


@dataclass(frozen=True)
class Simulation(Model):
    """A model, its excitations and what to record. Change one with `dataclasses.replace`.

    Args:
        band: lowest and highest frequency, in Hz.
        objects: shapes, wires and lumped elements. Later solids override earlier ones.
        ports: excited one by one, each mode of them in turn.
        sources: imposed currents and waves, excited together in one more run.
        monitors: what to record besides the ports.
        boundaries: what each face of the domain is.
        mesh: an `AutoMesh`, or the user's own `Mesh`.
        domain: two corners. A coordinate that is None, or all of them, follow from the model's
            bounds, with a margin on open faces. The absorber lies outside the domain, and what
            reaches an open face continues through it.
        symmetry: planes about which the model and its excitation are symmetric.
        conformal: False staircases the metal and leaves its edges uncorrected, for comparison.
        scan: (theta, phi) in degrees: the beam of an infinite array between periodic faces, at
            every frequency. A list of theta sweeps the beam, for less than a run of each.
        weights: a complex incident wave in √W for each row of S. All ports are then driven
            together, in one run, which gives the active reflection and the pattern but not S.
    """

    _known_symmetric: ClassVar[bool] = False

    @cached_property
    def _meshed(self) -> "Meshed":
        from fdtd.planning.refining import mesh_as_drawn

        return mesh_as_drawn(self)

    def _plan(self, balance: bool = True, precision: str = "float32") -> "Plan":
        from fdtd.planning.compile import compile_plan

        precision = Settings.checked(None, precision, 1e-3, True).precision
        return compile_plan(self._meshed, balance, precision, self._known_symmetric)

    def __getstate__(self) -> dict[str, object]:
        return self._values()

    def _repr_html_(self) -> str:
        from fdtd.postproc.report.notebook import simulation_html

        return simulation_html(self)

    def check(self, threads: int | None = None, *, precision: Precision = "float32") -> "Preview":
        """The mesh, memory, time, ports and warnings of a run, without allocating its grid.

        It refuses every model that `run` would refuse before its first step.
        """
        from fdtd.preview import Preview

        return Preview(self._meshed, self._plan(precision=precision), threads, precision)

    @explains_unknown_options("the parameters of a scenario go to its `build`")
    def run(
        self,
        path: str | os.PathLike[str] | None = None,
        threads: int | None = None,
        steps: int | None = None,
        *,
        precision: Precision = "float32",
        tolerance: float = 1e-3,
        max_steps: int | None = None,
        extrapolate: bool = True,
        progress: bool = True,
        parameters: Mapping[str, object] | None = None,
        checkpoint_every: float | str | None = None,
        walltime: float | str | None = None,
        resume: bool = False,
        estimate_error: bool = True,
        accuracy: float | None = None,
        budget: float = DEFAULT_BUDGET,
    ) -> "Result":
        """Step until the outputs have converged, or for exactly `steps`; write them to `path`.

        Args:
            path: of the result file; by default none is written. Checkpoints go in the folder of
                that name plus ".checkpoint".
            threads: of each process; by default, all the cores that it may use.
            steps: take exactly so many time steps for each excitation.
            precision: of the fields: "float32" by default, or "float64" for a tolerance below
                about 1e-5.
            tolerance: the error allowed from ending the run, 1e-3 by default: absolute in S,
                relative in fields. It does not include the error of the mesh.
            max_steps: give up on an excitation after so many, with a warning. By default it is
                the pulse, 3,000 periods and 100 crossings of the domain.
            extrapolate: complete the ring-down by linear prediction, where that verifies, as by
                default. False steps until the signals have died away.
            progress: report on stderr, as by default.
            parameters: named values to store with the result, as `result.parameters`.
            checkpoint_every: seconds, or a text such as "10min" or "1:30:00". It needs `path`. By
                default a checkpoint is written only when the run is stopped.
            walltime: a time likewise; stop with a checkpoint before it is up. By default, never.
            resume: continue from the checkpoint beside `path`, if there is one, on the mesh that
                it was written with; a run that has finished there is returned at once. By default
                the run starts afresh.
            estimate_error: run the model on a coarser mesh too, for about a quarter more work, so
                that the result knows its `mesh_error`, as by default. `steps` switches it off.
            accuracy: refine the mesh, where it matters, until `mesh_error` is under this across
                the band. Without a port it is the relative error of the summary's first figure.
            budget: the most work for an `accuracy`, in times that of the first mesh: 100.

        Raises:
            ModelError: for a bad option, before meshing; or for a model that cannot be run.
            RunStopped: at the wall time, or with a path on SIGTERM, SIGUSR1 or Ctrl-C.
        """
        options = RunOptions.checked(
            path=path,
            threads=threads,
            steps=steps,
            precision=precision,
            tolerance=tolerance,
            max_steps=max_steps,
            extrapolate=extrapolate,
            progress=progress,
            parameters=parameters,
            checkpoint_every=checkpoint_every,
            walltime=walltime,
            resume=resume,
            estimate_error=estimate_error,
            accuracy=accuracy,
            budget=budget,
        )
        from fdtd.run.execute import execute

        return execute(options, partial(self._solve, options))

    def _solve(self, options: RunOptions, session: "Session", own_lock: bool = False) -> "Result":
        from fdtd.accuracy import estimate_and_refine
        from fdtd.model.serial import to_json
        from fdtd.postproc.record.recording import MeshEstimate

        estimate = MeshEstimate(accuracy=options.accuracy) if options.estimate_error else None
        if self._steering:
            from fdtd.scanning import run_scan

            balance = options.settings.steps is None
            result = run_scan(
                lambda: self._meshed, to_json(self), options, session, estimate, balance
            )
        else:
            planner = _Planner(self, options.settings)
            result = session.run(planner, to_json(self), options, estimate, own_lock)
        return estimate_and_refine(self, options, session, result) if estimate else result


@dataclass(frozen=True)
class _Planner:
    simulation: Simulation
    settings: Settings

    def plan(self) -> "Plan":
        return self.simulation._plan(self.settings.steps is None, self.settings.precision)

    def format_1_plan(self) -> "Plan":
        from fdtd.format_1_planner.compile import compile_plan

        return compile_plan(self.simulation, balance=self.settings.steps is None)

    def admit(self, plan: "Plan", state_values: int) -> None:
        from fdtd.planning.limits import check_plan_memory

        check_plan_memory(plan, state_values, self.settings.precision)
