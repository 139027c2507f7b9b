"""The outcome of a simulation."""

from __future__ import annotations

import importlib
import json
import os
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from fdtd.errors import ModelError
from fdtd.files.json_value import JsonValue
from fdtd.postproc.array_types import ComplexArray, FloatArray, RealNumber
from fdtd.postproc.fields import monitor_data, power
from fdtd.postproc.fields.absorption_results import AbsorptionResults
from fdtd.postproc.fields.monitor_data import PowerBalance
from fdtd.postproc.ports import resonances
from fdtd.postproc.ports.port_results import PortResults
from fdtd.postproc.record.layout import FarFieldLayout, Layout
from fdtd.postproc.record.phasors import Port, hertz, pick, shaped
from fdtd.postproc.record.recording import RunData, RunInfo
from fdtd.postproc.record.references import with_complex_references
from fdtd.postproc.record.storage import RESULT_FORMAT
from fdtd.postproc.record.waves import input_impedance
from fdtd.postproc.result import absorption_checks, diagnosis, mesh_verdict
from fdtd.postproc.result.arrays import array_findings, phasors_of
from fdtd.postproc.result.error_results import ErrorResults
from fdtd.postproc.result.mesh_errors import MeshErrors
from fdtd.postproc.result.scan_results import ScanResults

if TYPE_CHECKING:
    from fdtd.grid.mesh import AutoMesh
    from fdtd.simulation import Simulation


