"""Maxwell's equations on one row of cells. `dx_ey` is the difference of ey along x.

A row is stepped chunk by chunk, h and then e, so that each is loaded and stored once. `half` is a
`half_row_record`. `ahead` is three places in the arena from which to prefetch, a vector with each
chunk.
"""

from typing import NamedTuple

import numpy as np

from fdtd.engine.poles import Cursor, first_term, relax
from fdtd.engine.processor import prefetch
from fdtd.engine.records import CHUNK, ELECTRIC, EX, EY, EZ, HX, HY, HZ, LANES, MAGNETIC, Tables
from fdtd.engine.vectors import (
    Vector,
    fma,
    inlined,
    load,
    next_lanes,
    previous_lanes,
    splat,
    store,
    zeros,
)

Pair = tuple[int, int]
Triple = tuple[Vector, Vector, Vector]
# What a row's medium has: each kind includes those before it.
LOSSLESS, CONDUCTIVITIES, POLES = range(3)
_SHORT_ROW = 4 * CHUNK  # a grid of such rows fits the caches, and needs no prefetching


class Half(NamedTuple):
    """The e or the h of a row, as its loop needs it."""

    beside_i: int
    beside_j: int
    coefficients: int
    scale: Triple
    pml_i: int  # where its profile starts in that table; -1 outside the PML
    pml_j: int
    last_term: int
    losses: int  # where its conductivities would start in their table, had every chunk some
    lossy_from: int
    lossy_to: int


class Place(NamedTuple):
    """How far the loop over a row has come."""

    at: int
    psi_h: int
    psi_e: int
    terms_h: Cursor
    terms_e: Cursor
    fetched: int
    hx_below: Vector
    hy_below: Vector


@inlined
def _three(array: np.ndarray, at: int) -> Triple:
    return load(array, at), load(array, at + LANES), load(array, at + 2 * LANES)


@inlined
def _profile(pml: np.ndarray, at: int) -> Triple:
    return splat(pml[np.uint64(at)]), splat(pml[np.uint64(at + 1)]), splat(pml[np.uint64(at + 2)])


@inlined
def _stretch(
    arena: np.ndarray, psi: int, profile: Triple, a: Vector, b: Vector
) -> tuple[Vector, Vector, int]:
    """Two differences along one axis as the PML stretches them, and where the next ψ is."""
    direct, decay, gain = profile
    psi_a, psi_b = load(arena, psi), load(arena, psi + LANES)
    store(arena, psi, fma(decay, psi_a, gain * a))
    store(arena, psi + LANES, fma(decay, psi_b, gain * b))
    return fma(direct, a, psi_a), fma(direct, b, psi_b), psi + 2 * LANES


@inlined
def _faraday(
    tables: Tables, row: int, half: Half, at: int, e: Triple, psi: int, absorbs: bool
) -> tuple[Triple, int]:
    """-curl e"""
    arena, (ex, ey, ez), next_i, next_j = tables.arena, e, half.beside_i, half.beside_j
    above = at + CHUNK if at + CHUNK < tables.field_size else 0  # node 0 is a wall, as node n is
    dx_ey, dx_ez = load(arena, next_i + at + EY) - ey, load(arena, next_i + at + EZ) - ez
    dy_ez, dy_ex = load(arena, next_j + at + EZ) - ez, load(arena, next_j + at + EX) - ex
    dz_ex = next_lanes(ex, load(arena, row + above + EX)) - ex
    dz_ey = next_lanes(ey, load(arena, row + above + EY)) - ey
    if absorbs:
        if half.pml_i >= 0:
            dx_ey, dx_ez, psi = _stretch(arena, psi, _profile(tables.pml, half.pml_i), dx_ey, dx_ez)
        if half.pml_j >= 0:
            dy_ez, dy_ex, psi = _stretch(arena, psi, _profile(tables.pml, half.pml_j), dy_ez, dy_ex)
        if not tables.clear_from <= at < tables.clear_to:
            dz_ex, dz_ey, psi = _stretch(arena, psi, _three(tables.pml_k, at + HX), dz_ex, dz_ey)
    return (dz_ey - dy_ez, dx_ez - dz_ex, dy_ex - dx_ey), psi


@inlined
def _ampere(
    tables: Tables, half: Half, place: Place, h: Triple, absorbs: bool
) -> tuple[Triple, int]:
    """curl h"""
    arena, (hx, hy, hz), last_i, last_j = tables.arena, h, half.beside_i, half.beside_j
    at, psi = place.at, place.psi_e
    dx_hy, dx_hz = hy - load(arena, last_i + at + HY), hz - load(arena, last_i + at + HZ)
    dy_hz, dy_hx = hz - load(arena, last_j + at + HZ), hx - load(arena, last_j + at + HX)
    dz_hx, dz_hy = hx - previous_lanes(place.hx_below, hx), hy - previous_lanes(place.hy_below, hy)
    if absorbs:
        if half.pml_i >= 0:
            dx_hy, dx_hz, psi = _stretch(arena, psi, _profile(tables.pml, half.pml_i), dx_hy, dx_hz)
        if half.pml_j >= 0:
            dy_hz, dy_hx, psi = _stretch(arena, psi, _profile(tables.pml, half.pml_j), dy_hz, dy_hx)
        if not tables.clear_from <= at < tables.clear_to:
            dz_hx, dz_hy, psi = _stretch(arena, psi, _three(tables.pml_k, at + EX), dz_hx, dz_hy)
    return (dy_hz - dz_hy, dz_hx - dx_hz, dx_hy - dy_hx), psi


