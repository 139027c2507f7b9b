"""The steps that a run will take."""

from fdtd.run.convergence import StopRule
from fdtd.run.plan import Plan
from fdtd.run.settings import Settings

# Cell-steps a second on one core of a recent server, in float32. `fdtd bench` measures it.
NOMINAL_RATE = 4e8
# How long a model rings is known only once it has run. Most stop within this many of the least.
_RINGING, _RINGING_AT_CUTOFF = 4, 12
_LEAST_PHASES, _USUAL_PHASES = 3, 12  # of a scanned unit cell


def steps(plan: Plan, settings: Settings) -> tuple[int, int]:
    """Over all excitations: before which no run is judged, and within which most converge."""
    samples = (StopRule(plan, run, settings).first_check - 1 for run in range(len(plan.drives)))
    least, (lo, hi), cutoffs = sum(samples) * plan.stride, plan.layout.band, plan.layout.cutoffs
    if (scan := plan.layout.scan) and scan.sines.any():  # this is the plan of one phase
        return _LEAST_PHASES * least, _USUAL_PHASES * _RINGING * least
    return least, least * (_RINGING_AT_CUTOFF if any((cutoffs > lo) & (cutoffs < hi)) else _RINGING)
