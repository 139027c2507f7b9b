"""What Jupyter shows for a model and for a result."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fdtd.postproc.display.selection import ShownResult
from fdtd.postproc.plots.gallery import pictures
from fdtd.postproc.report import markup
from fdtd.postproc.report.document import frame
from fdtd.postproc.report.key_figures import key_figures
from fdtd.postproc.report.model_summary import model_facts, model_html
from fdtd.postproc.report.trust import checks
from fdtd.postproc.result import Result

if TYPE_CHECKING:
    from fdtd.simulation import Simulation


def simulation_html(simulation: Simulation) -> str:
    hint = markup.element("p", "check() shows its mesh, memory and time.")
    return markup.element("b", "Simulation") + model_html(simulation) + hint


def result_html(result: Result) -> str:
    shown_result, (rows, warnings) = ShownResult(result), checks(result)
    rows = [model_facts(result.simulation)[0], *key_figures(shown_result), *rows]
    words = markup.element("b", "Result") + markup.facts(rows) + markup.warning_list(warnings)
    return words + frame(pictures(shown_result, [], None))
