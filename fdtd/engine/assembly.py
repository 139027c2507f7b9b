"""Lays out the arena, and fills the kernel's tables."""

import numpy as np

from fdtd.engine.coefficients import Coefficients
from fdtd.engine.problem import Axis, Drive
from fdtd.engine.records import (
    CHUNK,
    ELECTRIC,
    EXTRAS,
    LANES,
    MAGNETIC,
    NEVER,
    Tables,
    aligned_empty,
    drive_record,
    half_row_record,
    link_record,
    starts_of,
)
from fdtd.engine.storage import Storage


def _pml(axis: Axis, dt: float) -> np.ndarray:
    """(2, n, 3) of direct, decay and gain, for e and h.

    A difference d becomes direct · d + ψ, and then ψ becomes decay · ψ + gain · d. This is the
    trapezoidal rule for 1 - σ / (σ + α + jω), so it is of second order like the rest.
    """
    sigma = np.stack([axis.sigma_node, axis.sigma_cell]) * dt / 2
    rate = sigma + np.stack([axis.alpha_node, axis.alpha_cell]) * dt / 2
    decay, share = (1 - rate) / (1 + rate), sigma / (1 + rate)
    return np.stack([1 - share, decay, -(1 + decay) * share], axis=-1)


def _pml_along_rows(storage: Storage, dtype: np.dtype) -> np.ndarray:
    rows = storage.rows
    lanes = np.zeros((2, rows.chunks * LANES, 3))
    lanes[:, rows.lanes] = _pml(storage.axes[2], storage.problem.dt)
    table = aligned_empty(rows.field_size, dtype)
    table[:] = lanes.reshape(2, rows.chunks, LANES, 3).transpose(1, 0, 3, 2).ravel()
    return table


def _set_ranges(extras: np.ndarray, name: str, half: np.ndarray) -> None:
    """Enter the ranges in a table that is sorted by half row."""
    starts = starts_of(np.bincount(half, minlength=extras.size))
    extras.ravel()[f"{name}_from"], extras.ravel()[f"{name}_to"] = starts[:-1], starts[1:]


def _set_bounds(
    extras: np.ndarray, name: str, half: np.ndarray, lo: np.ndarray, hi: np.ndarray
) -> None:
    """Enter the least `lo` and the greatest `hi` of each half row, from lists sorted by it."""
    firsts = np.flatnonzero(np.diff(half, prepend=-1))
    extras[f"{name}_from"] = extras[f"{name}_to"] = 0
    extras.ravel()[f"{name}_from"][half[firsts]] = np.minimum.reduceat(lo, firsts)
    extras.ravel()[f"{name}_to"][half[firsts]] = np.maximum.reduceat(hi, firsts)


def _place_rows(storage: Storage, halves: np.ndarray, poles: np.ndarray) -> np.ndarray:
    """Give each row its piece of the arena. Returns their starts, and the end of the last."""
    rows = storage.rows
    across = (halves["pml_i"] >= 0).astype(int) + (halves["pml_j"] >= 0)
    psi = 2 * LANES * (across * rows.chunks + rows.absorbing_chunks)
    unknowns = rows.field_size + storage.circuit_sizes
    starts = rows.field_size + starts_of(unknowns + psi.sum(axis=-1) + poles.sum(axis=-1))
    own = starts[:-1].reshape(storage.shape)

    halves["own"] = own[..., None]
    halves["psi"] = (own + unknowns)[..., None] + psi.cumsum(axis=-1) - psi
    halves["poles"] = (own + unknowns + psi.sum(axis=-1))[..., None] + poles.cumsum(axis=-1) - poles
    for axis, name in enumerate(("beside_i", "beside_j")):
        for side, turn, edge in (ELECTRIC, 1, 0), (MAGNETIC, -1, -1):
            beside = np.roll(own, turn, axis)
            if not storage.spans[axis].wraps:
                beside.swapaxes(0, axis)[edge] = 0
            halves[name][..., side] = beside
    return starts


