"""Solids, porous zones and properties that depend on the temperature, against exact solutions."""
import numpy as np
import pytest

from incompressible.cases import SOLVER, gmsh
from incompressible.solids import box_mesh, saved

WALL = {"type": "wall"}
SYMMETRY = {"type": "symmetry"}
CONJUGATE = "x/10 + (y < 1 ? 3*y^2/4 - y^4/8 : 5/8 + (y - 1)/4 - (y - 1)^2/4)"


def conjugate(mesh, zeros=(0,)):
    velocity = ["1.5*(1 - y^2)", *zeros]
    return {"model": "flow-heat", "mesh": mesh, "degree": 4,
            "fluid": {"viscosity": 1, "conductivity": 1, "heat_capacity": 10},
            "regions": {"slab": {"where": "y > 1", "solid": True, "conductivity": 4, "heat_source": 2}},
            "boundaries": {"xmin": {"velocity": velocity, "temperature": CONJUGATE}, "ymin": SYMMETRY,
                           "xmax": {"type": "outflow", "temperature": CONJUGATE}},
            "exact": {"velocity": velocity, "temperature": CONJUGATE, "pressure": "3*(2 - x)"}}


def check_conjugate(summary):
    slab, surface = summary["regions"]["slab"], summary["boundaries"]["slab"]
    assert max(summary["error_l2"].values()) < 1e-9
    assert (surface["heat_flow"], surface["force"][0], surface["force"][1]) == pytest.approx((2, 6, 6), rel=1e-9)
    assert (slab["volume"], slab["heat_released"], slab["max_temperature"]) == pytest.approx((1, 2, 0.8875))
    assert summary["boundaries"]["xmin"]["mean_pressure"] == pytest.approx(6)


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_a_heated_slab_warms_a_channel(run, ranks):
    case = conjugate({"x": [0, 0.7, 2], "y": [0, 0.6, 1, 1.5]})
    probes = {"in": {"at": [1, 1.25]}, "on": {"at": [1, 1]}}
    result = run(SOLVER, {**case, "probes": probes}, "-malloc_debug", ranks=ranks)  # which fills new arrays with NaN
    check_conjugate(result.summary)
    inside = result.summary["probes"]["in"]
    assert inside == {"velocity_x": 0, "velocity_y": 0, "pressure": None, "temperature": pytest.approx(0.771875)}
    assert result.summary["probes"]["on"]["pressure"] == pytest.approx(3)
    assert result.table("boundary_slab.csv")["heat_flux"] == pytest.approx(1)


@pytest.mark.parametrize("shape, ranks", [("hexahedra", 3), ("tetrahedra", 2), ("prisms", 1)])
def test_it_does_so_in_space(run, tmp_path, shape, ranks):
    case = conjugate(saved(tmp_path, box_mesh(shape, (1, 3, 1), lambda r, s, t: (2 * r, 1.5 * s, t), seed=1)), (0, 0))
    case["boundaries"].update(zmin=SYMMETRY, zmax=SYMMETRY)
    check_conjugate(run(SOLVER, case, ranks=ranks).summary)


def test_a_pipes_wall_passes_all_the_heat_of_its_jacket(run):
    """Developed flow under a flux has Nu = 48/11, and the wall adds its own logarithm."""
    exact = "x/5 + (y < 1 ? y^2 - y^4/4 : 3/4 + ln(y)/5)"
    case = {"model": "flow-heat", "geometry": "axisymmetric", "mesh": {"x": [0, 1, 3], "y": [0, 1, 1.2]}, "degree": 7,
            "fluid": {"viscosity": 1, "conductivity": 1, "heat_capacity": 10}, "exact": {"temperature": exact},
            "regions": {"tube": {"where": "y > 1", "solid": True, "conductivity": 5}},
            "boundaries": {"xmin": {"mean_speed": 1, "temperature": exact}, "ymax": {"heat_flux": "1/1.2"},
                           "xmax": {"type": "outflow", "temperature": exact}}}
    summary = run(SOLVER, case, ranks=2).summary
    assert summary["error_l2"]["temperature"] < 1e-9
    assert summary["boundaries"]["tube"]["heat_flow"] == pytest.approx(6 * np.pi, rel=1e-8)


