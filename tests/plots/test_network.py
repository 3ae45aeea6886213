import itertools
from dataclasses import replace

import matplotlib.pyplot as plt
import pytest
from matplotlib.colors import to_hex, to_rgb

import covert
from covert.plots import MODALITY_COLOURS, WARDEN_COLOURS, draw_network, modality_colour

NETWORK = covert.Scenario(
    positions=[[0, 0, 1], [9, 5, 1], [20, 0, 2]], frequency=range(1, 10)
).draw(1)
HOPS = covert.make_route([0, 1, 2], [0, 8], 1.0)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("hidden", [{}, {"node_positions": None}, {"warden_positions": None}])
def test_names_stay_plain_text(hidden):
    # As mathtext, each of these would fail to render.
    names = {"node_names": ["$\\a$", "$\\b$", "c"], "warden_names": ["$\\w$", "x"]}
    modalities = ["_hidden", *"1234567", "$\\m$"]
    ax = draw_network(
        replace(NETWORK, **names, **hidden, modality_names=modalities), {"$\\r$": HOPS}
    )
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.get_legend().get_texts()][-3:] == [
        "_hidden",
        "$\\m$",
        "$\\r$",
    ]
    assert set(names["node_names"]) <= {text.get_text() for text in ax.texts}


def test_hops_take_their_modality_colour_and_their_route_style():
    shafts = draw_network(NETWORK, [HOPS, HOPS[:1]]).patches[::2]
    drawn = [(to_hex(shaft.get_edgecolor()), shaft.get_linestyle()) for shaft in shafts]
    assert drawn == [
        (modality_colour(0), "-"),
        (modality_colour(8), "-"),
        (modality_colour(0), "--"),
    ]
    assert len({modality_colour(m) for m in range(30)}) == 30


@pytest.mark.parametrize("routes", [[0, 1, 2], 5, covert.make_route([0, 7], 0, 1.0)])
def test_what_is_not_a_route_is_refused(routes):
    with pytest.raises(ValueError, match="routes must"):
        draw_network(NETWORK, routes)


@pytest.mark.parametrize("palette", [WARDEN_COLOURS.values(), MODALITY_COLOURS[:3]])
def test_colours_differ_in_greyscale(palette):
    greys = sorted(0.3 * r + 0.59 * g + 0.11 * b for r, g, b in map(to_rgb, palette))
    assert min(b - a for a, b in itertools.pairwise(greys)) > 0.05
