"""The image files of plots."""

import io

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from scipy.ndimage import gaussian_filter

from fdtd.postproc.plots.canvas import Canvas, lay_out
from fdtd.postproc.plots.png import png
from fdtd.postproc.plots.rendering import image
from fdtd.postproc.plots.style import DPI, FIGURE_SIZE, legend_below


def plain(ax):
    ax.plot([0, 1], [-123456, 0], label="curve")
    ax.set(xlabel="x", ylabel="y", title="Two\nlines")
    ax.legend()


def with_factors(ax):
    ax.plot([0, 1e-9], [0, 1e-9])
    ax.set(
        ylabel="y", title="A title that is so long as to reach the factor above the vertical axis"
    )


def round_with_legend(ax):
    for n in range(8):
        ax.plot([0, n], [0, 1], label=f"cut {n}")
    ax.set_title("Round")
    legend_below(ax)


@pytest.mark.parametrize(
    ("draw", "projection"), [(plain, None), (with_factors, None), (round_with_legend, "polar")]
)
def test_labels_fit_as_in_matplotlibs_own_layout(draw, projection):
    def boxes(arrange):
        figure = Figure(FIGURE_SIZE, DPI, layout="constrained")
        canvas, ax = Canvas(figure), figure.add_subplot(projection=projection)
        draw(ax)
        arrange(figure)
        canvas.draw()
        parts = (
            ax,
            ax.title,
            *(each for each in (ax.xaxis.label, ax.yaxis.label) if each.get_text()),
        )
        return np.array([part.get_window_extent().extents for part in parts])

    assert boxes(lay_out) == pytest.approx(boxes(lambda figure: None), abs=7)


@pytest.mark.parametrize("projection", ["rectilinear", "polar"])
def test_rulers_and_lettering_look_as_matplotlibs_own(projection):
    def draw(ax):
        ax.set(ylim=(-1.5, 20), xlabel="Frequency (GHz)", ylabel="Impedance (Ω)", title="θ = −3°")
        ax.grid(True, alpha=0.3)
        drawn.append(ax)
        return ax

    def ink(pixels):
        return gaussian_filter(255.0 - np.asarray(pixels)[..., 0], 5)

    drawn = []
    ours = ink(Image.open(io.BytesIO(image(draw, projection))))
    assert not drawn[0].xaxis.get_visible()
    canvas = FigureCanvasAgg(Figure(FIGURE_SIZE, DPI))
    draw(canvas.figure.add_axes(drawn[0].get_position(), projection=projection))
    canvas.draw()
    theirs = ink(canvas.buffer_rgba())
    assert abs(ours - theirs).max() < 0.4 * theirs.max()


def test_a_png_holds_every_pixel():
    pixels = np.random.default_rng(0).integers(0, 256, (7, 5, 4), np.uint8)
    Image.open(io.BytesIO(png(pixels, 130))).verify()
    with Image.open(io.BytesIO(png(pixels, 130))) as picture:
        assert np.array_equal(picture, pixels[..., :3])
        assert picture.info["dpi"] == pytest.approx((130, 130), abs=0.1)


def test_nothing_of_one_plot_stays_for_the_next():
    first = image(plain)
    assert image(with_factors) != first == image(plain)


def test_a_large_picture_is_shown_the_right_way_up_with_its_thin_lines():
    pixels = np.full((1000, 1000, 3), 255, np.uint8)
    pixels[:500, :, 1:] = 0
    pixels[500:, 50::100, :2] = 0

    def draw(ax):
        ax.imshow(pixels, origin="lower")
        ax.set_axis_off()

    red, green, _ = np.array(Image.open(io.BytesIO(image(draw)))).transpose(2, 0, 1)
    assert (red[450, 416], green[450, 416]) == (255, 0)
    assert np.sum(np.diff((red[150] < 230).astype(int)) == 1) == 10
