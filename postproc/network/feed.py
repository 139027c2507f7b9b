"""The runs of a model's ports, joined by its feed network into the one excitation that is meant.

The join is exact at each frequency. Its outcome has the form of a single run, whose signals end in
the voltage and the current of each generator, so that all readers of a result apply unchanged.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np

from fdtd.errors import ModelError
from fdtd.model.feed_network import FeedNetwork
from fdtd.model.serial import stored_value
from fdtd.postproc.record.layout import Layout, SourceLayout
from fdtd.postproc.record.phasors import Phasors
from fdtd.postproc.record.recording import Recording, RunData
from fdtd.postproc.record.terminals import LumpedTerminal, Table


def fed_phasors(data: RunData) -> Phasors:
    """As the generators of the model's feed network see them, if it has one."""
    if '"@kind": "FeedNetwork"' not in data.model_json:  # which spares parsing a large model
        return Phasors(data)
    if len(data.recordings) < len(data.layout.excitations):
        warning = (
            "The run stopped before every port was excited, so its feed network is not connected: "
            "these are the results of the bare ports. Resume the run."
        )
        layout = replace(data.layout, warnings=(*data.layout.warnings, warning))
        return Phasors(replace(data, layout=layout))
    return FedPhasors(data, cast(FeedNetwork, stored_value(data.model_json, "network")))


@dataclass(frozen=True, eq=False)
class _GeneratorTerminal(LumpedTerminal):
    """Its signal is the voltage, and the next one the current."""

    def voltage_current(
        self, frequency: np.ndarray, spectra: np.ndarray, driven: complex
    ) -> tuple[np.ndarray, np.ndarray]:
        return spectra[:, self.signal], spectra[:, self.signal + 1]


