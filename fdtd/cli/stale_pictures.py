"""Removes the pictures of an earlier result, which would pass for those of the new one."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fdtd.errors import ModelError
from fdtd.postproc.record.storage import RESULT_FORMAT

# Only the names that the commands give, so that the user's own files stay.
_OF_A_RESULT = re.compile(
    r"(geometry|s_parameters|smith|impedance|impulse_response|unit_cell|gain|rcs|axial_ratio|probe"
    r"|pattern(_azimuth|_3d|_measured_\d+)?|(field|surface_currents)(_\d+)?|comparison_\d+(_\w+)?"
    r"|mode_powers|scan_reflection|element_pattern|active_reflection|losses|sar_(local|[\d.]+g)"
    r"|convergence)\.png|pulse(_\d+)?\.gif|report\.html|convergence\.csv"
)
_OF_A_CHECK = re.compile(r"mesh_([xyz]|feed|(sheet|opening)_\d+)\.png|check\.html")


@contextmanager
def replacing_result(path: Path) -> Iterator[None]:
    """However the block ends, no picture of an earlier result than the one at `path` stays."""
    before, model = _written(path), _model(path)
    used = before is not None or path.with_name("report.html").exists()
    try:
        yield
    finally:
        if used and (now := _written(path)) is not None:
            _remove(path.parent, _OF_A_RESULT, older_than=now)
            # A check since the earlier result may be of the new model.
            if before is not None and _model(path) != model:
                _remove(path.parent, _OF_A_CHECK, older_than=before)


def _remove(folder: Path, names: re.Pattern[str], older_than: int) -> None:
    for file in folder.iterdir():
        if names.fullmatch(file.name) and (_written(file) or 0) < older_than:
            with suppress(OSError):
                file.unlink()


def _written(path: Path) -> int | None:
    with suppress(OSError):
        return path.stat().st_mtime_ns
    return None


def _model(path: Path) -> bytes | None:
    with suppress(ModelError), RESULT_FORMAT.opening(path) as top:
        return top["model_json"][()].tobytes()
    return None
