"""The views of the report, of `check` and of a notebook, as a user works them in Chromium."""

import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

import fdtd
from fdtd import PEC, GHz, mm
from fdtd.postproc.comparison import Comparison
from fdtd.postproc.report import write_report

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
pytestmark = [
    pytest.mark.skipif(CHROMIUM is None, reason="chromium is not on PATH"),
    pytest.mark.filterwarnings("ignore::fdtd.AccuracyWarning"),
]

FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --enable-unsafe-swiftshader"
)
# Markup to HTML, to plotly's labels and templates, and to mathematics.
NAME = "<b>a</b><br>&lt;%{x}$y$</script><!--"
LOW, HIGH = 9 * GHz, 10 * GHz
NO_WEBGL = """
    const usual = HTMLCanvasElement.prototype.getContext;
    HTMLCanvasElement.prototype.getContext = function (kind, options) {
        return kind == "2d" ? usual.call(this, kind, options) : null;
    };
"""
PATIENCE = 30_000  # ms, for a busy machine


@pytest.fixture(scope="module")
def model():
    """A plate that is fed off both its axes, so that no two polarisations are alike."""
    return fdtd.Simulation(
        band=(8 * GHz, 12 * GHz),
        objects=[fdtd.Box((-3 * mm, -3 * mm, 3 * mm), (9 * mm, 6 * mm, 3 * mm), PEC, name=NAME)],
        ports=[fdtd.LumpedPort((0, 0, 0), (0, 0, 3 * mm), name=NAME)],
        monitors=[
            fdtd.FarField([LOW, HIGH]),
            fdtd.SurfaceCurrent([LOW, HIGH]),
            fdtd.FieldPlane([LOW, HIGH], "y"),
        ],
        boundaries=fdtd.Boundaries(z_min="pec"),
        mesh=fdtd.AutoMesh(10),
    )


@pytest.fixture(scope="module")
def result(model):
    return model.run(threads=1, progress=False)


@pytest.fixture(scope="module")
def report(result, tmp_path_factory):
    words = {"kind": "exact", "source": NAME, "unit": NAME, "x_label": NAME}
    compared = Comparison(NAME, [1, 2], [1, 3], x=[0, 1], **words)
    path = tmp_path_factory.mktemp("browser") / "report.html"
    return write_report(result, path, comparisons=[compared], title=NAME)


@pytest.fixture(scope="module")
def tab(report):
    """One for all the tests, as it is slow to start. Its `faults` are its errors and fetches."""
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS.split())
        page = browser.new_page(viewport={"width": 480, "height": 560}, offline=True)
        page.set_default_timeout(PATIENCE)
        page.faults, own = [], (report.parent.as_uri(), "data:", "blob:")
        page.on("pageerror", lambda error: page.faults.append(error))
        page.on("console", lambda line: line.type == "error" and page.faults.append(line.text))
        page.on("request", lambda it: it.url.startswith(own) or page.faults.append(it.url))
        yield page


@pytest.fixture
def page(tab, report):
    if tab.url != report.as_uri():
        tab.goto(report.as_uri())
    yield tab
    assert tab.faults == []


def view(page, description):
    figure = page.locator("figure").filter(has=page.get_by_alt_text(description, exact=True))
    figure.evaluate("figure => figure.scrollIntoView()")
    return drawn(figure)


def drawn(figure):
    expect(figure).to_have_attribute("data-state", "drawn")
    return figure


def of_plot(figure, expression):
    return drawn(figure).locator(".plot").evaluate(f"plot => {expression}")


def point_at(figure, across=0.5, down=0.45):
    box = drawn(figure).locator(".plot").bounding_box()
    place = box["x"] + across * box["width"], box["y"] + down * box["height"]
    figure.page.mouse.move(*place)
    return place


