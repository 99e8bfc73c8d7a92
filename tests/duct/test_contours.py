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


@pytest.mark.parametrize("area, place", [
    ("x < 0.9998 ? 1 : 3", "0.9998"), ("x < 1 ? 1 + x : 6", "1"), ("x < 1e-4 ? 1 : 3", "0.0001"),
    ("x > 0.50002 && x < 0.50004 ? 0.5 : 1", "0.50002"), ("abs(x - 0.5) < 1e-4 ? 0.5 : 1", "0.4999")])
def test_a_jump_is_refused_wherever_it_lies(run, area, place):
    refused = run("duct", case({"to": 1, "area": area}, back_pressure=0), status=2)
    assert f"at x = {place}; the flow past" in refused.stderr


@pytest.mark.parametrize("duct", [{"table": "step.csv", "interpolation": "linear"},
                                  {"to": 1, "area": "x > 0 ? 1 + x : 9"}])
def test_a_step_in_a_table_or_a_contraction_at_an_end_draws_a_warning(run, tmp_path, duct):
    (tmp_path / "step.csv").write_text("x (m),area (m^2)\n0,1\n0.5,1\n0.5000001,3\n1,3")
    summary = run("duct", case(duct, back_pressure=0)).summary
    assert "has a step at x" in summary["warnings"][0] and summary["throat_area"] == pytest.approx(1)


def test_a_throat_between_the_samples_is_found(run):
    duct = {"to": 1, "area": "2 - exp(-((x - 0.50008)/1e-5)^2)"}
    summary = run("duct", case(duct, back_pressure=0)).summary
    assert [summary["throat_area"], summary["throat_position"]] == pytest.approx([1, 0.50008], rel=1e-9)
