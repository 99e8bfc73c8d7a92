"""runnel-incompressible against exact solutions and conservation laws."""
import numpy as np
import pytest
import scipy.integrate
import scipy.optimize
from pytest import approx

from incompressible.cases import SOLVER, grid_mesh, scan, shipped
from support.runs import ROOT

FORMS = ["taylor-hood", "equal-order"]
KOVASZNAY = {"taylor-hood": ([7.8e-3, 1.1e-4, 8.9e-7, 5.0e-9, 2.0e-11], [2.5e-3, 1.2e-5, 5.3e-8, 2.3e-10, 8.0e-13]),
             "equal-order": ([7.7e-3, 1.1e-4, 9.3e-7, 5.4e-9, 2.2e-11], [5.2e-3, 1.2e-4, 1.5e-6, 1.2e-8, 6.0e-11])}
WALL = {"type": "wall"}


@pytest.mark.parametrize("form", FORMS)
def test_kovasznay_errors(run, form):
    case = shipped("kovasznay", formulation=form, divergence_weight=1 if form == "equal-order" else None)
    table = run(SOLVER, case, *scan("degree", [4, 6, 8, 10, 12])).table("scan.csv")
    assert table["error_l2.velocity"] == approx(KOVASZNAY[form][0], rel=0.05)
    assert table["error_l2.pressure"] == approx(KOVASZNAY[form][1], rel=0.05)
    errors = run(SOLVER, case, "-degree", 12).summary["error_l2"]
    assert [errors["velocity"], errors["pressure"]] == approx([column[-1] for column in KOVASZNAY[form]], rel=0.05)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("case, key, degrees, last", [("annulus", "constants.p", [2, 4, 6], 1e-7),
                                                      ("jet", "degree", [6, 9, 12, 15], 1e-8)])
def test_the_error_falls_exponentially(run, form, case, key, degrees, last):
    table = run(SOLVER, case, "-formulation", form, *scan(key, degrees)).table("scan.csv")
    for errors in table["error_l2.velocity"], table["error_l2.pressure"] / 100:
        assert np.all(errors[1:] < errors[:-1] / 15) and errors[-1] < last


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("case", ["kovasznay", "jet"])
def test_upwinding_keeps_the_exact_solution(run, form, case):
    plain, upwinded = (run(SOLVER, case, "-formulation", form, "-degree", 10, "-upwind", step).summary["error_l2"]
                       for step in (0, 1e-3))
    assert plain["velocity"] != upwinded["velocity"] < 1e-5


@pytest.mark.parametrize("form", FORMS)
def test_forces_are_the_true_stress_on_each_side(run, form):
    """Kovasznay's flow on a rectangle that has no symmetry, so that each corner's load must be shared out rightly."""
    case = shipped("kovasznay", mesh={"x": [-0.3, 0.1, 0.6], "y": [0.1, 0.4, 0.8]}, degree=11, formulation=form)
    case["boundaries"] = {name: {"velocity": case["exact"]["velocity"]} for name in ("xmin", "xmax", "ymin", "ymax")}
    result = run(SOLVER, case)
    k, w = 20 - np.sqrt(400 + 4 * np.pi**2), 2 * np.pi
    mean = scipy.integrate.quad(lambda x: (1 - np.exp(2 * k * x)) / 2, -0.3, 0.6)[0] / 0.9

    def stress(x, y):
        stretch, shear = -2 * k * np.exp(k * x) * np.cos(w * y), (w + k * k / w) * np.exp(k * x) * np.sin(w * y)
        return np.array([[stretch, shear], [shear, -stretch]]) / 40 - ((1 - np.exp(2 * k * x)) / 2 - mean) * np.eye(2)

    wanted = {"xmin": scipy.integrate.quad_vec(lambda y: stress(-0.3, y)[0], 0.1, 0.8),
              "ymax": scipy.integrate.quad_vec(lambda x: -stress(x, 0.8)[1], -0.3, 0.6)}
    for name, (force, _) in wanted.items():
        assert result.summary["boundaries"][name]["force"] == approx(force, abs=1e-10)
    top, line = result.table("boundary_ymax.csv"), result.table("probe_wake.csv")
    assert top["shear_stress"] == approx([stress(x, 0.8)[0, 1] for x in top["x"]], abs=1e-8)
    inside = (line["y"] > 0.099) & (line["y"] < 0.801)
    y = line["y"][inside]
    assert np.isnan(line["pressure"][~inside]).all()
    assert line["vorticity"][inside] == approx((k * k / w - w) * np.sin(w * y), abs=1e-6)
    corner = 0.1 - np.exp(-0.3 * k) * np.sin(0.1 * w) / w
    assert line["stream_function"][inside] == approx(y - np.sin(w * y) / w - corner, abs=1e-9)


