"""The stop rule: the outputs from a clearly shorter record agree with those from the whole.

docs/stopping.md explains it. Nothing here depends on the clock, so a run always stops at the same
step.
"""

import math

import numpy as np

from fdtd.postproc.record.frequency_axis import model_frequency, stepped_frequency
from fdtd.postproc.record.layout import MovieLayout
from fdtd.postproc.record.recording import Convergence, to_phasors
from fdtd.postproc.signals import prediction
from fdtd.postproc.signals.tail import PredictedTail, Tail, TaperedTail, completed_sum
from fdtd.run.outputs import OutputChanges
from fdtd.run.plan import Plan
from fdtd.run.recorder import ring_depth
from fdtd.run.settings import Settings
from fdtd.run.trial_frequencies import TrialFrequencies

_CUTOFF_MARGIN = 0.02
_LEAST_RING_DOWN = 16  # samples
_HELD_BACK = 1 / 5  # of the ring-down
_UNFITTED = 1 / 8  # of the ring-down: its start holds pulses under way rather than modes
_ORDER = 3 / 4  # of the fitted samples; the many channels make up for the few windows
_LATE = 1 / 3  # of the ring-down: after it a weak tone stands out best
_SAME_TONE = 0.06  # of what the record resolves
_SHARED = 8  # the two fits have most samples in common, and differ by less than they err
_TAPERED = 1 / 3  # of the ring-down
_WORST_PREDICTION = 0.5  # error on the held-back samples, relative to them
_MOST_GROWTH = 1.5  # of the predicted signals over their peak so far; beats explain that much
_MEMORY = 2  # radians: a fitted material's slowest pole lies at half the lowest frequency
_SLOWEST_DECAY = 0.95  # assumed of the change from one held-back stretch to the next
# On the peak of a resonance the tolerance applies as if its Q were at most the first of these,
# which places it to a part in a million. The peak as it is, up to the second, gets some slack.
_PLAIN_Q, _SHARPEST_Q, _PEAK_SLACK = 1e3, 1e6, 5


def _cutoff_margin(band: tuple[float, float], cutoffs: np.ndarray) -> float:
    """How near to a cutoff need not converge: 2%, or less, so that half of the band is judged."""
    distance = np.min(abs(np.linspace(*band, 1001)[:, None] / cutoffs - 1), axis=1, initial=1)
    return min(_CUTOFF_MARGIN, float(np.median(distance)))


