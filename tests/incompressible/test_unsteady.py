"""Flow and heat in time, against exact solutions and published values."""
import meshio
import numpy as np
import pytest
from pytest import approx

from incompressible.cases import SOLVER, scan, shipped
from incompressible.solids import box_mesh, saved
from incompressible.unsteady import WALL, greatest, lid, swaying, swaying_errors, taylor_green


def warnings(result):
    return " ".join(result.summary["warnings"])


@pytest.mark.parametrize("cells, degree", [(1, 16), (2, 12)])
def test_taylor_green_vortices_are_of_third_order(run, cells, degree):
    errors = run(SOLVER, taylor_green(cells, degree, dt=0.1), *scan("ts.dt", [0.1, 0.05, 0.025])).table("scan.csv")
    assert np.diff(-np.log2(errors["error_l2.velocity"])) == approx(3, abs=0.3)
    assert np.diff(-np.log2(errors["error_l2.pressure"])) == approx(3, abs=0.3)
    assert list(errors["steps"]) == [10, 20, 40]


def test_error_control_follows_its_tolerance(run):
    """Without `exact`, whose t would limit the steps."""
    cases = (taylor_green(2, 13, end=5, **ts) for ts in ({}, {"rtol": 1e-9}))
    loose, tight = (run(SOLVER, {key: case[key] for key in case if key != "exact"}).summary for case in cases)
    errors = [abs(summary["probes"]["a"]["velocity_y"] - 0.5 + np.cos(-4) * np.sin(-0.5) / np.e)
              for summary in (loose, tight)]
    assert errors[1] < errors[0] / 50 < 2e-6
    assert not loose["warnings"] and loose["factorisations"] < loose["steps"] / 3


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_forces_and_pressure_hold_the_inertia_at_every_step(run, ranks):
    result = run(SOLVER, swaying(dt=0.005), ranks=ranks)
    assert swaying_errors(result) < 1e-4  # the loads at t = 0 are those of an instant later
    assert swaying_errors(result, 1) < 2e-6 and not result.summary["warnings"]
    assert result.table("history_a.csv")["time"] == approx(0.005 * np.arange(201), abs=1e-12)


@pytest.mark.parametrize("changes", [{"formulation": "equal-order"}, {"upwind": 0.01}, {"stabilisation": "supg"},
                                     {"linearisation": "picard"}])
def test_every_form_is_consistent_in_time(run, changes):
    assert run(SOLVER, swaying(dt=0.005) | changes).summary["error_l2"]["velocity"] < 1e-6


@pytest.mark.parametrize("cells, ranks", [([0, 1], 1), ([0, 0.3, 1], 3)])
def test_womersley_flow(run, cells, ranks):
    case = {"geometry": "axisymmetric", "mesh": {"x": cells, "y": [0, 0.6, 1]}, "fluid": {"viscosity": 1},
            "boundaries": {"xmin": {"type": "periodic", "with": "xmax"}, "ymax": WALL}, "body_force": ["cos(25*t)", 0],
            "ts": {"max_time": 2.2, "dt": 0.002}, "probes": {"axis": {"at": [0.5, 0]}}}
    result = run(SOLVER, case, ranks=ranks)
    summary, axis = result.summary, result.table("history_axis.csv")
    assert summary["frequency"] == approx(25 / (2 * np.pi), rel=1e-4) and not summary["warnings"]
    assert summary["probes"]["axis"]["velocity_x_amplitude"] == approx(0.04641839, rel=1e-4)
    assert summary["boundaries"]["xmax"]["flow_rate_amplitude"] == approx(0.09495271, rel=1e-4)
    assert summary["probes"]["axis"]["velocity_x_mean"] == approx(0, abs=1e-6)
    assert axis["velocity_x"][-100:] == approx(0.04641839 * np.cos(25 * axis["time"][-100:] - 1.568221), abs=5e-6)


@pytest.mark.parametrize("ranks, ts", [(1, {}), (3, {"dt": 0.1})])
def test_conjugate_heat_in_time(run, ranks, ts):
    exact = "t + (y < 1 ? y^2/2 : 0.5 + (y - 1)/4 - (y - 1)^2/4)"
    case = {"model": "flow-heat", "mesh": {"x": [0, 0.5, 1], "y": [0, 1, 1.5]}, "degree": 4,
            "fluid": {"viscosity": 1, "conductivity": 1},
            "regions": {"lid": {"where": "y > 1", "solid": True, "conductivity": 4, "density": 2, "heat_capacity": 1.5,
                                "heat_source": 5}},
            "boundaries": {"ymin": WALL, **{side: {"type": "wall", "temperature": exact} for side in ("xmin", "xmax")}},
            "initial": {"temperature": exact[4:]}, "exact": {"temperature": exact}, "ts": {"max_time": 1, **ts}}
    summary = run(SOLVER, case, ranks=ranks).summary
    assert summary["error_l2"]["temperature"] < 1e-9 and not summary["warnings"]
    assert summary["boundaries"]["xmin"]["heat_flow"] == approx(0, abs=1e-7)