def reading(figure, *where):
    """What appears under the cursor."""
    x, y = point_at(figure, *where)
    for attempt in range(PATIENCE // 100):  # a 3-D view answers only once it has drawn a frame
        figure.page.mouse.move(x + attempt % 2, y)
        figure.page.wait_for_timeout(100)
        if lines := figure.locator(".hovertext text, .hoverlayer .legend text").all_text_contents():
            return " ".join(lines)
    pytest.fail("Nothing appears under the cursor.")


def numbers(text):
    return [float(each) for each in re.findall(r"(?<![\w.])-?\d[\d.e+-]*", text.replace("−", "-"))]


def test_the_model_turns_and_shows_its_mesh_and_hides_its_parts(page, result):
    figure = view(page, "The model")
    assert NAME in reading(figure)
    before, (x, y) = of_plot(figure, "plot.layout.scene.camera.eye"), point_at(figure)
    page.mouse.down()
    page.mouse.move(x + 30, y, steps=2)
    page.wait_for_function(
        "x => document.querySelector('.plot')._fullLayout.scene._scene.getCamera().eye.x < x - 1",
        arg=before["x"],
    )
    page.mouse.up()
    figure.get_by_label(f"Box {NAME!r}").uncheck()
    figure.get_by_label("Mesh", exact=True).select_option("Mesh normal to z")
    solids = of_plot(figure, "plot.data.filter(t => t.type == 'mesh3d').map(t => t.visible)")
    assert solids == [False, True]  # the plate, and the ground
    assert of_plot(figure, "plot.layout.scene.camera.eye.x") < before["x"] - 1
    lines = of_plot(figure, "plot.data.at(-1).x.filter(x => x !== null)")
    assert np.unique(lines) * mm == pytest.approx(result.layout.mesh[0])
    expect(figure.locator("output")).to_have_text("z = 3 mm")


def test_names_stay_text_in_titles_legends_and_readings(page):
    figure = view(page, NAME)
    assert NAME in reading(figure)
    for place in (".infolayer .legendtext >> nth=1", ".xtitle", ".ytitle"):
        assert figure.locator(place).text_content() == NAME
    assert figure.locator("h3").text_content().startswith(NAME)
    assert page.title() == NAME and page.locator("b").count() == 0


def test_curves_read_as_the_result(page, result):
    f, level, low, high = numbers(reading(view(page, "S-parameters")))
    size, error = abs(result.s(f * GHz)[0, 0]), result.mesh_error(f * GHz)[0, 0]
    expected = 20 * np.log10([size, size - error, size + error])
    assert [level, low, high] == pytest.approx(expected, rel=1e-3)
    smith = of_plot(view(page, "Smith chart"), "plot.data.find(t => t.name == 'S11').text[200]")
    f, resistance, reactance, _ = numbers(smith)
    assert resistance + 1j * reactance == pytest.approx(result.impedance(f * GHz), rel=1e-4)


def test_cuts_follow_the_frequency_the_quantity_and_the_polarization(page, result):
    figure, pattern = view(page, "Pattern against θ"), result.far_field(LOW)
    figure.get_by_label("Frequency").fill("0")
    figure.get_by_label("Quantity").select_option("Realized gain")
    figure.get_by_label("Cut").select_option("φ = 45°, 135°")
    pairs = {1: ("theta", "phi"), 2: ("rhcp", "lhcp"), 3: ("x", "y"), 0: (None,)}
    for option, parts in pairs.items():
        figure.get_by_label("Polarization").select_option(index=option)
        texts = of_plot(figure, "plot.data.map(trace => trace.text[140])")
        expected = [pattern.realized_gain_dbi(-40, phi, p) for phi in (45, 135) for p in parts]
        assert [numbers(text)[-1] for text in texts] == pytest.approx(expected, abs=0.02)
    expect(figure.locator("h3")).to_have_text("Realized gain (dBi) at 9 GHz, against θ")


def test_the_frequency_is_chosen_for_the_whole_page(page, result):
    view(page, "Pattern against θ").get_by_label("Frequency").fill("1")
    view(page, "Pattern against θ").get_by_label("Frequency").fill("0")
    theta, phi, level = numbers(reading(view(page, "3-D pattern")).replace("°", "° "))
    assert level == pytest.approx(result.far_field(LOW).gain_dbi(theta, phi), abs=0.02)

    figure = view(page, "Electric field")
    figure.get_by_label("Component").select_option("|Hy|")
    x, z, size = numbers(reading(figure).replace("z (", " z (").replace("|H", " |H"))
    field = result.fields(LOW)
    i, k = abs(field.x - x * mm).argmin(), abs(field.z - z * mm).argmin()
    assert size == pytest.approx(abs(field.magnetic[i, 0, k, 1]), rel=0.01)

    shown = of_plot(view(page, "Surface current"), "plot.data.find(t => t.intensity).customdata")
    sizes = np.linalg.norm(result.surface_currents(LOW).density, axis=1)
    assert shown[::4] == pytest.approx(sizes, rel=1e-3)


def test_on_paper_every_view_is_its_picture(page):
    figure = view(page, "S-parameters")
    assert figure.locator(".plot").is_visible() and not figure.locator("img").is_visible()
    page.emulate_media(media="print")
    assert page.locator("figure > img:visible").count() == page.locator("figure").count()
    assert page.locator(".view:visible").count() == 0
    page.emulate_media(media="screen")


def test_a_notebook_shows_the_views_of_a_check_even_without_webgl(tab, model, report):
    path = report.with_name("notebook.html")
    path.write_text(f"<meta charset=utf-8>{model.check()._repr_html_()}", "utf-8")
    tab.add_init_script(NO_WEBGL)
    tab.goto(path.as_uri())
    tab.locator("iframe").evaluate("frame => frame.scrollIntoView()")
    frame = tab.frame_locator("iframe")
    expect(frame.get_by_text("use a browser with WebGL")).to_be_visible()
    expect(frame.get_by_alt_text("The model")).to_be_visible()
    frame.get_by_text("Mesh: z").click()
    figure = drawn(frame.locator("figure:visible"))
    assert figure.locator("h3").text_content() == "The mesh at z = 3 mm"
    assert "metal as meshed" in figure.locator(".legendtext").all_text_contents()
    assert tab.faults == []
