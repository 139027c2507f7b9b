"""The report's section on where the power goes, and on SAR."""

import warnings
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from fdtd.errors import AccuracyWarning, ModelError
from fdtd.postproc.display.absorption import largest, recorded, sar_maps, shown_frequency, ways_out
from fdtd.postproc.display.selection import ShownResult, evenly_chosen, without_accuracy_warnings
from fdtd.postproc.display.units import with_unit
from fdtd.postproc.fields.sar_map import SarMap
from fdtd.postproc.record.absorption import LossLayout, SarLayout
from fdtd.postproc.report import markup
from fdtd.postproc.result import Result

_MOST_FREQUENCIES = 3  # besides the main one
_NO_MONITOR = "Add a Losses monitor to see how much of the absorbed power each object takes."
_OVER_GROUND = (
    "What is absorbed in the Ground counts only within the domain. The rest of its loss is among "
    "the power that leaves, and a FarField at the same frequency tells it from the radiation."
)
_NO_COMPLIANCE = (
    "The cubes follow the method of IEC/IEEE 62704-1, but this program is not verified against "
    "that standard, and these figures show no compliance with any limit."
)


def absorption_section(shown_result: ShownResult) -> str:
    """Empty for a model that absorbs nothing."""
    result, port = shown_result.result, shown_result.port
    section = _losses(result, port) + _sar(result, port)
    return section or markup.element("p", _NO_MONITOR, "note") * _could_be_split(result)


def _could_be_split(result: Result) -> bool:
    return not result.layout.lossless and result._data.network is None


def _frequencies(result: Result, kind: type[LossLayout | SarLayout], port: int) -> list[float]:
    main = shown_frequency(result, kind, port)
    spread = evenly_chosen(recorded(result, kind, port).tolist(), _MOST_FREQUENCIES)
    return [] if main is None else sorted({main, *spread})


def _excitation(result: Result, port: int) -> str:
    if result.layout.weights is not None:
        return "the incident waves that the weights give"
    if result._phasors.means_sources(port):
        return "the sources at their stated amplitudes"
    return f"half a watt sent into {result.port_names[port]}"


@without_accuracy_warnings()
def _losses(result: Result, port: int) -> str:
    if not (frequencies := _frequencies(result, LossLayout, port)):
        return ""
    columns = [result.losses(f, port) for f in frequencies]

    def table(heading: str, each_column: Iterable[list[tuple[str, float]]]) -> str:
        cells = [
            {name: _watts(watts, losses.offered) for name, watts in rows if np.isfinite(watts)}
            for rows, losses in zip(each_column, columns, strict=True)
        ]
        names = dict.fromkeys(name for column in cells for name in column)
        rows = [[name, *(column.get(name, "") for column in cells)] for name in names]
        return markup.table([heading, *(with_unit(f, "Hz") for f in frequencies)], rows)

    account = (
        [
            ("Offered", c.offered),
            *ways_out(c),
            ("Absorbed", c.total),
            ("Unaccounted for", c.unaccounted),
        ]
        for c in columns
    )
    return (
        table("Power", account)
        + table("Absorbed in", (largest(each.by_object) for each in columns))
        + table("By material", (largest(each.by_material) for each in columns))
        + markup.element("p", f"The powers are for {_excitation(result, port)}.", "note")
        + markup.element("p", _OVER_GROUND, "note") * bool(result.simulation.boundaries.ground)
    )


def _watts(watts: float, offered: float) -> str:
    share = f" ({float(f'{100 * watts / offered:.3g}'):g}%)" if offered > 0 else ""
    return with_unit(watts, "W", 3) + share


def _sar(result: Result, port: int) -> str:
    rows, doubts = [], []
    for f in _frequencies(result, SarLayout, port):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", AccuracyWarning)
            maps = sar_maps(result, f, port)
        doubts += [str(each.message) for each in caught if each.category is AccuracyWarning]
        rows += [_peak_row(result, each, port) for each in maps]
        whole_body = with_unit(maps[0].whole_body, "W/kg", 3)
        mass = f"over {with_unit(1e3 * maps[0].tissue_mass, 'g', 3)} of tissue"
        rows.append([with_unit(f, "Hz"), "Whole-body SAR", whole_body, mass])
    if not rows:
        return ""
    note = f"The SAR is for {_excitation(result, port)}. {_NO_COMPLIANCE}"
    return (
        markup.warning_list(list(dict.fromkeys(doubts)))
        + markup.table(["Frequency", "Quantity", "Value", "Where"], rows)
        + markup.element("p", note, "note")
    )


@without_accuracy_warnings()
def _peak_row(result: Result, found: SarMap, port: int) -> list[str]:
    value = with_unit(found.peak, "W/kg", 3)
    with suppress(ModelError):  # the coarser mesh may leave too little tissue for the cube
        error = result.error_of(lambda each: each.sar(found.frequency, found.mass, port).peak)
        # Two meshes share the smoothing of the local peak, so they cannot show its error.
        if found.mass and found.peak > 0 and np.isfinite(error):
            value += f" ± {error / found.peak:.1%}"
    where = with_unit(np.round(found.position, 5), "m", 3, ", ")
    name = f"Peak {found.quantity[0].lower()}{found.quantity[1:]}"
    return [with_unit(found.frequency, "Hz"), name, value, where]
