import sys
from dataclasses import replace

import pytest

from lockroute import InputError
from tests.report.days import one_van_each, solved
from tests.shifts import tiny


@pytest.fixture
def pyplot():
    pytest.importorskip("matplotlib").use("agg")
    from matplotlib import pyplot

    yield pyplot
    pyplot.close("all")


def test_routes_are_drawn_in_kilometres(pyplot, monday):
    ax = monday.plot_routes()
    (route,) = (line for line in ax.lines if line.get_linestyle() == "-")
    assert route.get_xydata().ravel() == pytest.approx([0, 5.56, 5.65, 5.56], abs=0.01)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["van-1"]


def test_depots_are_named_and_trips_have_their_own_markers(pyplot, tuesday):
    ax = tuesday.plot_routes()
    assert [text.get_text() for text in ax.texts] == ["depot", "North Hub"]
    assert [line.get_marker() for line in ax.lines if line.get_linestyle() == "-"] == [*"osos"]
    assert sum(line.get_linestyle() == "--" for line in ax.lines) == 4 + 2


def test_convergence_ends_at_the_cost_above_the_bound(pyplot, monday):
    _, ax = pyplot.subplots()
    assert replace(monday, plan=replace(monday.plan, lower_bound=30)).plot_convergence(ax) is ax
    costs, bound = (list(line.get_ydata()) for line in ax.lines)
    assert costs == [moment.cost for moment in monday.convergence]
    assert (costs[-1], bound) == (37, [30, 30])


def test_names_are_drawn_as_they_are(pyplot):
    names = ["$\\nonsense{$", "_hidden"]
    result = solved(one_van_each(names))
    ax = result.plot_routes()
    ax.figure.canvas.draw()  # Raises if a name is read as mathematics.
    assert {text.get_text() for text in ax.get_legend().get_texts()} == {f"{x}-1" for x in names}


def test_routes_need_coordinates():
    with pytest.raises(InputError, match="no coordinates"):
        solved(tiny()).plot_routes()


def test_without_matplotlib_the_error_says_what_to_install(monday, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    for plot in monday.plot_routes, monday.plot_convergence:
        with pytest.raises(ImportError, match="`plots` extra: pip install matplotlib"):
            plot()


def test_homes_and_shops_have_signs_and_unvisited_homes_are_dots(pyplot, wednesday):
    ax = wednesday.plot_routes()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["van-1", "home", "shop"]
    points = [(x.get_marker(), len(x.get_xdata())) for x in ax.lines if x.get_linestyle() == "None"]
    assert {(".", 3), ("o", 1)} <= {each for each in points if isinstance(each[0], str)}
