"""Whether to trust a run: its convergence, power balance and passivity, in words."""

from itertools import product
from typing import NamedTuple

import numpy as np

from fdtd.conventions import C0
from fdtd.postproc.fields import monitor_data, power, surfaces, tubes
from fdtd.postproc.fields.ground_balance import ground_balance
from fdtd.postproc.fields.near_to_far import far_field
from fdtd.postproc.fields.strata import PERFECT
from fdtd.postproc.ports import network
from fdtd.postproc.record.layout import FarFieldLayout
from fdtd.postproc.record.phasors import Phasors, hertz
from fdtd.postproc.signals.tail import PredictedTail

_BALANCE_LIMIT = 0.02  # of the accepted power
_OUTSIDE_LIMIT = 0.03  # of the power; the far field's own error is up to half of that
_LEAST_GUIDED = 1e-3  # of the power, close to a feed; below it, no pattern need be summed
_PASSIVITY_LIMIT = 1.01
_LEAST_ACCEPTED = 1e-4  # of the incident power; less is lost in rounding
_LEAST_REAL = 3e-3  # of a source's apparent power, likewise
_MOST_NEGLECTED = 0.1  # of the loss, by a bound that few shapes come within a tenth of
_POINTS = 101
_MOST_COUNTED = 11  # frequencies at which to sum the flux, which takes time


class Finding(NamedTuple):
    statement: str
    warning: str | None = None


def findings(phasors: Phasors, convergence: Finding | None = None) -> list[Finding]:
    """`convergence` is for a result that was not stepped in one piece."""
    convergence = convergence or _convergence(phasors)
    others = [_balance(phasors), *_passivity(phasors)]
    others += _outside_currents(phasors) + _neglected_radiation(phasors) + _ground(phasors)
    if convergence.warning:  # that explains the others, whose remedies would mislead
        others = [Finding(finding.statement) for finding in others]
    return [convergence, *others]


def _convergence(phasors: Phasors) -> Finding:
    runs, planned = phasors.data.recordings, len(phasors.layout.excitations)
    steps = f"{sum(run.steps for run in runs):,} steps"
    if planned > 1:
        steps += (
            f" in {len(runs)} of {planned} runs" if len(runs) < planned else f" in {planned} runs"
        )
    worst = max(run.convergence.worst for run in runs)
    estimate = f"estimated error {worst:.1e}" if np.isfinite(worst) else "too few to judge"
    if any(isinstance(run.convergence.tail, PredictedTail) for run in runs):
        estimate += ", ring-down extrapolated"
    if len(runs) == planned and all(run.convergence.converged for run in runs):
        return Finding(f"Converged after {steps} ({estimate}).")
    return Finding(
        f"NOT converged after {steps} ({estimate}).",
        f"The run did not converge to {phasors.data.info.tolerance:g} in {steps} ({estimate}). "
        "Let it go on: leave out steps, raise max_steps, or resume a stopped run.",
    )


def _settled(phasors: Phasors, frequency: np.ndarray) -> np.ndarray:
    """Where the error of an early end would not pass for one of the model; else everywhere."""
    good = phasors.error(frequency) <= phasors.acceptable_error
    return frequency[good] if good.any() else frequency


