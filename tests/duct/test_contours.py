"""Contours from tables."""
import numpy as np
import pytest

from duct.cases import case


@pytest.mark.parametrize("text, keys", [
    ("x,area\n{x},{area}", {}), ("\ufeffDüse 7\r\n\r\nRadius (mm);X (cm)\r\n{mm};{cm}\r", {}),
    ("z\tD\n{x}\t{diameter}", {}),
    ("x y\n{x} {radius}", {"column": "radius"}), ("\n{x},{diameter}", {"column": "diameter"}),
    ("x,area,radius\n{x},{area},1", {"column": "area"})])
def test_a_table_gives_what_its_formula_gives(run, tmp_path, text, keys):
    header, row = text.rsplit("\n", 1)
    lines = [header]
    for x in np.linspace(3, 0, 301):
        area = 1 + 2.2 * (x - 1.5) ** 2
        radius = np.sqrt(area / np.pi)
        line = row.format(x=x, area=area, radius=radius, diameter=2 * radius, mm=1e3 * radius, cm=100 * x)
        lines.append(line.replace(".", ",") if ";" in row else line)
    (tmp_path / "ma düse.txt").write_bytes("\n".join(lines).encode("utf-16-le" if ";" in row else "utf-8"))
    summary = run("duct", case({"table": "ma düse.txt", **keys}, back_pressure=67840)).summary
    assert [summary["shock_position"], summary["exit_mach"]] == pytest.approx([2.099331, 0.143076], abs=1e-6)


def test_a_table_of_corner_points_draws_a_warning_whose_advice_works(run, tmp_path):
    (tmp_path / "cone.csv").write_text("x (mm),d (mm)\n0,40\n15,10\n20,10\n50,26\n")
    settings = case({"table": "cone.csv"}, 1.22, back_pressure=5e4)
    assert "set duct.interpolation to linear" in run("duct", settings).stderr
    straight = run("duct", settings, "-duct_interpolation", "linear")
    places = [straight.summary[key] for key in ("shock_position", "separation_position")]
    assert places == pytest.approx([0.031920, 0.023905], abs=1e-6) and "interpolation" not in straight.stderr


def test_a_bare_curve_in_millimetres_is_read_by_following_the_messages(run, tmp_path):
    (tmp_path / "curve.txt").write_text("-60\t30\t0\n-30\t30\t0\n-30\t29.99999999999998\t0\n0\t10\t0\n60\t25\t0\n")
    settings = case({"table": "curve.txt", "interpolation": "linear"}, back_pressure=0)
    assert "set duct.column" in run("duct", settings, status=2).stderr
    assert "duct.unit: mm" in run("duct", settings, "-duct_column", "radius").stderr
    summary = run("duct", settings, "-duct_column", "radius", "-duct_unit", "mm").summary
    assert summary["throat_diameter"] == pytest.approx(0.02, rel=1e-14) and summary["warnings"] == []
