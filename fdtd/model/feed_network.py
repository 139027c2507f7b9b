"""A circuit that joins the lumped ports of a model to each other and to generators.

A node is a pair of terminals, as in NEC-2: whatever names it lies across that pair. The first nodes
are the model's ports, in order. The circuit neither radiates nor couples to the fields.
"""

from dataclasses import dataclass

import numpy as np

from fdtd.conventions import C0
from fdtd.model.description import Description


class Branch(Description):
    """A linear part across one node, or between two."""

    nodes: tuple[int, ...]

    def equations(self, frequency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A and B of A V + B I = 0, each (frequencies, nodes, nodes). I flows into the branch.

        Unlike an admittance matrix, they stay finite for a line of half a wavelength.
        """
        raise NotImplementedError

    @property
    def lossless(self) -> bool:
        raise NotImplementedError


@dataclass(frozen=True)
class TransmissionLine(Branch):
    """An ideal line of `impedance` ohms, `length` metres long in air. A crossed one inverts."""

    nodes: tuple[int, int]
    impedance: float
    length: float
    crossed: bool = False

    def equations(self, frequency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        # The wave that leaves at each end is the one that entered at the other, delayed.
        delay = np.exp(-2j * np.pi * frequency * self.length / C0) * (-1 if self.crossed else 1)
        passed = delay[:, None, None] * np.eye(2)[::-1]
        return np.eye(2) - passed, -self.impedance * (np.eye(2) + passed)

    @property
    def lossless(self) -> bool:
        return True


@dataclass(frozen=True)
class Admittance(Branch):
    """A matrix of `siemens` at every frequency, and `capacitance` farads across each node."""

    nodes: tuple[int, ...]
    siemens: tuple[tuple[complex, ...], ...]
    capacitance: float = 0.0

    def equations(self, frequency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        identity = np.ones((len(frequency), 1, 1)) * np.eye(len(self.nodes))
        susceptance = 2j * np.pi * frequency[:, None, None] * self.capacitance
        return np.array(self.siemens) + susceptance * identity, -identity

    @property
    def lossless(self) -> bool:
        return not np.real(self.siemens).any()


@dataclass(frozen=True)
class Generator(Description):
    """An ideal source across a node, of `amplitude` volts or, with `current`, amperes."""

    node: int
    amplitude: complex
    current: bool
    name: str


@dataclass(frozen=True)
class FeedNetwork(Description):
    """One generator becomes the result's port, of `impedance` ohms; several, its sources."""

    ports: int = 0
    nodes: int = 0
    branches: tuple[Branch, ...] = ()
    generators: tuple[Generator, ...] = ()
    impedance: float = 50.0
