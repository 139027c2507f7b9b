"""The result file. docs/results.md describes it."""

from fdtd.files.hdf5 import Format
from fdtd.postproc.record import absorption, layout, network, recording, scan, terminals
from fdtd.postproc.signals import tail

RESULT_FORMAT = Format[recording.RunData](
    name="fdtd-antenna result",
    version=2,
    classes=(
        recording.RunData,
        recording.RunInfo,
        recording.RunOutcome,
        recording.MeshEstimate,
        recording.Recording,
        recording.Convergence,
        tail.PredictedTail,
        tail.TaperedTail,
        *(
            member
            for module in (absorption, layout, network, scan, terminals)
            for member in vars(module).values()
            if isinstance(member, type) and member.__module__ == module.__name__
        ),
    ),
    remedy="Copy it again from where it was made, or run the simulation again.",
    stored_names={
        "PredictedTail": "PredictedEnding",
        "TaperedTail": "TaperedEnding",
        "tail": "ending",
    },
)