class StopRule:
    """Judges the record of one excitation. A `series` is (samples, watched channels)."""

    def __init__(self, plan: Plan, run: int, settings: Settings) -> None:
        layout, drive_steps = plan.layout, plan.drives[run].steps
        self._plan, self._settings = plan, settings
        self._outputs = OutputChanges(plan, layout.excitations[run])
        self._interval = plan.stride * layout.dt
        self._depth = ring_depth(plan) or math.inf
        self.ring_down = -(-drive_steps // plan.stride) + 1
        crossing = -(-plan.crossing_steps // plan.stride)
        self._earliest = self.ring_down + max(_LEAST_RING_DOWN, crossing)
        frames = [m.frames + 1 for m in layout.monitors if isinstance(m, MovieLayout)]
        self.first_check = max([self._earliest, *frames])
        self._margin = _cutoff_margin(layout.band, layout.cutoffs)
        undamped = layout.lossless and not layout.open and not layout.terminals
        self._sharpest_q = _PLAIN_Q if undamped else _SHARPEST_Q

    def assess(self, series: np.ndarray) -> Convergence:
        """The better of the two tails."""
        if len(series) < self.ring_down + _LEAST_RING_DOWN:
            band = np.array(self._plan.layout.band)
            return Convergence(False, TaperedTail(0), band, np.full(2, np.inf), math.inf)
        held_back = math.ceil(_HELD_BACK * (len(series) - self.ring_down))
        with np.errstate(all="ignore"):  # a failed fit shows as an infinite error
            predicted = self._predicted(series, held_back) if self._settings.extrapolate else None
            if predicted and predicted.converged:
                return predicted
            tapered = self._tapered(series, held_back)
            if tapered.converged:
                weighted = series * self._outputs.weights(series)
                fits = self._fit(weighted, _LATE), self._fit(weighted[:-held_back], _LATE)
                tapered = self._with_lasting_tones(series, tapered, *fits)
        return predicted if predicted and predicted.worst < tapered.worst else tapered

    def next_check(self, series: np.ndarray, worst: float) -> int:
        """Soon when stepping is dear or the end is near, later when checking is dear."""
        count, channels = series.shape
        order = self._order(count)
        # In cell updates, of which a core does about one a nanosecond.
        check = 2e6 + 200 * count * channels + order**2 * (channels + 30 + order / 20)
        affordable = 30 * check / (self._plan.layout.cells * self._plan.stride)
        decades = math.log10(min(max(worst / self._settings.tolerance, 1), 1e3))
        gap = min(max(affordable, count * (0.02 + 0.04 * decades)), count / 5)
        return count + math.ceil(gap)

    def _predicted(self, series: np.ndarray, held_back: int) -> Convergence | None:
        weighted = series * self._outputs.weights(series)
        shorter = self._fit(weighted[:-held_back])
        miss = prediction.predict(shorter.predictor, weighted[:-held_back], held_back)
        miss -= weighted[-held_back:]
        if not np.linalg.norm(miss) <= _WORST_PREDICTION * np.linalg.norm(weighted[-held_back:]):
            return None
        whole = self._fit(weighted)
        records: list[tuple[np.ndarray, Tail]] = [(series, whole), (series[:-held_back], shorter)]
        # A sharp resonance could hide between the points of the grid.
        peaks = self._sharp_poles(whole, len(series)).real
        frequency, (change,) = self._changes(records, peaks, _PLAIN_Q)
        verdict = self._verdict(series, whole, frequency, change)
        if not verdict.converged:
            return verdict
        # An unstable model can be predicted very well too. Stepping on will show it up.
        future = prediction.predict(whole.predictor, weighted, 2 * len(weighted))
        if not np.max(abs(future)) <= _MOST_GROWTH * np.max(abs(weighted[self.ring_down :])):
            return None
        _, (on_peaks,) = self._changes(records, peaks, self._sharpest_q)
        verdict = self._with_peaks(verdict, frequency, on_peaks)
        return self._with_lasting_tones(series, verdict, whole, shorter)

    def _tapered(self, series: np.ndarray, held_back: int) -> Convergence:
        counts = [len(series) - held_back * n for n in range(3)]
        records: list[tuple[np.ndarray, Tail]] = [(series[:n], self._taper(n)) for n in counts]
        frequency, (last, before) = self._changes(records, np.zeros(0), _SHARPEST_Q)
        # What is still to come, if the changes go on shrinking as they did.
        judged = self._judged(frequency)
        decay = last[judged].max(initial=0) / before[judged].max(initial=1e-300)
        decay = min(_SLOWEST_DECAY, decay)
        return self._verdict(series, records[0][1], frequency, last * max(1, decay / (1 - decay)))

    def _with_lasting_tones(
        self, series: np.ndarray, verdict: Convergence, whole: PredictedTail, shorter: PredictedTail
    ) -> Convergence:
        """A weak tone that has not decayed adds up to a peak, which is higher the longer it lasts.

        It is real if two fits agree on its frequency. It may last as long as their difference
        allows, so the run goes on until its decay is known, or its peak cannot matter.
        """
        count = len(series)
        poles, others = self._sharp_poles(whole, count), self._sharp_poles(shorter, count)
        doubt = np.min(abs(poles[:, None] - others), axis=1, initial=np.inf)
        real = doubt * self._interval * count < _SAME_TONE
        if verdict.tail is whole:  # which has the peaks whose decay is known, and has judged them
            real &= _SHARED * doubt > poles.imag / 2
        if not real.any():
            return verdict
        poles, doubt = poles[real], doubt[real]
        fade = verdict.tail if isinstance(verdict.tail, TaperedTail) else self._taper(count)
        records: list[tuple[np.ndarray, Tail]] = [(series, fade), (series, whole)]
        frequency, (change,) = self._changes(records, poles.real, self._sharpest_q, sentinels=False)
        at = np.searchsorted(frequency, poles.real)
        least = sum(self._plan.layout.band) / 4 / self._sharpest_q  # half the width of a peak
        widths = abs(poles.imag + least), np.maximum(poles.imag - _SHARED * doubt, 0) + least
        unseen = np.zeros(len(frequency))
        unseen[at] = change[at] * abs(widths[0] / widths[1] - (fade is not verdict.tail))
        return self._with_peaks(verdict, frequency, unseen)

    def _with_peaks(
        self, verdict: Convergence, frequency: np.ndarray, on_peaks: np.ndarray
    ) -> Convergence:
        """With an error that has some slack, since it holds only on the very top of a peak."""
        both = np.union1d(frequency, verdict.frequencies)
        earlier = np.interp(both, verdict.frequencies, verdict.error)
        on_peaks = np.interp(both, frequency, on_peaks)
        worst = max(verdict.worst, on_peaks[self._judged(both)].max(initial=0) / _PEAK_SLACK)
        converged = bool(worst <= self._settings.tolerance)
        return Convergence(converged, verdict.tail, both, np.maximum(earlier, on_peaks), worst)

    def _sharp_poles(self, tail: PredictedTail, count: int) -> np.ndarray:
        """In hertz, those that a record of so many samples does not resolve."""
        band, warp = np.array(self._plan.layout.band), self._plan.layout.warp
        lo, hi = stepped_frequency(band, warp) * self._interval
        poles = prediction.sharp_poles(tail.predictor, lo, hi, 0.5 / count)
        return model_frequency(poles / self._interval, warp)

    def _taper(self, count: int) -> TaperedTail:
        return TaperedTail(int(min(_TAPERED * (count - self.ring_down), self._depth)))

    def _order(self, count: int, unfitted: float = _UNFITTED) -> int:
        fitted = (1 - unfitted) * (count - self.ring_down)
        return int(min(_ORDER * fitted, self._depth, prediction.MAX_ORDER))

    def _fit(self, weighted: np.ndarray, unfitted: float = _UNFITTED) -> PredictedTail:
        first = self.ring_down + int(unfitted * (len(weighted) - self.ring_down))
        order = self._order(len(weighted), unfitted)
        return PredictedTail(prediction.fit_predictor(weighted[first:], order))

    def _changes(
        self,
        records: list[tuple[np.ndarray, Tail]],
        extra: np.ndarray,
        quality: float,
        sentinels: bool = True,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The frequencies, and how much the outputs change from each record to the next."""
        frequency, phasors = self._spectra(records, extra, quality)
        return frequency, self._outputs.differences(frequency, phasors, sentinels)

    def _unseen_loss(self, series: np.ndarray, tail: Tail, frequency: np.ndarray) -> np.ndarray:
        """A loss relaxes over a radian or two of its frequency. Both fits of a shorter record can
        miss that alike, so there S is in doubt by as much as the loss takes from it."""
        hertz, (phasors,) = self._spectra([(series, tail)], np.zeros(0), _SHARPEST_Q)
        doubt = np.interp(frequency, hertz, abs(self._outputs.absorbed(hertz, phasors)) / 2)
        return np.where(2 * np.pi * frequency * self._interval * len(series) < _MEMORY, doubt, 0)

    def _spectra(
        self, records: list[tuple[np.ndarray, Tail]], extra: np.ndarray, quality: float
    ) -> tuple[np.ndarray, np.ndarray]:
        layout, outputs = self._plan.layout, self._outputs
        margins = np.outer(layout.cutoffs, [1 - self._margin, 1 + self._margin]).ravel()
        margins = margins[(margins > layout.band[0]) & (margins < layout.band[1])]
        extra = np.concatenate([extra, margins, outputs.monitor_frequencies])
        damping = np.pi * sum(layout.band) / 2 / quality
        trial = TrialFrequencies(
            layout.band, self._interval, len(records[0][0]), extra, damping, layout.warp
        )
        sums = np.array([completed_sum(*record, trial.transform) for record in records])
        phasors = to_phasors(sums, trial.hertz, outputs.magnetic, layout, self._plan.stride)
        return trial.hertz, phasors

    def _judged(self, frequency: np.ndarray) -> np.ndarray:
        cutoffs = self._plan.layout.cutoffs
        near = abs(frequency[:, None] - cutoffs) < self._margin * (1 - 1e-9) * cutoffs
        return ~near.any(axis=1)

    def _verdict(
        self, series: np.ndarray, tail: Tail, frequency: np.ndarray, error: np.ndarray
    ) -> Convergence:
        if self._plan.layout.small_radius and not self._plan.layout.lossless:
            error = np.maximum(error, self._unseen_loss(series, tail, frequency))
        if len(series) < self._earliest:  # a wave may be under way that nothing has seen yet
            error = np.full(len(frequency), np.inf)
        worst = float(error[self._judged(frequency)].max(initial=0))
        return Convergence(worst <= self._settings.tolerance, tail, frequency, error, worst)