class FedPhasors(Phasors):
    """`data` holds a run for each port."""

    timeless = "The deck's lines and sources are connected frequency by frequency"

    def __init__(self, data: RunData, network: FeedNetwork) -> None:
        self._bare, self._network = Phasors(data), network
        self._solved: tuple[bytes, np.ndarray, np.ndarray] | None = None
        super().__init__(replace(data, layout=self._layout(), recordings=(self._recording(),)))

    @property
    def duration(self) -> float:
        return self._bare.duration

    def signals(self, frequency: np.ndarray) -> np.ndarray:
        factors, generators = self._solution(frequency)
        inner = np.einsum("frc,fr->fc", self._bare.signals(frequency), factors)
        return np.hstack([inner, *generators.swapaxes(0, 1)])[:, None]

    def error(self, frequency: np.ndarray) -> np.ndarray:
        """An error of the ports' S counts by the power of the waves that run into them."""
        factors, generators = self._solution(frequency)
        inner = np.einsum("ftr,fr->ft", self._bare.waves(frequency)[0], factors)
        ohms = self._network.impedance
        outer = (generators[..., 0] + ohms * generators[..., 1]) / (2 * np.sqrt(ohms))
        ratio = np.sum(abs(inner) ** 2, axis=1) / np.sum(abs(outer) ** 2, axis=1)
        return np.asarray(self._bare.error(frequency) * np.maximum(ratio, 1))

    def circuit_loss(self, frequency: np.ndarray, factors: np.ndarray) -> np.ndarray | None:
        """What the generators give, less what the ports take."""
        if all(branch.lossless for branch in self._network.branches):
            return None
        inner, generators = self._solution(frequency)
        given = np.sum(generators[..., 0] * generators[..., 1].conj(), axis=1).real
        incoming, outgoing = np.einsum("wftr,fr->wft", self._bare.waves(frequency), inner)
        taken = np.sum(abs(incoming) ** 2 - abs(outgoing) ** 2, axis=1)
        return np.asarray((given - taken) / 2 * abs(factors[:, 0]) ** 2)

    def _layout(self) -> Layout:
        own, network = self._bare.layout, self._network
        first = len(self._bare.data.magnetic)
        lossless = own.lossless and all(branch.lossless for branch in network.branches)
        if len(network.generators) == 1:
            name = network.generators[0].name
            terminal = _GeneratorTerminal(name, 0, network.impedance, first, True, own.dt)
            return replace(own, excitations=(0,), terminals=(terminal,), lossless=lossless)
        sources = tuple(
            SourceLayout(
                generator.name,
                np.array([first + 2 * n]),
                weights=cast(Table, partial(self._current, [n])),
                current=cast(Table, partial(self._current, n)),
            )
            for n, generator in enumerate(network.generators)
        )
        return replace(own, excitations=(None,), terminals=(), sources=sources, lossless=lossless)

    def _current(self, generator: int | list[int], frequency: np.ndarray) -> np.ndarray:
        return self._solution(frequency)[1][:, generator, 1]

    def _recording(self) -> Recording:
        runs, monitors = self._bare.data.recordings, []
        for place, monitor in enumerate(self._bare.layout.monitors):
            factors = self._solution(monitor.frequencies)[0]  # type: ignore[union-attr]
            parts = (factors[:, [n]] * run.monitors[place] for n, run in enumerate(runs))
            monitors.append(np.asarray(sum(parts)))
        worst = max(runs, key=lambda run: (not run.convergence.converged, run.convergence.worst))
        return replace(worst, steps=sum(run.steps for run in runs), monitors=tuple(monitors))

    def _solution(self, frequency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The (frequencies, runs) factors, and V and I as (frequencies, generators, 2)."""
        solved = self._solved
        if solved is None or solved[0] != frequency.tobytes():
            incoming, outgoing = self._bare.waves(frequency)
            ohms = np.array(
                [port.impedance(frequency).real for port in self._bare.layout.terminals]
            )
            root = np.sqrt(ohms.T)[:, :, None]
            voltage, current = (incoming + outgoing) * root, (incoming - outgoing) / root
            found = solve(self._network, frequency, voltage, current)
            solved = self._solved = frequency.tobytes(), *found
        return solved[1], solved[2]


def solve(
    network: FeedNetwork, frequency: np.ndarray, voltage: np.ndarray, current: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Modified nodal analysis. `voltage` and `current` of the ports are (frequencies, ports, runs).

    It gives each run's factor, and V and I of the generators as (frequencies, generators, 2). The
    unknowns are the nodes' voltages, the factors, and the currents of branches and generators.
    """
    nodes, ports = network.nodes, voltage.shape[1]
    size = nodes + ports + sum(len(b.nodes) for b in network.branches) + len(network.generators)
    matrix, given = np.zeros((len(frequency), size, size), complex), np.zeros((size, 1), complex)
    runs = slice(nodes, nodes + ports)
    matrix[:, :ports, runs] = current  # the first rows sum the currents that leave each node
    matrix[:, runs, runs], matrix[:, runs, :ports] = voltage, -np.eye(ports)
    row = nodes + ports
    for branch in network.branches:
        own = slice(row, row + len(branch.nodes))
        of_voltage, matrix[:, own, own] = branch.equations(frequency)
        for end, node in enumerate(branch.nodes):
            matrix[:, own, node] += of_voltage[:, :, end]
            matrix[:, node, row + end] = 1
        row = own.stop
    for own_row, generator in enumerate(network.generators, row):
        matrix[:, generator.node, own_row], given[own_row] = -1, generator.amplitude
        if len(network.generators) == 1:  # behind its resistance, which a short cannot upset
            matrix[:, own_row, [generator.node, own_row]] = 1, network.impedance
        else:
            matrix[:, own_row, own_row if generator.current else generator.node] = 1
    scale = abs(matrix).max(axis=2, keepdims=True)  # a short is written as some 1e10 siemens
    try:
        found = np.linalg.solve(matrix / scale, given / scale)[:, :, 0]
    except np.linalg.LinAlgError:
        raise ModelError(
            "The feed network has no solution: it shorts a voltage source, or leaves a current "
            "source open."
        ) from None
    at = [generator.node for generator in network.generators]
    return found[:, runs], np.stack([found[:, at], found[:, row:]], axis=-1)
