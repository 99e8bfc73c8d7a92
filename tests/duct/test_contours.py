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
