"""Field files in both formats, read by VTK, meshio and h5py, and by ParaView where there is one."""
import json
import os
import pathlib
import shutil
import subprocess
import xml.etree.ElementTree

import h5py
import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from support.runs import ENVIRONMENT, small

QUADRILATERAL, HEXAHEDRON, TETRAHEDRON, PRISM = range(4)
SHARE_OF_BOX = {QUADRILATERAL: 1, HEXAHEDRON: 1, TETRAHEDRON: 1 / 6, PRISM: 1 / 2}
XDMF = ["-output_format", "xdmf"]
PVPYTHON = os.environ.get("PVPYTHON") or shutil.which("pvpython")


def blast(*cells):
    """Two gases on a stretched grid, with no symmetry between the axes."""
    axes = "xyz"[:len(cells)]
    return {"grid": {"cells": list(cells), "upper": [3, 2, 1][:len(cells)],
                     "stretch": {"to": [2, 2, 1][:len(cells)], "growth": 1.2}},
            "fluids": {"air": {"gamma": 1.4}, "helium": {"gamma": 1.67}},
            "regions": {"all": {"density": {"air": "1 + " + " + ".join(f"{k}*{x}" for k, x in enumerate(axes, 1))},
                                "pressure": 1, "velocity": [0.1, 0.2, 0.3][:len(cells)]},
                        "spot": {"where": "x < 1", "density": {"helium": 0.2}, "pressure": 2}},
            "ts": {"max_time": 0.02}, "output": {"interval": 0.01}}


def xdmf_frames(folder):
    """[(time, topology, {name or place in the mesh: values})], by following solution.xdmf as a reader would."""
    def read(item):
        name, dataset = item.text.split(":")
        with h5py.File(folder / name) as file:
            values = file[dataset][()]
        assert " ".join(map(str, values.shape)) == item.get("Dimensions")
        assert (values.dtype.kind, values.itemsize) == (item.get("NumberType")[0].lower(), int(item.get("Precision")))
        return values

    frames = []
    for grid in xml.etree.ElementTree.parse(folder / "solution.xdmf").iterfind("Domain/Grid/Grid"):
        arrays = {entry.get("Name"): read(entry[0]) for entry in grid.iter("Attribute")}
        arrays.update(enumerate(map(read, [*grid.find("Geometry"), *grid.find("Topology")])))
        frames.append((float(grid.find("Time").get("Value")), grid.find("Topology").get("TopologyType"), arrays))
    return frames


def in_grid_order(path):
    """The cell centres and fields of a VTU file, with x fastest."""
    mesh = meshio.read(path)
    centres = mesh.points[mesh.cells[0].data].mean(axis=1)
    order = np.lexsort(centres.round(9).T)
    return centres[order], {name: values[0][order] for name, values in mesh.cell_data.items()}


@pytest.mark.parametrize("cells, ranks", [((30,), 2), ((30, 18), 1), ((30, 18), 3), ((12, 18, 9), 2)])
def test_both_formats_hold_the_same_grid_and_fields(run, cells, ranks):
    plain = run("twophase", blast(*cells))
    frames = xdmf_frames(run("twophase", blast(*cells), *XDMF, ranks=ranks).folder)
    assert [frame[0] for frame in frames] == [moment for moment, _ in plain.frames] == [0, 0.01, 0.02]
    centres, fields = in_grid_order(plain.frames[-1][1])
    arrays = frames[-1][2]
    for d, axis in enumerate("xyz"):
        assert (fields["velocity"][:, d] == fields.get(f"velocity_{axis}", 0)).all()
    for d in range(len(cells)):
        assert np.allclose((arrays[d][1:] + arrays[d][:-1]) / 2, np.unique(centres[:, d].round(9)), 0, 1e-8)
    assert set(fields) == {name for name in arrays if isinstance(name, str)}
    for name, values in fields.items():
        assert np.allclose(arrays[name].reshape(values.shape), values, 1e-9, 1e-9), name


