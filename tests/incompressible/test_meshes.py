"""Gmsh files of every kind, as people save them, and damaged."""
import struct

import meshio
import numpy as np
import pytest
from pytest import approx

from incompressible.cases import SOLVER, gmsh, grid_mesh
from support.runs import ROOT

MESHES = ROOT / "tests/data/meshes"
HEAT = np.pi / 2 / np.log(2)  # through a quarter of a ring


def sector(path, hot="côté chaud", **mesh):
    return {"model": "heat", "mesh": {"file": str(path), **mesh}, "degree": 7, "fluid": {"conductivity": 1},
            "boundaries": {"inner": {"temperature": 0}, hot: {"temperature": 1}}}


def heat(run, *arguments, **more):
    return -run(SOLVER, sector(*arguments, **more)).summary["boundaries"]["inner"]["heat_flow"]


@pytest.mark.parametrize("name", sorted(path.stem for path in MESHES.glob("*.msh")))
def test_each_format_and_order(run, name):
    sides = run(SOLVER, sector(MESHES / f"{name}.msh")).summary["boundaries"]
    tolerance = {"1": 5e-2, "2": 2e-4, "3": 2e-5, "4": 2e-7}[name.split("-")[1]]
    assert sides["côté chaud"]["heat_flow"] == approx(HEAT, rel=tolerance)
    assert sides["arcs"]["area"] == approx(1.5 * np.pi, rel=tolerance) and sides["13"]["area"] == approx(1)


def test_formats_agree_and_numbers_name_boundaries(run):
    values = [heat(run, path, hot=12) for path in MESHES.glob("quads-2-*.msh")]
    assert len(values) == 5 and values == approx([values[0]] * 5, rel=1e-8)


@pytest.mark.parametrize("name", ["triangles-4-msh41", "quads-4-msh22-bin"])
def test_refining_and_grading_keep_the_curves(run, name):
    plain = run(SOLVER, sector(MESHES / f"{name}.msh")).summary
    result = run(SOLVER, sector(MESHES / f"{name}.msh", refine=1,
                                corners={"tip": {"layers": 4}, "far": {"at": [0, 2], "layers": 2, "ratio": 0.5}}))
    assert result.summary["cells"] >= 4 * plain["cells"] + 12
    assert result.summary["boundaries"]["arcs"]["area"] == approx(plain["boundaries"]["arcs"]["area"], rel=1e-12)
    assert result.summary["boundaries"]["inner"]["heat_flow"] == approx(-HEAT, rel=2e-7)
    fields = meshio.read(result.frames[0][1])
    radius = np.hypot(*fields.points.T[:2])
    assert fields.point_data["temperature"].ravel() == approx(np.log2(radius), abs=1e-5)
    assert np.unique(radius[fields.points[:, 1] == 0].round(9))[1] < 1 + 0.2**4 / 2


@pytest.mark.parametrize("encoding, newline", [("utf-8-sig", "\n"), ("utf-16", "\r\n"), ("cp1252", "\r\n"),
                                               ("utf-8", " \t\r\n\r\n"), ("utf-8", "\r")])
@pytest.mark.parametrize("name", ["quads-2-msh22", "triangles-4-msh41"])
def test_text_as_people_save_it(run, tmp_path, name, encoding, newline):
    text = (MESHES / f"{name}.msh").read_text(encoding="utf-8")
    text = text.replace("$Nodes", "$Comments\nmaillé à 20 °C\n$EndComments\n$Nodes").rstrip()
    path = tmp_path / "mon maillage é.msh"
    path.write_bytes(text.replace("\n", newline).encode(encoding))
    assert heat(run, path) == heat(run, MESHES / f"{name}.msh")


SQUARE = grid_mesh(2, 2, lambda s, t: (s, t))