@pytest.mark.parametrize("ranks", [1, 3])
def test_two_streams_exchange_heat_through_a_wall_and_keep_their_own_pressures(run, ranks):
    def side(name, where, **condition):
        return {"part": name, "where": where, **condition}

    case = {"model": "flow-heat", "mesh": {"x": [0, 0.5, 2, 3.5, 4], "y": [0, 1, 1.2, 2.2]}, "degree": 4,
            "fluid": {"viscosity": 1, "conductivity": 0.3},
            "regions": {"plate": {"where": "y > 1 && y < 1.2", "solid": True, "conductivity": 2}},
            "boundaries": {"hot": side("xmin", "y < 1", flow_rate=1, temperature=350),
                           "cooled": side("xmax", "y < 1", flow_rate=-1),
                           "cold": side("xmax", "y > 1.2", flow_rate=2, temperature=300),
                           "warmed": side("xmin", "y > 1.2", type="outflow", pressure=1e5), "ymin": WALL, "ymax": WALL}}
    ends = run(SOLVER, case, ranks=ranks).summary["boundaries"]
    assert [ends[name]["mean_pressure"] for name in ("hot", "cooled", "cold")] == pytest.approx([24, -24, 1e5 + 96])
    lost = ends["hot"]["heat_flow"] - ends["hot"]["convected_heat"] - ends["cooled"]["convected_heat"]
    gained = ends["warmed"]["convected_heat"] + ends["cold"]["convected_heat"] - ends["cold"]["heat_flow"]
    assert lost == pytest.approx(gained, rel=1e-9) and lost > 20 and abs(ends["plate"]["heat_flow"]) < 1e-8
    case["boundaries"]["cooled"]["flow_rate"] = -0.9
    assert "close a part of the fluid off" in run(SOLVER, case, status=2, ranks=ranks).stderr


@pytest.mark.parametrize("space, ranks", [({}, 1), ({}, 3), ({"z": [0, 1]}, 2)])
def test_brinkmans_channel_has_its_mean_speed(run, space, ranks):
    zeros = [0] * (1 + len(space))
    case = {"mesh": {"x": [0, 1], "y": [0, 0.4, 0.75, 1], **space}, "degree": 6, "fluid": {"viscosity": 1},
            "regions": {"foam": {"where": 1, "permeability": 0.04}}, "body_force": [1, *zeros],
            "boundaries": {"xmin": {"type": "periodic", "with": "xmax"}, "ymin": SYMMETRY, "ymax": WALL,
                           **({"zmin": SYMMETRY, "zmax": SYMMETRY} if space else {})}}
    summary = run(SOLVER, case, ranks=ranks).summary
    mean = 0.04 * (1 - np.tanh(5) / 5)
    assert summary["boundaries"]["xmax"]["flow_rate"] == pytest.approx(mean, rel=1e-8)
    assert summary["regions"]["foam"]["force"][0] == pytest.approx(mean / 0.04, rel=1e-8)


@pytest.mark.parametrize("drive", [{"mean_speed": 0.01}, {"type": "outflow", "pressure": 2e4}])
def test_a_tight_plug_in_a_pipe_obeys_darcys_law(run, drive):
    case = {"geometry": "axisymmetric", "mesh": {"x": [0, 0.01, 0.012, 0.03], "y": [0, 0.005]}, "degree": 4,
            "fluid": {"density": 1000, "viscosity": 1e-3},
            "regions": {"plug": {"where": "x > 0.01 && x < 0.012", "permeability": 1e-12}},
            "boundaries": {"xmin": drive, "xmax": {"type": "outflow"}, "ymax": {"type": "slip"}}}
    inlet = run(SOLVER, case).summary["boundaries"]["xmin"]
    assert (inlet["mean_pressure"], -inlet["flow_rate"] / inlet["area"]) == pytest.approx((2e4, 0.01), rel=1e-8)


BLOCK = """
Point(1) = {0, 0, 0, 0.5}; Point(2) = {3, 0, 0, 0.5}; Point(3) = {3, 1, 0, 0.5}; Point(4) = {0, 1, 0, 0.5};
Point(5) = {1, 0.3, 0, 0.3}; Point(6) = {1.4, 0.3, 0, 0.3}; Point(7) = {1.4, 0.6, 0, 0.3}; Point(8) = {1, 0.6, 0, 0.3};
For k In {0:3}
  Line(1 + k) = {1 + k, 1 + (k + 1) % 4}; Line(5 + k) = {5 + k, 5 + (k + 1) % 4};
EndFor
Curve Loop(1) = {1:4}; Curve Loop(2) = {5:8}; Plane Surface(1) = {1, 2}; Plane Surface(2) = {2};
Physical Curve("walls") = {1, 3}; Physical Curve("out") = {2}; Physical Curve("in") = {4};
Physical Curve("skin") = {5:8}; Physical Surface("water") = {1};
"""