def test_a_cell_takes_32_bytes_in_single_precision(run):
    options = ["-grid_cells", "120,60", "-ts_max_time", 0, *XDMF]
    single = run("twophase", small("twophase"), *options, "-output_precision", "single", ranks=2).folder
    assert sum(path.stat().st_size for path in single.glob("solution*")) <= 32 * 120 * 60
    [(_, _, rounded)] = xdmf_frames(single)
    [(_, _, whole)] = xdmf_frames(run("twophase", small("twophase"), *options).folder)
    for name, values in whole.items():
        assert (rounded[name] == values.astype("f4" if isinstance(name, str) else "f8")).all()


def test_the_offsets_in_the_index_lead_to_the_values(run):
    out = run("twophase", blast(12, 6), *XDMF).folder
    offsets = xml.etree.ElementTree.parse(out / "solution.xdmf").find(".//Information").get("Value")
    offset = int(dict(entry.split("=") for entry in offsets.split())["density"])
    values = np.fromfile(out / "solution_0000.h5", "f8", 12 * 6, offset=offset)
    assert (values == xdmf_frames(out)[0][2]["density"].flat).all()


@pytest.mark.parametrize("solver", ["twophase", "incompressible", "dieswell"])
def test_chosen_fields(run, solver):
    options = ["-output_fields", "velocity,pressure", "-output_precision", "single"]
    mesh = meshio.read(run(solver, small(solver), *options).frames[-1][1])
    fields = {**mesh.point_data, **{name: values[0] for name, values in mesh.cell_data.items()}}
    arrays = xdmf_frames(run(solver, small(solver), *options, *XDMF).folder)[-1][2]
    assert set(fields) == {name for name in arrays if isinstance(name, str)} == {"velocity", "pressure"}
    for name, values in fields.items():
        assert values.dtype == "f4" and values.any() and (arrays[name].ravel() == values.ravel()).all()
    message = run(solver, small(solver), "-output_fields", "pressure,velocty", status=2).stderr
    assert "output_fields" in message and "no field 'velocty'" in message and "velocity_x" in message


def test_keys_for_fields_that_are_never_written_draw_a_warning(run):
    assert "wrote no fields" in run("twophase", dict(blast(30), output={"format": "xdmf"})).stderr


def test_a_resumed_run_may_change_the_format_and_the_fields(run):
    case = blast(12, 6)
    run("twophase", case, "-ts_max_time", 0.01, "-output_fields", "density", *XDMF, out="a")
    run("twophase", case, "-restart", "auto", "-output_fields", "pressure", *XDMF, out="a")
    result = run("twophase", case, "-restart", "auto", "-ts_max_time", 0.03, out="a")
    frames = xdmf_frames(result.folder)
    assert [(moment, "density" in arrays) for moment, _, arrays in frames] == [(0, True), (0.01, True), (0.02, False)]
    assert [(moment, path.name) for moment, path in result.frames] == [(0.03, "solution_0003.vtu")]


def cells_case(shapes, orders):
    return {"cells": [len(orders), 2], "shapes": shapes, "orders": orders}


@pytest.mark.parametrize("shape", SHARE_OF_BOX)
def test_vtk_interpolates_lagrange_cells_exactly(run, shape):
    """The cells are affine and `cube` is a cubic, so any point out of VTK's order shows."""
    orders = [1, 2, 3, 4, 5, 6, 7, 8]
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(run("toy", cells_case([shape], orders), "-output_fields", "cube").frames[0][1]))
    reader.Update()
    grid = reader.GetOutput()
    cube = vtk_to_numpy(grid.GetPointData().GetArray("cube"))
    local = np.array([0.21, 0.33, 0 if shape == QUADRILATERAL else 0.17])
    for k, order in enumerate(orders):
        cell = grid.GetCell(k)
        position, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
        cell.EvaluateLocation(reference(0), local, position, weights)
        assert np.allclose(position, (local + [k, 0, 0]) / [len(orders), 2, 1], 0, 1e-9), order
        value = np.dot(weights, cube[[cell.GetPointId(q) for q in range(len(weights))]])
        assert order < 3 or value == pytest.approx(np.dot(position, [1, 2, 3]) ** 3, rel=1e-8)


