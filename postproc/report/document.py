"""A whole page, with the scripts that turn its pictures into views. It fetches nothing."""

import base64
import gzip
import hashlib
import os
from collections.abc import Iterable, Iterator
from functools import cache
from html import escape
from importlib.util import find_spec
from itertools import chain
from pathlib import Path

from fdtd.files.atomic import check_writable, replacing
from fdtd.postproc.plots.gallery import Picture
from fdtd.postproc.report import markup

_VIEWER = Path(__file__).with_name("viewer")
_SCRIPTS = ("data", "controls", "flat", "space", "model", "currents", "patterns", "page")
_NO_PLOTLY = "The plots are only pictures, because plotly is missing: pip install plotly"
_FRAME_HEIGHT = 600  # pixels


def write_document(
    path: str | os.PathLike[str],
    title: str,
    opening: str,
    sections: dict[str, str],
    pictures: list[Picture],
) -> Path:
    """`opening` and the `sections` are HTML; the title and the sections' headings are text.

    Each picture follows the section that it names, but the model's stands beside the first.
    """

    def body() -> Iterator[str]:
        yield f"<body>{markup.element('h1', title)}\n{opening}"
        for number, (heading, words) in enumerate(sections.items()):
            names = {heading} - {"Model"} if number else {heading, "Model"}
            own = [each for each in pictures if each.section in names]
            if words or own:
                yield "\n" + markup.element("h2", heading)
                yield f'{words}<div class="grid">' if number else f'<div class="grid">{words}'
                yield from _figures(own)
                yield "</div>"

    check_writable(path)
    with replacing(path) as file:  # piece by piece, as joining them would take longer than this
        file.writelines(_page(title, body(), [b"<script>", _plotly(), b"</script>"]))
    return Path(path)


def frame(pictures: list[Picture]) -> str:
    """For a notebook: the views one at a time, in a frame that can reach nothing outside it.

    Under the frame lies the first picture, for notebooks that are not trusted to show frames.
    """
    body = ['<body class="tabs">', *_figures(pictures)]
    page = b"".join(_page("Views", body, [_packed_plotly()])).decode()
    place = f"grid-area:1/1;height:{_FRAME_HEIGHT}px"
    picture = markup.picture(pictures[0].content, pictures[0].description)
    return (
        f'<div style="display:grid"><div style="{place};overflow:hidden">{picture}</div>'
        f'<iframe title="Views" sandbox="allow-scripts allow-downloads" srcdoc="{escape(page)}" '
        f'style="{place};width:100%;border:0;background:white;z-index:1"></iframe></div>'
    )


def read_scripts() -> None:
    """Does ahead of time the part of a document that is the same for all."""
    _allowed()


def _figures(pictures: list[Picture]) -> Iterator[str]:
    """On screen, the page's script puts each view in the place of its picture."""
    for each in pictures:
        yield "<figure>"
        yield markup.picture(each.content, each.description)
        if each.view:
            yield from ('<script type="application/json">', each.view, "</script>")
        yield "</figure>"


def _page(title: str, body: Iterable[str], library: list[bytes]) -> Iterator[bytes]:
    """The policy lets the browser run the two scripts and no other, and load nothing."""
    policy = f"default-src 'none'; img-src data: blob:; style-src 'unsafe-inline'; {_allowed()}"
    style = (_VIEWER / "style.css").read_text("utf-8")
    head = (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        f"<style>\n{style}</style>\n{markup.element('title', title)}</head>\n"
    )
    yield from (text.encode(errors="replace") for text in chain([head], body))
    if _plotly():
        yield from (*library, b"\n<script>", _viewer(), b"</script>")
    else:
        yield markup.element("p", _NO_PLOTLY, "note").encode()
    yield b"</body></html>\n"


@cache
def _allowed() -> str:
    digests = (base64.b64encode(hashlib.sha256(each).digest()) for each in (_plotly(), _viewer()))
    return "script-src " + " ".join(f"'sha256-{digest.decode()}'" for digest in digests)


@cache
def _viewer() -> bytes:
    sources = "\n".join((_VIEWER / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
    return f'"use strict";\n{sources}'.encode()


@cache
def _plotly() -> bytes:
    """plotly.js with its licence's notice, from the Python package, which is not imported."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        return b""
    script = (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_bytes()
    # A browser changes the ends of lines before it takes the digest.
    return script.replace(b"\r\n", b"\n") if b"\r" in script else script


@cache
def _packed_plotly() -> bytes:
    """Less than half the size, since a notebook stores it with every output."""
    packed = base64.b64encode(gzip.compress(_plotly(), 6, mtime=0))
    return b'<script type="application/gzip" id="plotly">%b</script>' % packed