def _check_reach(storage: Storage, h_half: np.ndarray, e_half: np.ndarray) -> None:
    """A link that reached further would race with the tiles around it."""
    h_rows, e_rows = (np.divmod(half // 2, storage.shape[1]) for half in (h_half, e_half))
    for span, h, e in zip(storage.spans, h_rows, e_rows, strict=True):
        reach = (e - h) % span.cells if span.periodic else e - h
        if np.any((reach < 0) | (reach > 1)):
            raise ValueError("The e of a link must lie in the cell of its h or the next one up.")


def _links(
    storage: Storage, coefficients: Coefficients, starts: np.ndarray, extras: np.ndarray
) -> np.ndarray:
    circuit = storage.problem.circuit
    ids = np.stack([circuit.link_h, circuit.link_e])
    half, offset = (values.reshape(2, -1) for values in storage.locate(ids.ravel()))
    held = np.all(half >= 0, axis=0)
    ids, half, offset = ids[:, held], half[:, held], offset[:, held]
    _check_reach(storage, half[0], half[1])

    address = starts[half // 2] + offset
    links = np.empty(ids.size, link_record(coefficients.table.dtype))
    links["target"], links["source"] = address.ravel(), address[::-1].ravel()
    links["weight"] = np.outer([-1, 1], circuit.link_weight[held]).ravel()
    links["coefficient"] = coefficients.of(ids.ravel(), half.ravel(), offset.ravel())
    _set_ranges(extras, "links", half.ravel())
    return links[np.argsort(half.ravel(), kind="stable")]


def assemble(storage: Storage, coefficients: Coefficients) -> tuple[Tables, np.ndarray]:
    """Tables with no drive and an arena not yet cleared; and the rows' starts and last end.

    The starts are (rows held + 1,), and index the flat `Tables.arena`.
    """
    rows, dtype = storage.rows, coefficients.table.dtype
    halves = np.zeros((*storage.shape, 2), half_row_record(dtype))
    extras = np.zeros(halves.shape, EXTRAS)
    halves["coefficients"] = coefficients.places
    halves["scale_x"], halves["scale_y"], halves["scale_z"] = np.moveaxis(coefficients.scale, -1, 0)

    for name in ("losses", "lossy_from", "lossy_to"):
        halves.ravel()[name][coefficients.lossy_rows["half"]] = coefficients.lossy_rows[name]

    pml_i, pml_j = (
        _pml(axis, storage.problem.dt)[:, span.indices()]
        for axis, span in zip(storage.axes, storage.spans, strict=False)
    )
    pml = np.concatenate([pml_i.ravel(), pml_j.ravel()])
    firsts = np.where(pml[2::3] != 0, np.arange(0, len(pml), 3), -1)
    halves["pml_i"] = firsts[: pml_i.size // 3].reshape(2, -1).T[:, None]
    halves["pml_j"] = firsts[pml_i.size // 3 :].reshape(2, -1).T

    terms, term_halves = coefficients.terms, coefficients.term_halves

    def summed(values: np.ndarray) -> np.ndarray:
        return np.bincount(term_halves, values, halves.size).astype(np.int64).reshape(halves.shape)

    field = terms["offset"] < rows.field_size
    poles = LANES * (terms["first_order"] + 2 * terms["second_order"].astype(int))
    _set_ranges(halves, "terms", term_halves)
    extras["terms_to"], halves["terms_to"] = (
        halves["terms_to"],
        halves["terms_from"] + summed(field),
    )
    starts = _place_rows(storage, halves, summed(poles))
    extras["poles"] = halves["poles"] + summed(poles * field)

    tables = Tables(
        arena=aligned_empty(int(starts[-1]), dtype),
        halves=halves,
        extras=extras,
        coefficients=coefficients.table,
        pml=pml.astype(dtype),
        pml_k=_pml_along_rows(storage, dtype),
        field_size=rows.field_size,
        clear_from=rows.clear.start * CHUNK,
        clear_to=rows.clear.stop * CHUNK,
        terms=terms,
        term_coefficients=coefficients.term_table,
        links=_links(storage, coefficients, starts, extras),
        drives=np.zeros(0, drive_record(dtype)),
        waveforms=np.zeros((0, 0), dtype),
    )
    return tables, starts


def _arrival(storage: Storage, drive: Drive) -> np.ndarray:
    """(ni, nj): the step before which nothing can reach a row, at one row a step."""
    problem, ids = storage.problem, drive.ids
    field = ids < storage.field_count
    cells = np.vstack(
        [
            np.transpose(np.unravel_index(ids[field], (6, *problem.shape))[1:]),
            problem.circuit.cell[ids[~field] - storage.field_count],
        ]
    )
    away = []
    for axis, span in zip(storage.rows.order, storage.spans, strict=False):
        lo, hi = (cells[:, axis].min(), cells[:, axis].max()) if len(cells) else (0, span.cells)
        away.append(np.maximum(lo - span.indices(), span.indices() - hi) * (not span.periodic))
    return np.maximum(away[0][:, None], away[1]) - 1


def with_drive(
    tables: Tables, storage: Storage, coefficients: Coefficients, drive: Drive
) -> Tables:
    """The same tables, with this drive in the place of any earlier one."""
    if np.any((drive.waveform < 0) | (drive.waveform >= len(drive.table))):
        raise IndexError(f"A drive names a waveform beyond the {len(drive.table)} in its table.")
    half, offset = storage.locate(drive.ids)
    held = np.flatnonzero(half >= 0)
    held = held[np.argsort(half[held], kind="stable")]
    half, offset, delay = half[held], offset[held], drive.delay[held]

    drives = np.empty(len(held), tables.drives.dtype)
    drives["offset"], drives["waveform"], drives["delay"] = offset, drive.waveform[held], delay
    drives["weight"] = drive.weight[held] * coefficients.of(drive.ids[held], half, offset)
    extras = tables.extras
    _set_ranges(extras, "drives", half)
    _set_bounds(extras, "driven", half, delay, delay + drive.table.shape[1])
    lasting = (extras["terms_to"] > tables.halves["terms_to"]) | (
        extras["links_to"] > extras["links_from"]
    )
    tables.halves["extras_until"] = np.where(lasting, NEVER, extras["driven_to"])
    solid = np.all(coefficients.in_metal & (tables.halves["extras_until"] == 0), axis=-1)
    tables.halves["first_step"] = np.where(solid, NEVER, _arrival(storage, drive))[..., None]
    return tables._replace(
        drives=drives, waveforms=np.array(drive.table, tables.arena.dtype, order="C")
    )