@inlined
def _advance(
    tables: Tables,
    row: int,
    half: Half,
    at: int,
    first: int,
    field: Triple,
    curl: Triple,
    terms: Cursor,
    medium: int,
) -> tuple[Triple, Cursor]:
    """field += coefficient · curl, less what its terms take. `first` is EX or HX.

    A small loss would be rounded away if it were added to the field on its own.
    """
    (x, y, z), offset = field, at + first
    cx, cy, cz = _three(tables.coefficients, half.coefficients + (at >> 1))
    cx, cy, cz = cx * half.scale[0], cy * half.scale[1], cz * half.scale[2]
    if medium == POLES and terms.offset < at + CHUNK:
        px, terms = relax(tables, terms, half.last_term, offset, x)
        py, terms = relax(tables, terms, half.last_term, offset + LANES, y)
        pz, terms = relax(tables, terms, half.last_term, offset + 2 * LANES, z)
        x, y, z = x + fma(cx, curl[0], px), y + fma(cy, curl[1], py), z + fma(cz, curl[2], pz)
    elif medium != LOSSLESS and first == EX and half.lossy_from <= at < half.lossy_to:
        gx, gy, gz = _three(tables.term_coefficients, half.losses + (at >> 1))
        x, y, z = (
            x + fma(cx, curl[0], -gx * x),
            y + fma(cy, curl[1], -gy * y),
            z + fma(cz, curl[2], -gz * z),
        )
    else:
        x, y, z = fma(cx, curl[0], x), fma(cy, curl[1], y), fma(cz, curl[2], z)
    store(tables.arena, row + offset, x)
    store(tables.arena, row + offset + LANES, y)
    store(tables.arena, row + offset + 2 * LANES, z)
    return (x, y, z), terms


@inlined
def _chunks(
    tables: Tables,
    row: int,
    halves: tuple[Half, Half],
    place: Place,
    end: int,
    ahead: tuple[int, int, int] | None,
    steps: tuple[bool, bool],
    absorbs: bool,
    medium: int,
) -> Place:
    """Up to the offset `end`. Each call with constant flags becomes a loop of its own."""
    arena = tables.arena
    while place.at < end:
        at, psi_h, psi_e, terms_h, terms_e, fetched, _, _ = place
        if ahead is not None:
            prefetch(arena, ahead[0] + 2 * fetched)
            prefetch(arena, ahead[0] + 2 * fetched + LANES)
            prefetch(arena, ahead[1] + fetched)
            prefetch(arena, ahead[2] + fetched)
        e, h = _three(arena, row + at + EX), _three(arena, row + at + HX)
        if steps[MAGNETIC]:
            half = halves[MAGNETIC]
            curl, psi_h = _faraday(tables, row, half, at, e, psi_h, absorbs)
            h, terms_h = _advance(tables, row, half, at, HX, h, curl, terms_h, medium)
        if steps[ELECTRIC]:
            half = halves[ELECTRIC]
            curl, psi_e = _ampere(tables, half, place, h, absorbs)
            e, terms_e = _advance(tables, row, half, at, EX, e, curl, terms_e, medium)
        place = Place(at + CHUNK, psi_h, psi_e, terms_h, terms_e, fetched + LANES, h[0], h[1])
    return place


@inlined
def _half(record: np.record) -> Half:
    scale = splat(record.scale_x), splat(record.scale_y), splat(record.scale_z)
    return Half(
        record.beside_i,
        record.beside_j,
        record.coefficients,
        scale,
        record.pml_i,
        record.pml_j,
        record.terms_to,
        record.losses - (record.lossy_from >> 1),
        record.lossy_from,
        record.lossy_to,
    )


@inlined
def _start(tables: Tables, e: np.record, h: np.record, relaxes: bool) -> Place:
    nothing = zeros(tables.arena)
    return Place(
        0,
        h.psi,
        e.psi,
        first_term(tables, h, relaxes),
        first_term(tables, e, relaxes),
        0,
        nothing,
        nothing,
    )


@inlined
def step_halves(
    tables: Tables,
    e: np.record,
    h: np.record,
    ahead: tuple[int, int, int],
    steps: tuple[bool, bool],
) -> None:
    """The e, the h, or both, as `steps` says."""
    halves, place = (_half(e), _half(h)), _start(tables, e, h, True)
    _chunks(tables, e.own, halves, place, tables.field_size, ahead, steps, True, POLES)


@inlined
def _whole_row(
    tables: Tables, e: np.record, h: np.record, ahead: tuple[int, int, int], medium: int
) -> None:
    """What lies in no PML has a loop with nothing to decide."""
    halves, row, size, both = (_half(e), _half(h)), e.own, tables.field_size, (True, True)
    end = tables.clear_from if max(e.pml_i, e.pml_j, h.pml_i, h.pml_j) < 0 else size
    place = _start(tables, e, h, medium == POLES)
    while place.at < size:
        place = _chunks(tables, row, halves, place, end, ahead, both, True, medium)
        place = _chunks(tables, row, halves, place, tables.clear_to, ahead, both, False, medium)
        end = size


@inlined
def step_row(tables: Tables, e: np.record, h: np.record, ahead: tuple[int, int, int]) -> None:
    """Both halves, in the simplest loop that their medium allows."""
    if e.terms_from < e.terms_to or h.terms_from < h.terms_to:
        _whole_row(tables, e, h, ahead, POLES)
    elif e.lossy_to:
        _whole_row(tables, e, h, ahead, CONDUCTIVITIES)
    elif tables.field_size > _SHORT_ROW:
        _whole_row(tables, e, h, ahead, LOSSLESS)
    else:
        halves, place, size = (_half(e), _half(h)), _start(tables, e, h, False), tables.field_size
        _chunks(tables, e.own, halves, place, size, None, (True, True), True, LOSSLESS)