def block(tmp_path, meshed):
    (tmp_path / "m.geo").write_text(BLOCK + ('Physical Surface("block") = {2};\n' if meshed else ""))
    return {"mesh": {"file": str(gmsh(tmp_path / "m.geo", tmp_path / f"m{meshed}.msh", "-2"))}, "degree": 3,
            "fluid": {"viscosity": 0.1}, "boundaries": {"in": {"mean_speed": 1}, "out": {"type": "outflow"},
                                                        "walls": WALL}}


def test_a_solid_holds_the_fluid_as_a_hole_does_and_is_never_fluid_without_a_word(run, tmp_path):
    hole, case = block(tmp_path, False), block(tmp_path, True)
    hole["boundaries"]["skin"] = WALL
    force = run(SOLVER, hole).summary["boundaries"]["skin"]["force"]
    solid = run(SOLVER, {**case, "regions": {"block": {"solid": True}}}, ranks=3).summary
    assert solid["boundaries"]["skin"]["force"] == pytest.approx(force, rel=1e-8)
    assert not any("regions" in warning or "inside" in warning for warning in solid["warnings"])
    assert "the regions water, block, and all of them are solved as fluid" in run(SOLVER, case, ranks=2).stderr
    assert "solved as fluid" not in run(SOLVER, {**case, "regions": {"block": {"solid": False}}}).stderr
    assert "no region 'blok'; it has water, block" in run(SOLVER, {**case, "regions": {"blok": {"solid": True}}},
                                                          status=2, ranks=2).stderr


@pytest.mark.parametrize("change, message", [
    ({"slab": {"where": "y > 1", "solid": True}}, "a solid needs a conductivity"),
    ({"slab": {"where": "y > 1.1", "solid": True, "conductivity": 1}}, "only some of the cell"),
    ({"slab": {"where": "y > 1", "solid": True, "conductivity": 1, "permeability": 1}}, "no fluid passes"),
    ({"slab": {"where": "y > 1", "conductivity": 1, "density": 3}}, "add `solid: true`"),
    ({"a": {"where": "y > 1"}, "b": {"where": "x > 0"}}, "is in 'a' too"),
    ({"all": {"where": 1, "solid": True, "conductivity": 1}}, "every cell is solid")])
def test_bad_regions_are_refused(run, change, message):
    case = {**conjugate({"x": [0, 2], "y": [0, 1, 1.5]}), "regions": change}
    assert message in run(SOLVER, case, status=2).stderr


@pytest.mark.parametrize("space, ranks", [({}, 1), ({}, 2), ({"z": [0, 1]}, 3)])
def test_viscosity_and_conductivity_follow_the_temperature(run, space, ranks):
    """With k = exp(T), exp(T) is linear across a sheared layer; with mu = exp(-3 T), du/dy is its cube."""
    zeros = [0] * (1 + len(space))
    case = {"model": "flow-heat", "mesh": {"x": [0, 1], "y": [0, 0.1, 0.25, 0.55, 1], **space}, "degree": 6,
            "fluid": {"viscosity": "exp(-3*T)", "conductivity": "exp(T)"},
            "exact": {"temperature": "ln(1 + 4*y)", "velocity": ["((1 + 4*y)^4 - 1)/624", *zeros]},
            "boundaries": {"xmin": {"type": "periodic", "with": "xmax"}, "ymin": {**WALL, "temperature": 0},
                           "ymax": {"velocity": [1, *zeros], "temperature": "ln(5)"},
                           **({"zmin": SYMMETRY, "zmax": SYMMETRY} if space else {})}}
    summary = run(SOLVER, case, ranks=ranks).summary
    assert max(summary["error_l2"].values()) < 1e-6
    assert summary["boundaries"]["ymax"]["heat_flow"] == pytest.approx(4, rel=1e-8)
    assert summary["boundaries"]["ymin"]["force"][0] == pytest.approx(16 / 624, rel=1e-8)


def test_a_formula_must_hold_at_every_temperature_reached(run):
    case = {"model": "heat", "mesh": {"x": [0, 0.5, 1], "y": [0, 1]}, "fluid": {"conductivity": "2 - T"},
            "boundaries": {"xmin": {"temperature": 0}, "xmax": {"temperature": 1}}}
    assert run(SOLVER, case).summary["boundaries"]["xmax"]["heat_flow"] == pytest.approx(1.5, rel=1e-7)
    assert "T = 2" in run(SOLVER, case, "-boundaries_xmax_temperature", 4, status=2).stderr
    run(SOLVER, {**case, "heat_source": 50}, status=1)
    flow = {"mesh": case["mesh"], "fluid": {"viscosity": "exp(-T)"}}
    assert "takes `model: flow-heat`" in run(SOLVER, flow, status=2).stderr