def test_a_steel_slab_that_is_quenched(run):
    """In SI units, with a wall that jumps by 500 K. The series is Fourier's."""
    case = {"model": "heat", "mesh": {"x": [0, 0.002, 0.008, 0.025], "y": [0, 0.01]},
            "fluid": {"density": 7800, "heat_capacity": 500, "conductivity": 39},
            "boundaries": {"xmin": {"temperature": 300}}, "initial": {"temperature": 800}, "ts": {"max_time": "1 min"},
            "probes": {"centre": {"at": [0.025, 0]}}}
    result = run(SOLVER, case)
    centre, wall = result.table("history_centre.csv"), result.table("heat_xmin.csv")
    late, k = centre["time"] > 0.5, (np.arange(200) + 0.5) * np.pi
    decay = np.exp(-np.outer(centre["time"][late], k**2) * 1e-5 / 0.025**2)
    assert centre["temperature"][late] == approx(300 + 1000 * decay @ (np.sin(k) / k), abs=0.1)
    assert wall["heat_flow"][late] == approx(-0.01 * 39 * 1000 / 0.025 * decay.sum(axis=1), rel=2e-3)
    assert centre["temperature"][0] == approx(800) and not result.summary["warnings"]


def test_a_heater_that_is_switched_on_and_off_in_an_insulated_box(run):
    case = {"model": "heat", "mesh": {"x": [0, 1], "y": [0, 1]}, "degree": 2, "fluid": {"conductivity": 1},
            "heat_source": "t > 3.3 && t < 3.4 ? 50 : 0", "initial": {"temperature": 20}, "ts": {"max_time": 10},
            "probes": {"a": {"at": [0.5, 0.5]}}}
    summary = run(SOLVER, case).summary
    assert summary["probes"]["a"]["temperature"] == approx(25, abs=0.01) and summary["steps"] < 700


def test_an_inflow_that_jumps(run):
    """Plug flow between slip walls: the pressure is infinite at the jump, and nothing of that may linger."""
    case = {"mesh": {"x": [0, 1, 2], "y": [0, 1]}, "degree": 3, "fluid": {"viscosity": 0.1},
            "boundaries": {"xmin": {"velocity": ["t < 0.52 ? 1 : 2", 0]}, "xmax": {"type": "outflow"},
                           "ymin": {"type": "slip"}, "ymax": {"type": "slip"}}, "ts": {"max_time": 1}}
    for options in (), ("-ts_type", "cn"):
        result = run(SOLVER, case, *options)
        assert abs(result.table("force_xmin.csv")["mean_pressure"]).max() < 1e-3
        assert result.summary["boundaries"]["xmax"]["flow_rate"] == approx(2)
    fixed = run(SOLVER, case, "-ts_type", "cn", "-ts_dt", 0.05)
    assert abs(fixed.table("force_xmin.csv")["mean_pressure"][-5:]).max() < 1e-6 and "ts.dt" in warnings(fixed)


def test_a_travelling_front_of_burgers_equation(run):
    front = "0.5 - 0.5*tanh((x - 0.5*t)/0.2)"
    case = {"model": "burgers", "mesh": {"x": [k / 4 - 1 for k in range(13)]}, "fluid": {"viscosity": 0.05},
            "boundaries": {side: {"velocity": [front]} for side in ("xmin", "xmax")},
            "initial": {"velocity": [front.replace("*t)", "*0)")]}, "exact": {"velocity": [front]},
            "ts": {"max_time": 2}}
    result = run(SOLVER, case, ranks=2)
    profile = result.table("profile.csv")
    assert profile["velocity_x"] == approx(0.5 - 0.5 * np.tanh((profile["x"] - 1) / 0.2), abs=1e-3)
    assert result.summary["error_l2"]["velocity"] < 5e-4 and not result.summary["warnings"]


def test_a_swirling_cylinder_spins_down(run):
    """u = J1(k r) exp(-k^2 nu t), with the first zero of J1; the series stands for it."""
    k = 3.8317059702075125
    bessel = " + ".join(f"({(-1)**m / np.prod(range(1, m + 1), dtype=float)**2 / (m + 1)})*({k}*y/2)^{2 * m + 1}"
                        for m in range(14))
    case = {"geometry": "axisymmetric", "mesh": {"x": [0, 1], "y": [0, 0.5, 1]}, "degree": 8,
            "fluid": {"viscosity": 0.1},
            "boundaries": {"xmin": {"type": "periodic", "with": "xmax"}, "ymax": {"velocity": [0, 0, 0]}},
            "initial": {"velocity": [0, 0, bessel]}, "ts": {"max_time": 1}}
    history = run(SOLVER, case).table("force_ymax.csv")
    assert history["torque"] == approx(2 * np.pi * 0.1 * k * 0.402759396 * np.exp(-0.1 * k * k * history["time"]),
                                       rel=1e-3)