@pytest.mark.parametrize("old, new, cause", [
    ("5 0.5 0.5 0", "5 1.2 0.5 0", "tangled"),
    ("5 0.5 0.5 0", "5 0.1 0.1 0", "tangled: element 9 is flat, concave or folded at ("),
    ("1 2 5 4", "1 5 2 4", "tangled"),
    ("1 2 5 4", "1 2 5 5", "same node at two corners"),
    ("1 2 5 4", "1 2 5 44", "element 9 uses node 44, which is not in the file"),
    ("5 0.5 0.5 0", "4 0.5 0.5 0", "node 4 is defined twice"),
    ("5 0.5 0.5 0", "5 0,5 0,5 0", "m.msh:17: expected a number in $Nodes, not '0,5'"),
    ("5 0.5 0.5 0", "5 nan 0.5 0", "not a usable number"),
    ("5 0.5 0.5 0", "5 0.5 0.5 0.1", "x-y plane"),
    ("$Nodes\n9", "$Nodes\n900000000000", "$Nodes is truncated"),
    ("$Nodes\n9", "$Nodes\n8", "holds more than it announces"),
    ("9 3 2", "9 7 2", "pyramids"),
    ("9 3 2", "9 38 2", "type 38 is not supported"),
    ("2.2 0 8", "4 0 8", "format 4 is not supported"),
    (SQUARE, "Point(1) = {0, 0, 0};", "not a Gmsh mesh"),
    (SQUARE, "", "not a Gmsh mesh"),
    (SQUARE[SQUARE.index("$Elements"):], "$Elements\n1\n1 1 2 1 1 1 4\n$EndElements\n", "Physical Surface"),
    (SQUARE[SQUARE.index("$Elements"):], "$Elements\n2\n1 3 0 1 2 5 4\n2 3 0 5 6 9 8\n$EndElements\n", "in pieces"),
], ids=lambda text: text[:20])
def test_a_faulty_mesh_is_refused(run, tmp_path, old, new, cause):
    assert old in SQUARE
    (tmp_path / "m.msh").write_text(SQUARE.replace(old, new))
    message = run(SOLVER, sector("m.msh"), status=2).stderr
    assert "m.msh" in message and cause in message


@pytest.mark.parametrize("name, share, ranks", [("quads-2-msh22", 0.5, 1), ("quads-2-msh41-bin", 0.9, 2),
                                                ("triangles-4-msh41", 0.999, 3)])
def test_a_truncated_mesh_is_refused(run, tmp_path, name, share, ranks):
    whole = (MESHES / f"{name}.msh").read_bytes()
    (tmp_path / "m.msh").write_bytes(whole[:int(share * len(whole))])
    assert "truncated" in run(SOLVER, sector("m.msh"), status=2, ranks=ranks).stderr


def test_a_flow_boundary_without_a_name_is_refused(run):
    case = {"mesh": {"file": str(MESHES / "quads-1-msh41.msh")}, "fluid": {"viscosity": 1},
            "boundaries": {"arcs": {"type": "wall"}, 13: {"type": "outflow"}}}
    assert "from (0, 2) to (0, 1) has no condition and no name" in run(SOLVER, case, status=2).stderr
    case["boundaries"]["inner"] = {"type": "slip"}
    assert "'arcs' also sets a flow condition" in run(SOLVER, case, status=2).stderr


def plate(path):
    return {"model": "heat", "mesh": {"file": path}, "fluid": {"conductivity": 1},
            "boundaries": {1: {"temperature": 0}, 2: {"temperature": 3}}}


def test_a_crack_is_not_taken_for_an_insulated_wall(run, tmp_path):
    text = SQUARE.replace("$Nodes\n9", "$Nodes\n10\n10 0.5 0 0").replace("2 3 6 5", "10 3 6 5")
    (tmp_path / "m.msh").write_text(text.replace("3 1 2 3\n", "3 1 10 3\n"))
    assert "has a crack near (0.5" in run(SOLVER, plate("m.msh"), status=2).stderr


def test_a_big_endian_file(run, tmp_path):
    nodes = b"".join(struct.pack(">i3d", 1 + k, k % 2, k // 2, 0) for k in range(4))
    elements = struct.pack(">19i", 1, 2, 1, 1, 1, 1, 3, 2, 2, 2, 4, 3, 1, 0, 3, 1, 2, 4, 3)
    (tmp_path / "m.msh").write_bytes(b"$MeshFormat\n2.2 1 8\n\0\0\0\1\n$EndMeshFormat\n$Nodes\n4\n" + nodes
                                     + b"\n$EndNodes\n$Elements\n3\n" + elements + b"\n$EndElements\n")
    assert run(SOLVER, plate("m.msh")).summary["boundaries"]["2"]["heat_flow"] == approx(3)


@pytest.mark.parametrize("options", ["-format msh22", "-format msh22 -bin", "-format msh41"])
def test_nodes_saved_with_their_parameters(run, tmp_path, options):
    path = gmsh(MESHES / "sector.geo", tmp_path / "m.msh", "-2", "-order", 4, "-save_parametric", *options.split())
    assert heat(run, path) == approx(HEAT, rel=1e-6)
