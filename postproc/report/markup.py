"""Pieces of HTML. Every text passes through `escape` here, so that a name stays a name."""

import base64
from collections.abc import Iterable, Sequence
from html import escape

Facts = list[tuple[str, str]]

# Inline, since a notebook has none of the page's style sheet.
_LEFT = ' style="text-align:left;vertical-align:top"'
_MARKED = {"pass": "good", "FAIL": "bad", "finding": "doubtful"}


def element(tag: str, text: str, kind: str = "") -> str:
    attribute = f' class="{kind}"' if kind else ""
    return f"<{tag}{attribute}>{escape(text)}</{tag}>"


def facts(rows: Facts) -> str:
    lines = (
        f"<tr><th{_LEFT}>{escape(name)}</th><td{_LEFT}>{escape(value)}</td></tr>"
        for name, value in rows
    )
    return f'<table class="facts">{"".join(lines)}</table>' if rows else ""


def table(header: Sequence[str], rows: Iterable[Sequence[str]], verdicts: int | None = None) -> str:
    """`verdicts` is the column whose words are coloured."""

    def cell(text: str, column: int) -> str:
        kind = _MARKED.get(text, "") if column == verdicts else ""
        return f"<td{_LEFT}>{element('span', text, kind) if kind else escape(text)}</td>"

    head = "".join(f"<th{_LEFT}>{escape(name)}</th>" for name in header)
    body = "".join(f"<tr>{''.join(map(cell, row, range(len(row))))}</tr>" for row in rows)
    return f'<div class="wide"><table><tr>{head}</tr>{body}</table></div>' if body else ""


def warning_list(warnings: Sequence[str]) -> str:
    items = "".join(element("li", f"Warning: {warning}") for warning in warnings)
    return f'<ul class="warnings">{items}</ul>' if warnings else ""


def picture(content: bytes, description: str) -> str:
    kind = "gif" if content.startswith(b"GIF") else "png"
    source = f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
    return f'<img alt="{escape(description)}" title="{escape(description)}" src="{source}">'