def ethier_steinman(mesh, degree):
    a, d = np.pi / 4, np.pi / 2
    start = [f"-{a}*(exp({a}*{x})*sin({a}*{y} + {d}*{z}) + exp({a}*{z})*cos({a}*{x} + {d}*{y}))"
             for x, y, z in ("xyz", "yzx", "zxy")]
    velocity = [f"{component}*exp(-0.5*{d * d}*t)" for component in start]
    return {"mesh": mesh, "degree": degree, "fluid": {"viscosity": 0.5}, "ts": {"max_time": 0.3, "dt": 0.02},
            "boundaries": {"all": {"where": 1, "velocity": velocity}}, "initial": {"velocity": start},
            "exact": {"velocity": velocity, "pressure": "-(" + " + ".join(f"({u})^2" for u in velocity) + ")/2"}}


@pytest.mark.parametrize("ranks, options", [(1, ()), (3, ("-pc_type", "mg"))])
def test_a_decaying_flow_in_space(run, ranks, options):
    result = run(SOLVER, ethier_steinman({"x": [0, 0.3, 0.6, 1], "y": [0, 0.4, 0.7, 1], "z": [0, 0.5, 1]}, 3), *options,
                 ranks=ranks)
    errors = result.summary["error_l2"]
    assert errors["velocity"] < 2e-4 and errors["pressure"] < 5e-3 and not result.summary["warnings"]
    assert len(result.table("force_all.csv")["torque_z"]) == 16


@pytest.mark.parametrize("shape", ["tetrahedra", "prisms"])
def test_a_decaying_flow_on_other_cells(run, tmp_path, shape):
    case = ethier_steinman(saved(tmp_path, box_mesh(shape, (2, 2, 2), seed=1)), 3)
    assert run(SOLVER, case, ranks=2).summary["error_l2"]["velocity"] < 2e-3


def test_frames_lie_at_their_times_and_leave_the_steps_alone(run):
    plain = run(SOLVER, swaying(dt=0.02))
    framed = run(SOLVER, swaying(dt=0.02) | {"output": {"interval": 0.33, "times": [0.001, 0.5]}}, ranks=2)
    assert [time for time, _ in plain.frames] == [0, 1]
    assert [time for time, _ in framed.frames] == approx([0, 0.001, 0.33, 0.5, 0.66, 0.99, 1])
    assert framed.table("history_a.csv")["pressure"] == approx(plain.table("history_a.csv")["pressure"], abs=1e-7)
    for time, path in framed.frames:
        frame = meshio.read(path)
        x, y, _ = frame.points.T
        assert frame.point_data["velocity_x"].ravel() == approx(y * y * np.cos(3 * time), abs=1e-4)
        assert frame.point_data["pressure"].ravel() == approx((x * y - 0.25) * np.cos(3 * time), abs=1e-3)
    assert {"Velocity along x at the probes", "Time steps"} <= set(framed.figures)
    xdmf = run(SOLVER, swaying(dt=0.02), "-output_interval", 0.25, "-output_format", "xdmf")
    assert (xdmf.folder / "solution.xdmf").read_text().count("<Time ") == 5


def test_a_coarse_answer_says_so(run):
    assert not warnings(run(SOLVER, lid()))
    assert "poorly resolved" in warnings(run(SOLVER, lid(), "-degree", 3, "-fluid_viscosity", 1e-3))
    assert "shorten ts.dt" in warnings(run(SOLVER, taylor_green(dt=0.5, end=4)))
    assert "shorten ts.dt" in warnings(run(SOLVER, taylor_green(dt=0.05), "-ts_type", "beuler"))


@pytest.mark.parametrize("order", [3, 4, 5])
def test_the_growing_steps_of_a_start_do_not_magnify_its_errors(run, order):
    """Plug flow starts at once between walls. The start of a long run divides its first step many times."""
    case = {"mesh": {"x": [0, 0.2, 1], "y": [0, 0.03, 0.2, 1]}, "degree": 4, "fluid": {"viscosity": 0.01},
            "boundaries": {"xmin": {"velocity": [1, 0]}, "xmax": {"type": "outflow"}, "ymin": WALL,
                           "ymax": {"type": "slip"}}, "ts": {"max_time": 1000, "dt": 0.01, "max_steps": 10},
            "probes": {"a": {"at": [0.1, 0.02]}}}
    fixed = run(SOLVER, case, "-ts_bdf_order", order).summary["probes"]["a"]["velocity_x"]
    chosen = run(SOLVER, case | {"ts": {"max_time": 0.1}}).summary["probes"]["a"]["velocity_x"]
    assert fixed == approx(chosen, abs=2e-3)


