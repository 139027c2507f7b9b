"""A simulation whose ports a feed network joins."""

from dataclasses import dataclass, field

from fdtd.model.feed_network import FeedNetwork
from fdtd.monitors import Movie
from fdtd.simulation import Simulation
from fdtd.sources import LumpedPort


@dataclass(frozen=True)
class FedSimulation(Simulation):
    """Each port is run in turn. The result is then that of the network's generators."""

    network: FeedNetwork = field(default_factory=FeedNetwork, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        plain = all(
            isinstance(port, LumpedPort) and port.excite and not port.impedance.imag
            for port in self.ports
        )
        otherwise_driven = self.sources or self._values().get("weights") is not None
        if otherwise_driven or not plain or len(self.ports) != self.network.ports:
            raise self._refuse(
                "the deck's lines and sources are connected to its ports, so neither ports nor "
                "sources can be added or changed. Add them to the deck."
            )
        if any(isinstance(monitor, Movie) for monitor in self.monitors):
            raise self._refuse(
                "the deck's lines and sources are connected frequency by frequency, so there is no "
                "pulse for a Movie to show."
            )
