"""The report: one page, which holds all that it needs."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fdtd.files.atomic import check_writable
from fdtd.postproc.comparison.rows import HEADINGS, Comparison
from fdtd.postproc.display.selection import ShownResult
from fdtd.postproc.display.units import with_unit
from fdtd.postproc.plots.gallery import pictures
from fdtd.postproc.report import markup
from fdtd.postproc.report.absorption import absorption_section
from fdtd.postproc.report.document import read_scripts, write_document
from fdtd.postproc.report.key_figures import key_figures
from fdtd.postproc.report.model_summary import members_html, meshing_facts, model_facts
from fdtd.postproc.report.trust import checks
from fdtd.postproc.result import Result

if TYPE_CHECKING:
    from fdtd.postproc.measured.files import Measured

_MESH_NOTE = (
    "Only the mesh error says how accurate the result is. An error at a fixed frequency includes "
    "the shift of any resonance nearby, so it can far exceed that of the resonance's own values."
)


def write_report(
    result: Result,
    path: str | os.PathLike[str],
    *,
    comparisons: Iterable[Comparison] = (),
    measured: Measured | None = None,
    title: str = "Simulation report",
) -> Path:
    """Write the model, key figures, plots, comparisons, and whether to trust the run.

    `measured` is a Touchstone file, a pattern in CSV or a scikit-rf Network, or a list of them.
    """
    check_writable(path)
    shown_result, comparisons = ShownResult(result), list(comparisons)
    own_figures = cache(partial(key_figures, shown_result))

    def meanwhile() -> None:
        own_figures()
        read_scripts()

    found = pictures(shown_result, comparisons, measured, meanwhile)
    rows, warnings = checks(result)
    figures = own_figures() or model_facts(result.simulation)
    note = markup.element("p", _MESH_NOTE, "note")
    # By heading, in order. Each gets the pictures of its `Chart.section`, and is left out if empty.
    sections = {
        "Key figures": markup.facts(figures),
        "Whether to trust the run": markup.warning_list(warnings) + markup.facts(rows) + note,
        "Where the power goes": absorption_section(shown_result),
        "Comparisons": _comparisons(comparisons),
        "Ports": "",
        "Far field": "",
        "Fields": "",
    }
    closing = {
        "Model": markup.facts(_model(result)) + members_html(result.simulation),
        "Run": markup.facts(_run(result)),
    }
    sections |= {each.section: "" for each in found if each.section not in sections | closing}
    verdict = _verdict(result, warnings, comparisons)
    return write_document(path, title, verdict, sections | closing, found)


def _verdict(result: Result, warnings: list[str], comparisons: list[Comparison]) -> str:
    words = ["The run converged." if result.converged else "The run did NOT converge."]
    count = len(warnings)
    words.append(f"Read the {count} warnings below." if count > 1 else "Read the warning below.")
    if not warnings:
        words[-1] = "Its checks raised no warning."
    verdicts = [each.verdict for each in comparisons if each.verdict != "reported"]
    if verdicts:
        words.append(f"Comparisons within tolerance: {verdicts.count('pass')} of {len(verdicts)}.")
    failed = not result.converged or "FAIL" in verdicts
    kind = "bad" if failed else "doubtful" if warnings or "finding" in verdicts else "good"
    return markup.element("p", " ".join(words), kind)


def _comparisons(comparisons: list[Comparison]) -> str:
    rows = [each.cells() for each in comparisons]
    findings = dict.fromkeys(each.finding for each in comparisons if each.verdict == "finding")
    notes = "".join(markup.element("p", f"Finding: {text}", "note") for text in findings)
    return markup.table(HEADINGS, rows, HEADINGS.index("Verdict")) + notes


def _model(result: Result) -> markup.Facts:
    mesh = result.layout.mesh
    widths = np.concatenate([np.diff(lines) for lines in mesh])
    counts = " × ".join(str(len(lines) - 1) for lines in mesh)
    sizes = with_unit([widths.min(), widths.max()], "m", 3, " to ")
    rows = [
        *model_facts(result.simulation),
        ("Domain", with_unit(np.ptp(result._domain, axis=0), "m")),
        ("Mesh", f"{counts} cells of {sizes}; {result.layout.cells:,} stepped"),
        *meshing_facts(result.layout),
    ]
    given = [
        f"{name} = {value:.6g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in result.parameters.items()
    ]
    return [*rows, ("Parameters (SI)", ", ".join(given))] if given else rows


def _run(result: Result) -> markup.Facts:
    info = result.info
    return [
        ("Effort", result.summary().partition("\n")[0]),
        ("Steps", f"{result.steps:,} of {with_unit(result.layout.dt, 's')}, in {info.precision}"),
        ("Started", f"{info.started} on {info.host}"),
        ("Program", f"fdtd-antenna {info.version}"),
    ]
