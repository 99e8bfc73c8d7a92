"""The plots along the walls of the incompressible solver's shipped cases."""
import numpy as np
import pytest

from report.page import numbers, pictures


def test_the_steps_bubble_shows_where_it_is_on_the_upper_wall(run):
    result = run("incompressible", "step", "-degree", 6)
    picture = pictures(result)["Shear on the walls along x"]
    (roof,) = picture.curve(picture.legend().index("ymax"))
    backflow = roof[roof[:, 1] < 0, 0]
    assert (backflow.min(), backflow.max()) == pytest.approx((4.85, 10.48), abs=0.15)  # Gartling (1990)


def test_separate_walls_are_not_joined_and_a_scan_plots_the_drag(run):
    result = run("incompressible", "cylinder", "-scan_key", "degree", "-scan_values", "4,6")
    shown = pictures(result)
    picture = shown["Shear on the walls along x"]
    walls = picture.curve(picture.legend().index("walls"))
    assert len(walls) == 2 and not picture.text("note")
    for wall in walls:
        assert len(set(np.sign(np.diff(wall[:, 0]).round(3))) - {0}) == 1 and np.ptp(wall[:, 0]) > 2.19
        assert wall[wall[:, 0].argmin(), 1] == pytest.approx(1e-3 * 4 * 0.3 / 0.41, rel=0.03)  # of the parabola
    drag = result.table("scan.csv")["boundaries.cylinder.force.0"]
    assert shown["cylinder: force x"].curve()[0][:, 1] == pytest.approx(drag, abs=0.01 * np.ptp(drag))
    assert "cylinder: force x" in result.report.split("<details>")[0] and "At the last value" in result.stdout


def test_a_corners_peak_does_not_flatten_a_walls_plot(run):
    result = run("incompressible", "cavity")
    picture, table = pictures(result)["Shear on the walls along y"], result.table("boundary_xmax.csv")
    (drawn,) = picture.curve(picture.legend().index("xmax"))
    peak = np.abs(table["shear_stress"]).max()
    assert np.ptp(drawn[:, 1]) < peak / 2
    assert np.abs(numbers(picture.text("note"))).max() == pytest.approx(peak, rel=1e-3)
    middle = np.abs(table["y"] - 0.7).argmin()
    shown = drawn[np.abs(drawn[:, 0] - table["y"][middle]).argmin(), 1]
    assert abs(shown) == pytest.approx(abs(table["shear_stress"][middle]), rel=0.02)
