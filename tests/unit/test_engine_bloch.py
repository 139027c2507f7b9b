"""Two real copies of a grid against the same period repeated, driven with the phases."""

from dataclasses import replace

import numpy as np
import pytest

from fdtd.conventions import C0
from fdtd.engine.bloch import BlochPair
from fdtd.engine.problem import Axis, Channels, Drive, Media, Problem, field_ids
from fdtd.engine.stepper import Stepper


def problem(widths, inverse, periodic):
    def media(lo, hi):
        return Media(inverse[:, *map(slice, lo, hi)])

    axes = [
        Axis(w, (w + np.roll(w, 1)) / 2, *np.zeros((4, len(w))), wraps)
        for w, wraps in zip(widths, periodic, strict=True)
    ]
    return Problem(tuple(axes), 0.3e-3 / C0, media)


def stepped(model, drive, channels, threads=1):
    stepper, values = Stepper(model, threads=threads), np.zeros(len(channels))
    stepper.start(drive)
    stepper.advance(40)
    stepper.sampler(channels)(values)
    stepper.close()
    return values


def each_of(ids):
    count = len(ids)
    return Channels(np.arange(count + 1), ids, np.ones(count), np.zeros(count, bool))


@pytest.mark.parametrize(
    ("shape", "repeats"),
    [((4, 3, 5), (3, 4, 0)), ((6, 1, 2), (0, 3, 5)), ((20, 4, 7), (0, 3, 0))],
    ids=["two axes", "one cell wide", "one axis"],
)
def test_a_pair_has_the_fields_of_its_supercell(shape, repeats):
    random = np.random.default_rng(1)
    periodic, copies = np.array(repeats) > 0, np.maximum(repeats, 1)
    widths = [random.uniform(1e-3, 2e-3, n) for n in shape]
    inverse = random.uniform(0.3, 1, (6, *shape)).astype(np.float32)
    phases = 2 * np.pi / copies * periodic
    cells = np.indices((6, *shape)).reshape(4, -1)
    weight = random.normal(size=cells.shape[1]) + 1j * random.normal(size=cells.shape[1])
    zeros = np.zeros(len(weight), int)
    drive = Drive(field_ids(shape, *cells), weight, zeros, zeros, random.normal(size=(1, 5)))

    pair = BlochPair(problem(widths, inverse, periodic), phases)
    found = stepped(pair.problem(), pair.drive(drive), pair.channels(each_of(drive.ids)), threads=2)

    whole = problem(list(map(np.tile, widths, copies)), np.tile(inverse, (1, *copies)), periodic)
    images = np.indices(copies).reshape(3, -1).T
    ids = [field_ids(whole.shape, cells[0], *(cells[1:].T + n * shape).T) for n in images]
    weights = np.outer(np.exp(-1j * images @ phases), weight).ravel()
    zeros = np.zeros(len(weights), int)
    drive = replace(drive, ids=np.ravel(ids), waveform=zeros, delay=zeros)
    wanted = np.concatenate(
        [
            stepped(whole, replace(drive, weight=part), each_of(ids[0]))
            for part in (weights.real, weights.imag)
        ]
    )
    assert abs(found - wanted).max() < 1e-5 * abs(wanted).max()
