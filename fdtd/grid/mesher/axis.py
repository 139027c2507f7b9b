"""One axis of an automatic mesh: which lines to keep, and the cells between them."""

import bisect
import itertools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fdtd.grid.mesher import rules
from fdtd.grid.mesher.grading import Demand, Growth, SizeField, grade
from fdtd.grid.mesher.marks import OTHER, SHEET_PLANE, Mark
from fdtd.grid.requests import Centre


class Finest(NamedTuple):
    """The smallest cell along an axis, and the feature that set it."""

    size: float
    label: str


@dataclass(frozen=True)
class Axis:
    marks: list[Mark]  # ascending, from one end of the domain to the other
    demands: list[Demand]
    centres: list[Centre]
    growth: Growth
    smallest: float
    rounding: float
    mirror: float | None
    periodic: bool

    def field(self) -> SizeField:
        demands, growth = self.demands, self.growth
        if (plane := self.mirror) is not None:
            demands = demands + [
                each._replace(lo=2 * plane - each.hi, hi=2 * plane - each.lo) for each in demands
            ]
            reach = max(plane - growth.lo, growth.hi - plane)
            growth = growth._replace(lo=plane - reach, hi=plane + reach)
        if self.periodic:
            period = self.marks[-1].position - self.marks[0].position
            demands = [
                each._replace(lo=each.lo + shift, hi=each.hi + shift)
                for shift in (0, -period, period)
                for each in demands
            ]
        return SizeField(demands, growth)

    def mesh(self) -> tuple[np.ndarray, Finest]:
        """The lines, (n,) ascending in metres, and the smallest cell."""
        field = self.field()
        if (plane := self.mirror) is None:
            return self._mesh(field)
        lo, hi = self.marks[0].position, self.marks[-1].position
        half, finest = self.folded()._mesh(field)
        lines = np.concatenate([2 * plane - half[:0:-1], half])
        inside = (lines > lo + self.rounding) & (lines < hi - self.rounding)
        return np.concatenate([[lo], lines[inside], [hi]]), finest

    def folded(self) -> "Axis":
        """The half above the mirror plane, with the images of what lies below it."""
        if (plane := self.mirror) is None:
            return self

        def image(position: float) -> float:
            return position if position >= plane else 2 * plane - position

        marks: list[Mark] = []
        for position, _, mark in sorted((image(m.position), m.rank, m) for m in self.marks):
            if not marks or position - marks[-1].position > self.rounding:
                marks.append(mark._replace(position=position))
            elif mark.rank < marks[-1].rank:
                marks[-1] = mark._replace(position=position)
        centres = [replace(each, position=image(each.position)) for each in self.centres]
        return replace(self, marks=marks, centres=centres, mirror=None, periodic=False)

    def _mesh(self, field: SizeField) -> tuple[np.ndarray, Finest]:
        kept = self._choose(field)
        whole = self._centre(kept, field)
        fixed = np.array([mark.position for mark in kept])
        lines = grade(fixed, whole, field, self.smallest, periodic=self.periodic)
        k = int(np.argmin(np.diff(lines)))
        size, middle = float(lines[k + 1] - lines[k]), float(lines[k : k + 2].mean())
        if size >= 0.99 * rules.CROWDING * field.at(middle):
            return lines, Finest(size, field.cause(middle))
        tightest = int(np.argmin(np.diff(fixed)))
        labels = dict.fromkeys(mark.label for mark in kept[tightest : tightest + 2])
        return lines, Finest(size, "the lines of " + " and ".join(labels))

    def _room(self, cell: float) -> float:
        return max(rules.CROWDING * cell, self.smallest)

    def _choose(self, field: SizeField) -> list[Mark]:
        kept = [mark for mark in self.marks if mark.rank <= SHEET_PLANE]
        centre = (self.marks[0].position + self.marks[-1].position) / 2

        # Mirror images tie, and are judged together, so that a symmetric model stays so.
        def merit(mark: Mark) -> tuple[int, float, float]:
            off_centre = abs(mark.position - centre)
            return mark.rank, -float(f"{mark.weight:.5g}"), float(f"{off_centre:.7g}")

        optional = sorted((mark for mark in self.marks if mark.rank > SHEET_PLANE), key=merit)
        for _, group in itertools.groupby(optional, key=merit):
            tied = list(group)
            room = self._room(float(field.at([mark.position for mark in tied]).min()))
            if len(tied) == 2 and abs(tied[0].position - tied[1].position) < room:
                tied = [tied[0]._replace(position=(tied[0].position + tied[1].position) / 2)]
            for mark in tied:
                if _clearance(kept, mark.position) >= room * (1 - 1e-6):
                    bisect.insort(kept, mark)
        return kept

    def _centre(self, kept: list[Mark], field: SizeField) -> set[float]:
        """Add the lines of centred cells to `kept`, and return the lower line of each."""
        whole: set[float] = set()
        middle = (kept[0].position + kept[-1].position) / 2
        wishes = sorted(self.centres, key=lambda each: abs(each.position - middle))
        for wish in wishes:
            at, cell = wish.position, float(field.at(wish.position))
            k = bisect.bisect(kept, at, key=lambda mark: mark.position)
            if not 0 < k < len(kept) or kept[k - 1].position in whole:
                continue
            below, above = kept[k - 1].position, kept[k].position
            paired = any(abs(at + each.position - 2 * middle) <= self.rounding for each in wishes)
            if paired and below < middle < above and self.rounding < abs(at - middle) < 3 * cell:
                # Mirror images share the space between them, so that they come out alike.
                if _clearance(kept, middle) < self._room(cell):
                    continue
                below, above = (middle, above) if at > middle else (below, middle)
            width = self._centred_width((at - below, above - at), cell, wish.width)
            if width is not None:
                for position in (at + width / 2, at - width / 2):
                    if _clearance(kept, position) > self.rounding:
                        bisect.insort(kept, Mark(position, OTHER, 0, wish.label))
                whole.add(kept[bisect.bisect(kept, at, key=lambda m: m.position) - 1].position)
        return whole

    def _centred_width(self, space: tuple[float, float], cell: float, least: float) -> float | None:
        """The widest cell that leaves room for like cells, or none, up to the next lines."""
        room, near = self._room(cell), min(space)
        widest, narrowest = max(cell, least), max(room, least)
        # With 2 near / (2n + 1), n equal cells fit between it and the nearer line.
        options = [widest, *(2 * near / odd for odd in (1, 3, 5)), 2 * (near - room), narrowest]
        choices = []
        for width in options:
            rests = [side - width / 2 for side in space if abs(side - width / 2) > self.rounding]
            fits = narrowest * (1 - 1e-9) <= width <= widest * (1 + 1e-9)
            if fits and all(rest >= room * (1 - 1e-9) for rest in rests):
                beside = [rest / math.ceil(rest / cell - 1e-6) for rest in rests]
                smooth = all(width <= math.exp(self.growth.slope) * other for other in beside)
                choices.append((smooth, width))
        return max(choices)[1] if choices else None


def _clearance(kept: list[Mark], position: float) -> float:
    k = bisect.bisect(kept, position, key=lambda mark: mark.position)
    return min(abs(mark.position - position) for mark in kept[max(k - 1, 0) : k + 1])