def pipe(**changes):
    return {"geometry": "axisymmetric", "mesh": {"x": [0, 1, 3], "y": [0, 0.05, 0.2, 0.5]}, "degree": 4,
            "fluid": {"viscosity": 0.1, "density": 2},
            "boundaries": {"xmin": {"type": "outflow", "pressure": 106}, "xmax": {"type": "outflow", "pressure": 100},
                           "ymax": WALL}, **changes}


@pytest.mark.parametrize("form", FORMS)
def test_a_pipe_driven_by_pressure(run, form):
    exact = {"velocity": ["5*(0.25 - y^2)", 0], "pressure": "106 - 2*x"}
    result = run(SOLVER, pipe(formulation=form, exact=exact, probes={"wall": {"at": [2, 0.5]}}))
    sides, section, rate = result.summary["boundaries"], np.pi / 4, np.pi * 2 * 0.5**4 / 0.8
    assert max(result.summary["error_l2"].values()) < 1e-9 and not result.summary["warnings"]
    assert [sides["xmin"]["flow_rate"], sides["xmax"]["flow_rate"]] == approx([-rate, rate])
    assert [sides[name]["force"][0] for name in ("xmin", "xmax", "ymax")] == approx(section * np.array([-106, 100, 6]))
    assert sides["ymax"]["area"] == approx(3 * np.pi) and sides["ymax"]["mean_pressure"] == approx(103)
    assert result.table("probe_wall.csv")["stream_function"] == approx(rate / (2 * np.pi))


@pytest.mark.parametrize("index", [0.2, 0.5, 1.6])
def test_a_power_law_fluid_in_a_pipe(run, index):
    fluid = {"model": "power-law", "viscosity": 0.4, "index": index, "density": 2}
    sides = run(SOLVER, pipe(fluid=fluid, degree=8)).summary["boundaries"]
    assert sides["xmax"]["flow_rate"] == approx(np.pi * 0.5**3 * (0.5 / 0.4)**(1 / index) / (3 + 1 / index), rel=1e-5)


@pytest.mark.parametrize("linearisation", ["newton", "picard"])
def test_a_carreau_yasuda_fluid_in_a_pipe(run, linearisation):
    fluid = {"model": "carreau-yasuda", "viscosity": 0.3, "infinite_viscosity": 0.01, "index": 0.4, "time_constant": 2,
             "transition": 1.5, "density": 0}

    def rate(radius):  # the stress equals the radius
        return scipy.optimize.brentq(lambda g: g * (0.01 + 0.29 * (1 + (2 * g)**1.5)**-0.4) - radius, 0, 100)

    sides = run(SOLVER, pipe(fluid=fluid, degree=8, linearisation=linearisation)).summary["boundaries"]
    assert sides["xmax"]["flow_rate"] == approx(scipy.integrate.quad(lambda r: np.pi * r * r * rate(r), 0, 0.5)[0])


def test_the_contraction_balances_its_forces(run):
    sides = run(SOLVER, "contraction", "-fluid_density", 0).summary["boundaries"]
    assert sum(side["force"][0] for side in sides.values()) == approx(0, abs=1e-9)
    assert sides["inlet"]["force"][0] == approx(-2000 * np.pi * 4e-6, rel=1e-4)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("degrees", [0, 30, 90])
def test_symmetry_at_any_angle(run, tmp_path, form, degrees):
    """Half of a channel, driven by a body force."""
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    (tmp_path / "m.msh").write_text(grid_mesh(3, 2, lambda a, b: (2 * a * c - b * s, 2 * a * s + b * c)))
    speed = f"(1 - ({c}*y - {s}*x)^2)"
    summary = run(SOLVER, {
        "mesh": {"file": "m.msh"}, "degree": 3, "formulation": form, "fluid": {"viscosity": 0.05},
        "body_force": [f"0.1*{c}", f"0.1*{s}"], "exact": {"velocity": [f"{c}*{speed}", f"{s}*{speed}"], "pressure": 0},
        "boundaries": {"left": {"type": "outflow"}, "right": {"type": "outflow"}, "bottom": {"type": "symmetry"},
                       "top": WALL}}).summary
    assert max(summary["error_l2"].values()) < 1e-8
    assert summary["boundaries"]["top"]["force"] == approx([0.2 * c, 0.2 * s], abs=1e-8)


@pytest.mark.parametrize("form", FORMS)
def test_a_curved_slip_wall_lets_the_fluid_turn_as_a_whole(run, form):
    case = shipped("annulus", degree=4, formulation=form, exact={"velocity": ["-y", "x"], "pressure": "(x^2 + y^2)/2"},
                   boundaries={"inner": {"velocity": ["-y", "x"]}, "outer": {"type": "slip"}})
    errors = run(SOLVER, case).summary["error_l2"]
    assert errors["velocity"] < 1e-5 and errors["pressure"] < 1e-4