def _balance(phasors: Phasors) -> Finding:
    layout = phasors.layout
    if not layout.open and not layout.terminals:
        return Finding("Power balance: not measured, since the model is closed and has no port.")
    frequency = np.linspace(*layout.band, _POINTS)
    if layout.open:
        frequency = power.outflow_frequencies(phasors)
        frequency = frequency[:: max(1, -(-len(frequency) // _MOST_COUNTED))]
    frequency = _settled(phasors, frequency)
    shares, where, from_currents = [], [], layout.sources and not layout.plane_wave
    for row in phasors.excitations:
        live = frequency if row is None else frequency[phasors.propagating(frequency)[:, row]]
        if live.size and (row is not None or layout.weights is not None or from_currents):
            shares.append(_remaining_share(phasors, live, row))
            where.append(live)
    if not shares:
        return Finding("Power balance: not recorded for this model.")
    share, at = np.concatenate(shares), np.concatenate(where)
    share, at = share[~np.isnan(share)], at[~np.isnan(share)]
    if not share.size:
        return Finding("Power balance: not measured, since the model takes in almost no power.")
    span = f"from {hertz(at.min())} to {hertz(at.max())}" if np.ptp(at) else f"at {hertz(at[0])}"
    if layout.lossless:
        worst = abs(share).argmax()
        statement = f"Power balance: out equals in within {abs(share[worst]):.2%}, {span}."
    else:
        worst = share.argmin()
        extremes = dict.fromkeys(f"{value:.2%}" for value in (share.min(), share.max()))
        statement = f"Power balance: {' to '.join(extremes)} is taken as absorbed, {span}."
    if share[worst] < -_BALANCE_LIMIT or (layout.lossless and share[worst] > _BALANCE_LIMIT):
        return Finding(
            statement,
            f"The power does not balance: at {hertz(at[worst])}, {abs(share[worst]):.1%} "
            f"{'more' if share[worst] < 0 else 'less'} leaves the model than enters it. Refine the "
            "mesh, move the open faces further away, or give the ports all modes that propagate.",
        )
    return Finding(statement)


def _remaining_share(phasors: Phasors, frequency: np.ndarray, row: int | None) -> np.ndarray:
    """The power that is not seen to leave, over that which the feed gives up.

    It is NaN where both are too small to be told from rounding errors.
    """
    factors = phasors.superposition(frequency, row)
    accepted = power.accepted(phasors, frequency, factors)
    if phasors.layout.weights is not None:
        sent = power.offered(phasors, frequency, factors)
        radiates = monitor_data.monitors_of(phasors, FarFieldLayout)
        given, least = accepted if radiates else sent, _LEAST_ACCEPTED * sent
    elif row is None:  # below a guide's cutoff a source delivers nothing but rounding errors
        delivered = power.delivered(phasors, frequency, factors)
        given, least = abs(delivered.real.sum(axis=1)), _LEAST_REAL * abs(delivered).sum(axis=1)
    elif monitor_data.monitors_of(phasors, FarFieldLayout):  # gain rests on it, however small
        reflected = abs(phasors.scattering(frequency)[:, row, row]) ** 2
        given, least = (1 - reflected) / 2, np.full(len(frequency), _LEAST_ACCEPTED / 2)
    else:
        given, least = power.offered(phasors, frequency, factors), np.zeros(len(frequency))
    remainder, scale = (
        accepted - power.leaving(phasors, frequency, factors),
        np.maximum(given, least),
    )
    share = remainder / np.where(scale > 0, scale, 1)
    return np.where((given > least) | (abs(share) > _BALANCE_LIMIT), share, np.nan)


def _outside_currents(phasors: Phasors) -> list[Finding]:
    """Only where so much runs along the outside of a guide that its far end would matter."""
    most, worst = _LEAST_GUIDED, None
    for monitor in monitor_data.monitors_of(phasors, FarFieldLayout):
        if any(enclosure.tubes for enclosure in monitor.enclosures):
            for f, row in product(_settled(phasors, monitor.frequencies), phasors.excitations):
                if row is None or phasors.propagating(np.array([f]))[0, row]:
                    factors = phasors.superposition(np.array([f]), row)[0]
                    values = monitor_data.channels(phasors, monitor, f, factors)
                    if (guided := tubes.guided_share(monitor.enclosures, values)) > most:
                        most, worst = guided, (monitor.enclosures, values, f)
    if worst is None:
        return []
    enclosures, values, f = worst
    leaving = sum(surfaces.enclosure_flux(enclosure, values) for enclosure in enclosures)
    share = 1 - far_field(enclosures, values, f).radiated_power / leaving
    if abs(share) <= _OUTSIDE_LIMIT:
        return []
    if share < 0:
        statement = f"At {hertz(f)}, the pattern holds {-share:.0%} more power than leaves."
        advice = "Too little of the feed lies in the domain to continue its currents"
        return [Finding(statement, f"{statement} {advice}: give it two straight wavelengths.")]
    statement = f"At {hertz(f)}, the outside of a feed carries off {share:.0%} of the power."
    warning = (
        f"{statement} The pattern is that for an endless feed, but its lobes within 45° of the "
        "feed, the directivity and the efficiency depend on how the real one ends. Add a choke or "
        "a balun, or draw the whole feed."
    )
    return [Finding(statement, warning)]


def _ground(phasors: Phasors) -> list[Finding]:
    """For the first excitation, at the far field's frequency that is nearest the band's centre."""
    monitors, layout = monitor_data.monitors_of(phasors, FarFieldLayout), phasors.layout
    if not monitors or not (ground := monitors[0].enclosures[0].ground) or not phasors.excitations:
        return []
    recorded, row = _settled(phasors, monitors[0].frequencies), phasors.excitations[0]
    f = recorded[[abs(recorded - np.mean(layout.band)).argmin()]]
    if row is not None and not phasors.propagating(f)[0, row]:
        return []
    factors = phasors.superposition(f, row)
    accepted, *parts = ground_balance(phasors, monitors[0], f[0], factors[0])
    if accepted <= _LEAST_ACCEPTED * abs(power.offered(phasors, f, factors)[0]):
        return []
    radiated, guided, absorbed = np.divide(parts, accepted)
    surface = f", {guided:.1%} goes into surface waves" if guided else ""
    statement = (
        f"Ground: at {hertz(f[0])}, {radiated:.1%} of the accepted power is radiated{surface}"
    )
    tight = layout.lossless and ground.permittivity[0, -1] in (1, PERFECT)
    statement += "." if tight else f", and {absorbed:.1%} is absorbed."
    if absorbed >= -_OUTSIDE_LIMIT and (not tight or absorbed <= _OUTSIDE_LIMIT):
        return [Finding(statement)]
    warning = (
        f"At {hertz(f[0])}, the far field and the surface waves hold {abs(absorbed):.0%} "
        f"{'more' if absorbed < 0 else 'less'} power than is accepted. Refine the mesh. The port "
        "of an open line absorbs what meets its rectangle: use a LumpedPort or a coax_probe."
    )
    return [Finding(statement, warning)]


def _neglected_radiation(phasors: Phasors) -> list[Finding]:
    """A small model does not radiate. By Chu's bound, that adds at most (ka)³ to its 1/Q."""
    layout = phasors.layout
    if not layout.small_radius or not phasors.excited:
        return []
    frequency, ports = np.geomspace(*layout.band, _POINTS), list(phasors.excited)
    s = phasors.scattering(frequency)[:, ports, ports]
    # Q is ω |dS/dω| / (1 - |S|²) (Yaghjian and Best 2005); other ports count as a loss.
    stored = abs(np.gradient(s, np.log(frequency), axis=0))
    radiated = stored * (2 * np.pi * frequency[:, None] / C0 * layout.small_radius) ** 3
    statement = (
        "Radiation: left out, since the model is so small that it could take at most "
        f"{radiated.max():.1e} of the power sent in."
    )
    warning = (
        "The model is so small against the wavelength that its radiation was left out, and its "
        "other losses are too slight to outweigh that and the tolerance. Its reactance holds, but "
        "not its resistance or Q. If they matter, give it real metals, lower the tolerance, or add "
        "a FarField monitor, which takes far longer."
    )
    sure_loss = 1 - abs(s) ** 2 - phasors.data.info.tolerance
    matters = np.any(radiated > _MOST_NEGLECTED * sure_loss)
    return [Finding(statement, warning if matters else None)]


def _passivity(phasors: Phasors) -> list[Finding]:
    if not phasors.excited:
        return []
    frequency = _settled(phasors, np.linspace(*phasors.layout.band, _POINTS))
    s = phasors.scattering(frequency)
    gain = network.largest_power_gain(s, phasors.excited)
    statement = f"Passivity: at most {gain.max():.4f} W comes back out for each watt sent in"
    if len(phasors.excited) > 1 and not phasors.layout.scan:  # whose transpose is the opposite scan
        statement += f"; reciprocal within {network.asymmetry(s, phasors.excited).max():.1e}"
    warning = (
        f"The S-parameters are not passive: at {hertz(frequency[gain.argmax()])}, {gain.max():.3f} "
        "W comes out for each watt sent in. Refine the mesh at the ports, or move them away from "
        "discontinuities."
    )
    return [Finding(statement + ".", warning if gain.max() > _PASSIVITY_LIMIT else None)]