def test_a_flow_that_settles_has_no_cycle_and_is_the_steady_one(run):
    case = lid(max_time=200)
    settled = run(SOLVER, case).summary
    steady = run(SOLVER, {key: case[key] for key in case if key != "ts"}).summary
    assert "frequency" not in settled and settled["steps"] < 500 and not settled["warnings"]
    assert settled["probes"]["a"] == approx(steady["probes"]["a"], rel=1e-7)


def ramp_figures(result):
    force, front, back = map(result.table, ("force_cylinder.csv", "history_front.csv", "history_back.csv"))
    return (20 * greatest(force["time"], force["force_x"]), 20 * greatest(force["time"], force["force_y"]),
            front["pressure"][-1] - back["pressure"][-1])


def test_the_cylinder_in_a_rising_and_falling_flow(run):
    """Schaefer and Turek's 2D-3 as shipped, against John (2004)."""
    result = run(SOLVER, "cylinder-ramp")
    assert ramp_figures(result)[:2] == approx((2.950921575, 0.47795), rel=1e-2) and not result.summary["warnings"]
    assert "frequency" not in result.summary


@pytest.mark.validation
def test_the_same_more_closely(run):
    drag, lift, drop = ramp_figures(run(SOLVER, "cylinder-ramp", "-degree", 7))
    assert drag == approx(2.950921575, rel=2e-4) and lift == approx(0.47795, rel=1e-2)
    assert drop == approx(-0.1116, rel=5e-3)


def check_shedding(result, drag_tolerance):
    """Schaefer and Turek's 2D-2, against FeatFlow's values."""
    summary, force = result.summary, result.table("force_cylinder.csv")
    cylinder, last = summary["boundaries"]["cylinder"], force["time"] > summary["time"] - summary["period"]
    assert 0.1 * summary["frequency"] == approx(0.30184, rel=3e-3) and not summary["warnings"]
    assert 20 * force["force_x"][last].max() == approx(3.2274, rel=drag_tolerance)
    assert 20 * (cylinder["force_mean"][1] + cylinder["force_amplitude"][1]) == approx(0.9866, rel=1e-2)


@pytest.mark.validation
def test_vortex_shedding(run):
    result = run(SOLVER, "vortex-shedding")
    check_shedding(result, 1e-3)
    assert len(result.frames) == 25 and "Force on cylinder" in result.figures


@pytest.mark.validation
def test_vortex_shedding_more_closely_and_across_a_restart(run):
    case, options = shipped("vortex-shedding", output=None, degree=7, ts={"max_time": 6}), ("-ts_dt", 0.0025)
    whole = run(SOLVER, case, *options)
    check_shedding(whole, 1e-3)
    run(SOLVER, case, *options, "-ts_max_steps", 2300, out="a")
    resumed = run(SOLVER, case, *options, "-restart", "auto", out="a", ranks=2)
    assert resumed.table("force_cylinder.csv")["force_y"] == approx(whole.table("force_cylinder.csv")["force_y"],
                                                                    abs=1e-8)


def test_a_pulsating_flow_rate_between_periodic_ends(run):
    """Between slip walls the flow is a plug, and the drop in pressure is what accelerates it."""
    slip = {"type": "slip"}
    case = {"mesh": {"x": [0, 1, 3], "y": [0, 0.5]}, "degree": 3, "fluid": {"viscosity": 1e-3, "density": 1000},
            "boundaries": {"xmin": {"type": "periodic", "with": "xmax", "flow_rate": "0.1*sin(2*pi*t)"},
                           "ymin": slip, "ymax": slip}, "ts": {"max_time": 2.5}}
    result = run(SOLVER, case, ranks=2)
    first, second = result.table("force_xmin.csv"), result.table("force_xmax.csv")
    drop = 1000 * 3 * 0.2 * 2 * np.pi * np.cos(2 * np.pi * first["time"])
    assert first["mean_pressure"] - second["mean_pressure"] == approx(drop, abs=1)
    assert result.summary["period"] == approx(1, rel=1e-5)


def test_cells_a_million_times_longer_than_thick(run):
    """Factors in single precision may not do for them."""
    case = swaying(dt=0.01) | {"mesh": {"x": [0, 1e-6, 0.5, 1], "y": [0, 1e-6, 1e-3, 1]}}
    assert swaying_errors(run(SOLVER, case), 1) < 2e-5