def test_an_outflow_survives_backflow(run):
    """The outlet cuts through the eddy behind Gartling's step."""
    result = run(SOLVER, "step", "-mesh_x", "0,0.15,0.8,2,3")
    assert result.table("boundary_xmax.csv")["velocity_x"].min() < -0.01
    assert result.summary["boundaries"]["xmax"]["flow_rate"] == approx(0.5, rel=1e-10)
    assert "flows back in through the outflow 'xmax'" in result.stderr


def test_a_heated_rod_cooled_at_its_surface(run):
    summary = run(SOLVER, {
        "model": "heat", "geometry": "axisymmetric", "mesh": {"x": [0, 2], "y": [0, 0.2, 0.5]}, "degree": 4,
        "fluid": {"conductivity": 3}, "heat_source": "240*y^2", "exact": {"temperature": "302 + 5*(0.5^4 - y^4)"},
        "boundaries": {"ymax": {"heat_flux": 0.5, "heat_transfer": {"coefficient": 4, "ambient": 300}}}}).summary
    assert summary["error_l2"]["temperature"] < 1e-10
    assert summary["boundaries"]["ymax"]["heat_flow"] == approx(-240 * 2 * np.pi * 2 * 0.5**4 / 4)


def test_water_in_si_units_equals_the_scaled_problem(run):
    length, speed, density, capacity = 1e-3, 0.05, 998, 998 * 4180
    case = shipped("water-channel", probes={"spot": {"at": [0.011, 3e-4]}}, gravity=[0, -9.81])
    case["fluid"].update(expansion=2e-4, reference_temperature=293.15)
    scaled = {**case, "mesh": {**case["mesh"], "scale": 1}, "probes": {"spot": {"at": [11, 0.3]}},
              "gravity": [0, -9.81 * length / speed**2],
              "fluid": {"viscosity": 1e-3 / (density * speed * length),
                        "conductivity": 0.6 / (capacity * speed * length),
                        "expansion": 2e-3, "reference_temperature": 0},
              "boundaries": {"xmin": {"velocity": ["6*y*(1 - y)", 0], "temperature": 0}, "xmax": {"type": "outflow"},
                             "ymin": {**WALL, "heat_flux": 2e4 / (10 * capacity * speed)},
                             "ymax": {**WALL,
                                      "heat_transfer": {"coefficient": 50 / (capacity * speed), "ambient": -1}}}}
    real, unit = run(SOLVER, case).summary, run(SOLVER, scaled).summary
    a, b = real["probes"]["spot"], unit["probes"]["spot"]
    assert [a["velocity_x"] / speed, a["velocity_y"] / speed, (a["pressure"] - 101325) / (density * speed**2),
            (a["temperature"] - 293.15) / 10] == approx(list(b.values()), abs=1e-9)
    assert real["iterations"] == unit["iterations"]
    top, scaled_top = real["boundaries"]["ymax"], unit["boundaries"]["ymax"]
    assert top["force"][0] == approx(scaled_top["force"][0] * density * speed**2 * length, rel=1e-9)
    assert top["heat_flow"] == approx(scaled_top["heat_flow"] * 10 * capacity * speed * length, rel=1e-9)
    assert real["boundaries"]["ymin"]["heat_flow"] == approx(400)
    gain = sum(side["heat_flow"] - side["convected_heat"] for side in real["boundaries"].values())
    assert gain == approx(0, abs=1e-4)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5, 1e-7])
def test_the_estimate_bounds_the_error(run, tolerance):
    k = 20 - np.sqrt(400 + 4 * np.pi**2)
    size = np.sqrt(3 + (1 + k * k / (4 * np.pi**2)) * (np.exp(2 * k) - np.exp(-k)) / (2 * k))
    smooth = run(SOLVER, "kovasznay", "-degree", 3, "-adapt_tolerance", tolerance).summary
    moments = [scipy.integrate.dblquad(lambda y, x: ((np.hypot(x, y) - x) / 2)**(n / 2), -1, 1, 0, 1, epsabs=1e-5)[0]
               for n in (1, 2)]
    singular = run(SOLVER, ROOT / "tests/data/v1/incompressible/case.yaml", "-adapt_tolerance", tolerance).summary
    for summary, error in ((smooth, smooth["error_l2"]["velocity"] / size),
                           (singular, singular["error_l2"]["temperature"] / np.sqrt(moments[1] - moments[0]**2 / 2))):
        assert summary["error_estimate"] / 30 < error < summary["error_estimate"] <= tolerance