def signed_size(corners):
    """Of an affine cell in XDMF's order. The base of a wedge faces outwards."""
    a, b, c, factor = {4: (1, 2, 3, 1 / 6), 6: (2, 1, 3, 1 / 2), 8: (1, 3, 4, 1)}[len(corners)]
    if not corners[:, 2].any():
        return np.cross(corners[1] - corners[0], corners[3] - corners[0])[2]
    return factor * np.linalg.det(corners[[a, b, c]] - corners[0])


@pytest.mark.parametrize("shapes, ranks", [
    ([QUADRILATERAL], 1), ([TETRAHEDRON], 1), ([HEXAHEDRON, TETRAHEDRON, PRISM], 3)])
def test_xdmf_cuts_each_cell_into_linear_ones_that_fill_it(run, shapes, ranks):
    result = run("toy", cells_case(shapes, [1, 2, 3, 4, 5, 3]), *XDMF, ranks=ranks)
    [(_, topology, arrays)] = xdmf_frames(result.folder)
    points, pieces = arrays[0], list(arrays[1])
    if topology == "Mixed":
        links, pieces = pieces, []
        while links:
            count = {6: 4, 8: 6, 9: 8}[links[0]]
            pieces, links = pieces + [links[1:count + 1]], links[count + 1:]
    sizes = np.array([signed_size(points[piece]) for piece in pieces])
    assert (sizes > 0).all() and (arrays["position"] == points).all()
    shares = np.resize([SHARE_OF_BOX[shape] for shape in shapes], 12) / 12
    assert sizes.sum() == pytest.approx(shares.sum(), rel=1e-12)
    assert np.dot(sizes, arrays["u"]) == pytest.approx(np.dot(shares, result.table("profile.csv")["u"]), rel=1e-12)


def paraview(*paths):
    """What tests/output/paraview_view.py finds, for each file and each of ParaView's readers for it."""
    done = subprocess.run([PVPYTHON, pathlib.Path(__file__).with_name("paraview_view.py"), *paths], env=ENVIRONMENT,
                          capture_output=True, text=True, timeout=300)
    assert done.returncode == 0 and "ERR|" not in done.stderr, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@pytest.mark.validation
@pytest.mark.skipif(not PVPYTHON, reason="needs ParaView's pvpython, on the PATH or named by PVPYTHON")
@pytest.mark.parametrize("solver, case, times, size", [
    ("twophase", blast(30, 18), [0, 0.01, 0.02], 6), ("twophase", blast(12, 18, 9), [0, 0.01, 0.02], 6),
    ("twophase", blast(30), [0, 0.01, 0.02], None), ("incompressible", small("incompressible"), None, 1),
    ("dieswell", small("dieswell"), None, None),
    *[("toy", cells_case([shape], [3, 4]), None, share) for shape, share in SHARE_OF_BOX.items()],
    ("toy", cells_case([HEXAHEDRON, TETRAHEDRON, PRISM], [3, 4, 5]), None, 5 / 9)])
def test_paraview_shows_the_same_in_both_formats(run, solver, case, times, size):
    plain, *others = paraview(run(solver, case).folder / "solution.pvd",
                              run(solver, case, *XDMF, "-output_precision", "single", ranks=2).folder / "solution.xdmf")
    assert len(others) >= 3 and (times is None or plain["times"] == times)
    assert size is None or plain["size"] == pytest.approx(size)
    for other in others:
        assert times is None or other["times"] == times
        assert set(other["means"]) == set(plain["means"])
        for name, mean in plain["means"].items():
            assert np.allclose(other["means"][name], mean, 1e-4, 1e-5), name
        assert np.allclose(other["bounds"][:2], plain["bounds"][:2])
        if plain["bounds"][3] > 0:  # a line of cells is a strip in XDMF
            assert np.allclose(other["bounds"], plain["bounds"]) and other["size"] == pytest.approx(plain["size"])
