"""The report: one page, with its pictures inside it and no scripts."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fdtd.files.atomic import check_writable, write_file
from fdtd.postproc.comparison.rows import HEADINGS, Comparison
from fdtd.postproc.display.selection import ShownResult
from fdtd.postproc.display.units import with_unit
from fdtd.postproc.plots.gallery import pictures
from fdtd.postproc.report import markup
from fdtd.postproc.report.absorption import absorption_section
from fdtd.postproc.report.key_figures import key_figures
from fdtd.postproc.report.model_summary import members_html, meshing_facts, model_facts
from fdtd.postproc.report.trust import checks
from fdtd.postproc.result import Result

if TYPE_CHECKING:
    from fdtd.postproc.measured.files import Measured

_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2329; background: white;
  max-width: 1150px; margin: 0 auto; padding: 1em 1.2em 3em; overflow-wrap: break-word }
h1 { font-size: 1.7em; margin: .4em 0 }
h2 { font-size: 1.2em; margin-top: 1.8em; border-bottom: 1px solid #c9d0d6; break-after: avoid }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: .6em 0 }
th, td { padding: .28em 1.1em .28em 0; border-bottom: 1px solid #e8ecef }
th { font-weight: 600 }
.facts th { min-width: 9em }
.wide { overflow-x: auto; font-size: .93em }
.wide table { width: 100% }
.grid { display: grid; gap: 1em 2em; align-items: start;
  grid-template-columns: repeat(auto-fill, minmax(min(430px, 100%), 1fr)) }
img { width: 100%; break-inside: avoid }
.good { color: #17692f; background: #e4f4e8 }
.doubtful, .warnings { color: #704a00; background: #fff3d6 }
.bad { color: #a31515; background: #fde7e7 }
p.good, p.doubtful, p.bad, .warnings { padding: .6em 1em; border-radius: 4px; list-style: none }
td span { padding: .1em .5em; border-radius: 4px; white-space: nowrap }
.note { color: #5b6670; font-size: .93em }
</style>
"""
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
    images: dict[str, str] = {}
    own_figures = cache(partial(key_figures, shown_result))
    for each in pictures(shown_result, comparisons, measured, meanwhile=own_figures):
        tag = markup.picture(each.content, each.description)
        images[each.section] = images.get(each.section, "") + tag
    rows, warnings = checks(result)
    figures = own_figures() or model_facts(result.simulation)
    note = markup.element("p", _MESH_NOTE, "note")
    sections = {
        "Key figures": _grid(markup.facts(figures) + images["Model"]),
        "Whether to trust the run": markup.warning_list(warnings) + markup.facts(rows) + note,
        "Where the power goes": absorption_section(shown_result),
        "Comparisons": _comparisons(comparisons) + _grid(images.get("Comparisons", "")),
        **{name: _grid(images.get(name, "")) for name in ("Ports", "Far field", "Fields")},
        "Model": markup.facts(_model(result)) + members_html(result.simulation),
        "Run": markup.facts(_run(result)),
    }
    lines = [
        _HEAD + markup.element("title", title) + "</head><body>",
        markup.element("h1", title),
        _verdict(result, warnings, comparisons),
        *(markup.element("h2", name) + body for name, body in sections.items() if body),
        "</body></html>\n",
    ]
    return write_file(path, "\n".join(lines).encode(errors="replace"))


def _grid(content: str) -> str:
    return f'<div class="grid">{content}</div>' if content else ""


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