class Result(PortResults, AbsorptionResults, ErrorResults, ScanResults):
    """What `Simulation.run` and `fdtd.load` return.

    `f` is a frequency in hertz or an array of them, whose shape leads that of the answer. Ports,
    sources and probes answer anywhere in the band; monitors at their own frequencies.
    """

    def __init__(self, data: RunData) -> None:
        self._data = with_complex_references(data)
        self._phasors = phasors_of(self._data)

    def __repr__(self) -> str:
        lo, hi = self.band
        state = "converged" if self.converged else "not converged"
        ports = len(self.port_names)
        return f"<Result {hertz(lo)} to {hertz(hi)}, {ports} ports, {self.steps} steps, {state}>"

    def _repr_html_(self) -> str:
        from fdtd.postproc.report.notebook import result_html

        return result_html(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an HDF5 file for `fdtd.load`. An older file stays until the new one is whole."""
        RESULT_FORMAT.write(path, self._data)

    @cached_property
    def simulation(self) -> Simulation:
        """The Simulation that was run, with the mesh that an `accuracy` refined it to."""
        from fdtd.model.serial import from_json

        importlib.import_module("fdtd._api")  # only classes that were imported can be rebuilt
        if '"@kind": "Duct' in self._data.model_json:
            importlib.import_module("fdtd.ducts")
        if '"@kind": "FedSimulation"' in self._data.model_json:
            importlib.import_module("fdtd.decks.simulation")
        simulation, estimate = (
            cast("Simulation", from_json(self._data.model_json)),
            self._data.estimate,
        )
        if estimate and estimate.mesh_json:
            return replace(simulation, mesh=cast("AutoMesh", from_json(estimate.mesh_json)))
        return simulation

    @property
    def parameters(self) -> dict[str, JsonValue]:
        """Those of the scenario that built the model."""
        return dict(json.loads(self._data.parameters_json))

    @property
    def info(self) -> RunInfo:
        """Version, host, threads, ranks and timings."""
        return self._data.info

    @property
    def layout(self) -> Layout:
        """What was recorded, with the mesh lines, the time step and the number of cells."""
        return self._phasors.layout

    @property
    def band(self) -> tuple[float, float]:
        """The lowest and highest frequency, in hertz."""
        return self.layout.band

    @property
    def far_field_frequencies(self) -> FloatArray:
        """The hertz at which `far_field` answers, flat and ascending."""
        monitors = monitor_data.monitors_of(self._phasors, FarFieldLayout)
        return np.unique(np.concatenate([np.zeros(0), *(m.frequencies for m in monitors)]))

    @property
    def power_balance_frequencies(self) -> FloatArray:
        """The hertz at which `power_balance` answers for an open model, flat and ascending."""
        return power.outflow_frequencies(self._phasors)

    @property
    def steps(self) -> int:
        """The time steps taken, over all excitations."""
        return sum(run.steps for run in self._data.recordings)

    @property
    def converged(self) -> bool:
        """Whether every excitation was run until its outputs had settled."""
        runs = self._data.recordings
        complete = len(runs) >= len(self._data.layout.excitations)
        return complete and all(run.convergence.converged for run in runs)

    @overload
    def convergence_error(self, f: RealNumber) -> float: ...
    @overload
    def convergence_error(self, f: ArrayLike) -> FloatArray: ...
    def convergence_error(self, f: ArrayLike) -> float | FloatArray:
        """The estimated error from ending the run: absolute in S, relative in fields.

        It does not include `mesh_error`.
        """
        return shaped(self._phasors.error(self._phasors.in_band(f)), f)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to trust the result."""
        return (*self.layout.warnings, *(f.warning for f in self._findings if f.warning))

    def summary(self, *, warnings: bool = True) -> str:
        """The size of the run, its checks, the error of its mesh, and any warnings."""
        info = self.info
        workers = f"{info.threads} thread{'s' * (info.threads != 1)}"
        if info.ranks > 1:
            workers = f"{info.ranks} ranks of {workers}"
        lines = [
            self._effort(f"{info.total_time:.3g} s on {workers}"),
            *(finding.statement for finding in self._findings),
            *(f"Warning: {warning}" for warning in self.warnings if warnings),
        ]
        return "\n".join(lines)

    @overload
    def impedance(self, f: RealNumber, port: Port | None = 0) -> complex: ...
    @overload
    def impedance(self, f: ArrayLike, port: Port | None = 0) -> ComplexArray: ...
    def impedance(self, f: ArrayLike, port: Port | None = 0) -> complex | ComplexArray:
        """The input impedance in ohms, with the other ports matched.

        When no port was excited, it is that of imposed current number `port`.
        """
        return shaped(self._impedance(self._phasors.checked(f), port), f)

    @overload
    def source_impedance(self, f: RealNumber, source: int | str = 0) -> complex: ...
    @overload
    def source_impedance(self, f: ArrayLike, source: int | str = 0) -> ComplexArray: ...
    def source_impedance(self, f: ArrayLike, source: int | str = 0) -> complex | ComplexArray:
        """Of an imposed current, in ohms, referred to the current at its feed point."""
        return shaped(self._source_impedance(self._phasors.checked(f), source), f)

    @overload
    def source_power(self, f: RealNumber, source: int | str | None = None) -> float: ...
    @overload
    def source_power(self, f: ArrayLike, source: int | str | None = None) -> FloatArray: ...
    def source_power(self, f: ArrayLike, source: int | str | None = None) -> float | FloatArray:
        """The watts that an imposed current delivers; by default, all of them together."""
        frequency = self._phasors.checked(f)
        index = self._source(0 if source is None else source)
        each = power.delivered(
            self._phasors, frequency, self._phasors.superposition(frequency, None)
        )
        return shaped((each.sum(axis=1) if source is None else each[:, index]).real, f)

    def outgoing_waves(self, f: ArrayLike) -> ComplexArray:
        """The waves b, in √W, that the sources send out of the matched ports, ending in (n,)."""
        frequency = self._phasors.checked(f)
        factors = self._phasors.superposition(frequency, None)
        return shaped(power.superposed_waves(self._phasors, frequency, factors)[1], f)

    @overload
    def received_power(self, f: RealNumber, port: Port = 0) -> float: ...
    @overload
    def received_power(self, f: ArrayLike, port: Port = 0) -> FloatArray: ...
    def received_power(self, f: ArrayLike, port: Port = 0) -> float | FloatArray:
        """The watts that the sources or the plane wave deliver to a matched port."""
        return abs(self.outgoing_waves(f)[..., self._phasors.row(port)]) ** 2 / 2

    @overload
    def power_balance(
        self, f: RealNumber, port: Port | None = 0, weights: ArrayLike | None = None
    ) -> PowerBalance[float]: ...
    @overload
    def power_balance(
        self, f: ArrayLike, port: Port | None = 0, weights: ArrayLike | None = None
    ) -> PowerBalance[FloatArray]: ...
    def power_balance(
        self, f: ArrayLike, port: Port | None = 0, weights: ArrayLike | None = None
    ) -> PowerBalance[float] | PowerBalance[FloatArray]:
        """The net power from ports and sources, that which leaves the model, and the remainder."""
        phasors = self._phasors
        if weights is None and phasors.means_sources(port) and self.layout.plane_wave:
            raise ModelError(
                "A plane wave has no finite power to balance: use far_field(f).rcs, "
                "received_power, or reflection and transmission."
            )
        frequency, factors = self._superposition(f, port, weights)
        accepted = power.accepted(phasors, frequency, factors)
        leaving = power.leaving(phasors, frequency, factors)
        return PowerBalance(*(shaped(p, f) for p in (accepted, leaving, accepted - leaving)))

    def resonances(self) -> FloatArray:
        """Ascending hertz: the dips of |S_ii|; with probes or without dips, the ringing modes."""
        return self._resonances[0].copy()

    def quality_factors(self) -> FloatArray:
        """The loaded Q of each resonance; NaN for a dip that no ringing mode explains."""
        return self._resonances[1].copy()

    def reactance_zeros(self, port: Port = 0) -> FloatArray:
        """The hertz, flat and ascending, at which `impedance` is real."""
        return resonances.reactance_zeros(self._phasors, lambda f: self._impedance(f, port))

    def _effort(self, time: str) -> str:
        rate = self.layout.cells * self.steps / max(self.info.stepping_time, 1e-9)
        return (
            f"{self.layout.cells:,} cells, {hertz(self.band[0])} to {hertz(self.band[1])}: "
            f"{time}, {rate / 1e6:,.0f} million cell-steps a second."
        )

    @property
    def _domain(self) -> np.ndarray:
        """(2, 3) metres."""
        return domain_of(self.layout.mesh)

    @cached_property
    def _findings(self) -> list[diagnosis.Finding]:
        mesh = mesh_verdict.finding(self._data.estimate, self._mesh_figures)
        losses = absorption_checks.loss_findings(self._phasors)
        return [*diagnosis.findings(self._phasors), *array_findings(self._phasors), *losses, mesh]

    @cached_property
    def _mesh_errors(self) -> MeshErrors | None:
        estimate = self._data.estimate
        if estimate is None or estimate.companion is None:
            return None
        return MeshErrors(self, Result(estimate.companion), estimate.ratio)

    @cached_property
    def _mesh_figures(self) -> list[mesh_verdict.Figure]:
        errors = self._mesh_errors
        return (
            mesh_verdict.figures(errors) + absorption_checks.sar_figures(errors) if errors else []
        )

    @cached_property
    def _resonances(self) -> tuple[np.ndarray, np.ndarray]:
        return resonances.resonances(self._phasors)

    def _impedance(self, frequency: np.ndarray, port: Port | None) -> np.ndarray:
        phasors = self._phasors
        if port is None or (not phasors.excited and self.layout.sources):
            return self._source_impedance(frequency, port or 0)
        row = phasors.excited_row(port)
        reflection = phasors.scattering(frequency)[:, row, row]
        return input_impedance(reflection, self.layout.terminals[row].impedance(frequency))

    def _source_impedance(self, frequency: np.ndarray, choice: object) -> np.ndarray:
        index = self._source(choice)
        source = self.layout.sources[index]
        if source.current is None:
            raise ModelError(
                f"{source.name} has no feed current, and so no impedance: use source_power(f)."
            )
        each = power.delivered(
            self._phasors, frequency, self._phasors.superposition(frequency, None)
        )
        return 2 * each[:, index] / abs(source.current(frequency)) ** 2

    def _source(self, choice: object) -> int:
        return pick([source.name for source in self.layout.sources], choice, "imposed current")


def domain_of(mesh: tuple[np.ndarray, ...]) -> np.ndarray:
    """The (2, 3) corners of the lines along x, y and z."""
    return np.array([[lines[end] for lines in mesh] for end in (0, -1)])


def load(path: str | os.PathLike[str]) -> Result:
    """Reopen a result. Nothing in the file is ever run as code."""
    data = RESULT_FORMAT.read(path)
    if data.network:
        from fdtd.postproc.result.network_result import NetworkResult

        return NetworkResult(data)
    return Result(data)
