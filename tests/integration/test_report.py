"""The report, and the summaries for notebooks."""

import base64
import io
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image
from shown_models import AWKWARD, guide, monopole, scatterer, slab, solved

import fdtd
from fdtd import MHz
from fdtd.postproc.comparison import Comparison
from fdtd.postproc.plots import gallery
from fdtd.postproc.plots.charts import Chart
from fdtd.postproc.report import document, write_report

pytestmark = pytest.mark.filterwarnings("ignore::fdtd.AccuracyWarning")


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)

    def after(self, name):
        return self.texts[self.texts.index(name) + 1]


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder, result = tmp_path_factory.mktemp("report"), solved(monopole)
    result.write_touchstone(folder / "bench.s1p")
    (folder / "range.csv").write_text("theta,phi,gain_dbi\n30,45,-2\n60,45,3\n90,45,5\n")
    words = {"kind": "exact", "source": AWKWARD, "unit": AWKWARD, "tolerance": 0.1}
    comparisons = [
        Comparison(AWKWARD, [1, 2], [1, 3], x=[0, 1], x_label=AWKWARD, **words),
        Comparison("close", 1, 1.01, **words),
    ]
    measured = [folder / "bench.s1p", folder / "range.csv"]
    path = write_report(
        result, folder / "a" / "r.html", comparisons=comparisons, measured=measured, title=AWKWARD
    )
    return Page(path.read_text("utf-8"))


def test_the_page_needs_no_other_file(page):
    assert not any("href" in given or ("src" in given and tag != "img") for tag, given in page.tags)
    (policy,) = (given["content"] for _, given in page.tags if "http-equiv" in given)
    assert policy.startswith("default-src 'none'") and "script-src 'sha256-" in policy
    images = {given["alt"]: given["src"] for tag, given in page.tags if tag == "img"}
    assert {"Smith chart", "3-D pattern", "Measured pattern", AWKWARD} <= set(images)
    for description, source in images.items():
        kind, data = source.removeprefix("data:image/").split(";base64,")
        picture = Image.open(io.BytesIO(base64.b64decode(data)))
        assert picture.format.lower() == kind
        assert (picture.n_frames > 10) == description.startswith("The pulse")


def test_names_stay_text(page):
    assert "b" not in [tag for tag, _ in page.tags]
    assert AWKWARD in page.texts and f"Wire {AWKWARD!r}" in page.texts


def test_the_figures_are_those_of_the_result(page):
    result = solved(monopole)
    level, error = result.far_field(300 * MHz).peak()[2], result.gain_error(300 * MHz)
    assert page.after("Directivity").startswith(f"{level:.2f} ± ")
    assert page.after("Gain").endswith(f" ± {error:.2f} dBi")
    f = np.linspace(*result.band, 4001)
    dip = f[abs(result.s(f)[:, 0, 0]).argmin()]
    assert float(page.after("Best match").split()[3]) == pytest.approx(dip / MHz, abs=0.1)
    assert page.after("Convergence").startswith(f"Converged after {result.steps:,} steps")
    assert page.after("Resolution").startswith("At least 1")
    assert {"Power balance", "Passivity", "Mesh error"} <= set(page.texts)


def test_a_failed_comparison_shows_at_the_top(page):
    assert next(given for tag, given in page.tags if tag == "p") == {"class": "bad"}
    assert any(text.endswith("within tolerance: 1 of 2.") for text in page.texts)


def test_a_short_run_on_a_coarse_mesh_is_not_to_be_trusted(tmp_path):
    result = replace(slab(), mesh=fdtd.AutoMesh(5)).run(steps=50, threads=1, progress=False)
    text = write_report(result, tmp_path / "report.html").read_text("utf-8")
    assert "did NOT converge" in text and "The mesh is coarse" in text


def test_a_chart_brings_its_own_section_and_view(tmp_path, monkeypatch):
    def draw(ax):
        ax.plot([0, 1], [2, 3], label="a curve of my own")
        return ax

    mine = [Chart("Model", "a.png", "A", draw), Chart("Losses", "b.png", "B", draw)]
    monkeypatch.setattr(gallery, "charts", lambda *_: mine)
    monkeypatch.setattr(gallery, "_drawn", {})
    text = write_report(solved(slab), tmp_path / "report.html").read_text("utf-8")
    assert "a curve of my own" in text[text.index("<h2>Losses") : text.index("<h2>Model")]


def test_without_plotly_the_page_keeps_its_pictures_and_says_why(tmp_path, monkeypatch):
    monkeypatch.setattr(document, "_plotly", lambda: b"")
    monkeypatch.setattr(document, "_allowed", document._allowed.__wrapped__)
    text = write_report(solved(slab), tmp_path / "report.html").read_text("utf-8")
    assert "pip install plotly" in text and "<img" in text and "<script>" not in text


def test_a_measured_pattern_needs_a_far_field(tmp_path):
    (tmp_path / "a.csv").write_text("theta,dB\n0,0\n10,-1\n20,-3\n")
    with pytest.raises(fdtd.ModelError, match="no far field"):
        write_report(solved(guide), tmp_path / "report.html", measured=tmp_path / "a.csv")


def test_notebooks_show_models_without_meshing_them_and_results_with_their_figures():
    model = monopole()
    shown = Page(model._repr_html_())
    assert shown.after(f"Wire {AWKWARD!r}") == "perfect conductor, radius 500 µm"
    assert "_meshed" not in vars(model)
    assert "dB to port 1" in Page(solved(guide)._repr_html_()).after("Strongest path")
    assert "θ = 180" in Page(solved(scatterer)._repr_html_()).after("Monostatic RCS at 2.4 GHz")
