"""Shocks at walls and along the grid, cells that an edge cuts, and fluids at rest under gravity."""
import numpy as np
import pytest

from twophase.fields import AXES, box, last_frame, primitives, pure, state
from twophase.tubes import AW, FIELDS, TUBES, fluids, region, tube_case

LAWS = {"air": (1.4, 0, 1.2), "water": (4.4, 6e8, 1000)}


def reflected_shock(fluid, mach):
    """The pressures behind the incident and the reflected shock, into 1 bar."""
    gamma, pinf, _ = LAWS[fluid]
    ahead = 1e5 + pinf
    behind = ahead * (1 + 2 * gamma / (gamma + 1) * (mach**2 - 1))
    ratio = ((3 * gamma - 1) * behind - (gamma - 1) * ahead) / ((gamma - 1) * behind + (gamma + 1) * ahead)
    return behind - pinf, behind * ratio - pinf


@pytest.mark.parametrize("fluid, mach, cells", [
    ("water", 1.005, 150), ("water", 1.005, 1200), ("water", 1.0002, 600), ("water", 1.05, 300), ("water", 1.7, 300),
    ("air", 1.01, 600), ("air", 1.22, 300), ("air", 2, 300), ("air", 3, 300), ("air", 5, 450), ("air", 10, 300)])
def test_the_peak_on_a_wall_is_the_reflected_shock(run, fluid, mach, cells):
    gamma, pinf, density = LAWS[fluid]
    speed = mach * (gamma * (1e5 + pinf) / density)**0.5
    summary = run("twophase", {
        "grid": {"cells": [cells]}, "fluids": {fluid: {}}, "boundaries": {"xmax": {"type": "wall"}},
        "regions": {"still": pure(fluid, density, 1e5),
                    "behind": {"where": "x < 0.2", "shock": {"mach": mach, "into": "still"}}},
        "ts": {"max_time": 1.1 / speed}}).summary
    incident, reflected = reflected_shock(fluid, mach)
    wall = summary["boundaries"]["xmax"]
    assert wall["peak_pressure"] - 1e5 == pytest.approx(reflected - 1e5, rel=0.05)
    assert summary["pressure_min"] > 1e5 - 0.02 * (incident - 1e5)
    assert wall["force"] == pytest.approx([reflected], rel=0.01)
    assert wall["impulse"] == pytest.approx([(0.8 * 1e5 + 0.3 * reflected) / speed], rel=0.02)


@pytest.mark.parametrize("fluid, mach", [("water", 1.005), ("water", 1.3), ("air", 1.3), ("air", 3), ("air", 10)])
def test_so_is_the_peak_on_a_body(run, fluid, mach):
    gamma, pinf, density = LAWS[fluid]
    summary = run("twophase", {
        "grid": {"cells": [300]}, "fluids": {fluid: {}}, "bodies": {"plate": {"where": "x > 0.9011"}},
        "regions": {"still": pure(fluid, density, 1e5),
                    "behind": {"where": "x < 0.2", "shock": {"mach": mach, "into": "still"}}},
        "ts": {"max_time": 1 / (mach * (gamma * (1e5 + pinf) / density)**0.5)}}).summary
    assert summary["bodies"]["plate"]["peak_pressure"] == pytest.approx(reflected_shock(fluid, mach)[1], rel=0.05)


@pytest.mark.parametrize("dimension, along, sign", [(2, 0, 1), (2, 1, -1), (3, 2, 1)])
def test_a_shock_along_the_grid_stays_plane(run, dimension, along, sign):
    """Quirk's odd-even test: Mach 6 over one cell that is 0.1% denser."""
    length, width = (300, 21) if dimension == 2 else (150, 6)
    cells = [length if d == along else width for d in range(dimension)]
    depth = AXES[along] if sign > 0 else f"({length} - {AXES[along]})"
    speck = " && ".join(f"abs({depth} - 12.5) < 0.5" if d == along else f"abs({AXES[d]} - 3.5) < 0.5"
                        for d in range(dimension))
    shock = {"mach": 6, "into": "still", "direction": [sign * (d == along) for d in range(dimension)]}
    sides = box("wall", dimension) | {AXES[along] + ("min" if sign > 0 else "max"): {"type": "inflow", "shock": shock}}
    w = state(run("twophase", {
        "grid": {"cells": cells, "upper": cells}, "fluids": {"air": {}}, "boundaries": sides,
        "regions": {"still": pure("air", 1.4, 1), "speck": pure("air", 1.4014, 1, where=speck),
                    "behind": {"where": f"{depth} < 6", "shock": shock}}, "ts": {"max_time": length / 6.7}}))
    across = np.delete(w[..., 4:], along, axis=-1) / w[..., :1]
    assert np.abs(across).max() < 0.01 and w[..., 0].max() == pytest.approx(7.376, rel=0.02)


@pytest.mark.parametrize("name", ["1", "2", "5", "WA50", "WA1", "GW", "GI"])
def test_a_cut_cell_invents_no_blast(run, name):
    def errors(share):
        case = tube_case(name, 300)
        case["regions"]["left"]["where"] = f"x < {TUBES[name].jump + share / 300}"
        error = run("twophase", case).summary["error_l1"]
        return np.array([error[field] for field in FIELDS])
    on_face = errors(0)
    for share in (0.02, 0.4, 0.9):
        assert (errors(share) < 3 * on_face).all(), share


@pytest.mark.parametrize("cells, geometry", [([45, 45], "axisymmetric"), ([21, 21, 21], "cartesian")])
def test_a_round_bubble_starts_at_its_pressure(run, cells, geometry):
    ball = " + ".join(f"{axis}^2" for axis in AXES[:len(cells)]) + " < 0.6^2"
    rest = [0] * len(cells)
    w = state(run("twophase", {
        "grid": {"cells": cells, "geometry": geometry}, "fluids": fluids(), "ts": {"max_time": 0},
        "regions": {"liquid": region(0, None, 1000, rest, 353e5), "gas": region(1, 1, None, rest, 1e5, where=ball)}}))
    _, u, p = primitives(w, AW)
    assert p[w[..., 3] > 1e-9] == pytest.approx(1e5, rel=1e-6)
    cut = (w[..., 3] > 0.05) & (w[..., 3] < 0.95)
    inwards = -(np.argwhere(cut)[:, ::-1] + 0.5)
    inwards /= np.linalg.norm(inwards, axis=1)[:, None]
    assert np.abs(u[cut] - 21.3 * inwards).max() < 2  # the speed of the released water


def test_a_round_charge_keeps_its_energy(run):
    """A gas that drives the flow must not lose what its cut cells hold."""
    history = run("twophase", {
        "grid": {"cells": [30, 30]}, "fluids": fluids(((1.4, 0), (1.25, 0))), "ts": {"max_time": 0},
        "regions": {"air": region(1, 1.2, None, [0, 0], 1e5),
                    "charge": region(0, None, 1600, [0, 0], 1e9, where="x^2 + y^2 < 0.2^2")}}).table("history.csv")
    area = np.pi * 0.2**2 / 4
    assert history["energy"][0] == pytest.approx(area * 4e9 + (1 - area) * 2.5e5, rel=1e-4)
    assert history["mass_b"][0] == pytest.approx(area * 1600, rel=1e-4)


def tank(cells, level, **more):
    height = AXES[len(cells) - 1]
    return {"grid": {"cells": cells}, "fluids": {"air": {}, "water": {}}, "gravity": [0] * (len(cells) - 1) + [-9.81],
            "regions": {"sky": pure("air", 1.2, f"1e5 + 1.2*9.81*({level} - {height})"),
                        "sea": pure("water", 1000, f"1e5 + 9810*({level} - {height})", where=f"{height} < {level}")},
            "ts": {"max_time": 0.02}, **more}


FAR = {"pressure": "1e5 + 9.81*(y < 0.5 ? 1000 : 1.2)*(0.5 - y)"}


@pytest.mark.parametrize("cells, level, more", [
    ([30], 0.5, {"boundaries": box("wall", 1), "ts": {"max_time": 0.3}}),
    ([30], 0.613, {"boundaries": box("wall", 1), "sharpen": 2, "ts": {"max_time": 0.3}}),
    ([30], 0.613, {"ts": {"max_time": 0.3}}),
    ([45], 0.52, {"grid_stretch": {"from": [0.4], "to": [0.6]}, "boundaries": {"xmin": {"type": "wall"}}}),
    ([12, 18], 0.47, {"sharpen": 2}),
    ([12, 18], 0.5, {"boundaries": {"xmin": FAR, "ymax": FAR,
                                    "ymin": {"type": "inflow", **pure("water", 1000, 104905)}}}),
    ([6, 6, 12], 0.47, {"boundaries": box("wall", 3)})])
def test_a_tank_stays_at_rest(run, cells, level, more):
    result = run("twophase", tank(cells, level, **more))
    assert np.abs(primitives(state(result), AW)[1]).max() < 1e-7 and result.summary["warnings"] == []
    if more.get("boundaries") == box("wall", len(cells)):
        floor = result.summary["boundaries"][AXES[len(cells) - 1] + "min"]
        assert floor["force"][-1] == pytest.approx(-1e5 - 9810 * level, rel=1e-8)


@pytest.mark.parametrize("cells", [[30, 30], [18, 18, 18]])
def test_a_submerged_body_rests_and_feels_its_buoyancy(run, cells):
    dimension = len(cells)
    ball = " + ".join(f"({axis} - {centre})^2" for axis, centre in zip(AXES[:dimension], (0.51, 0.43, 0.41)))
    result = run("twophase", tank(cells, 0.85, boundaries=box("wall", dimension), ts={"max_time": 0.02 / dimension**2},
                                  bodies={"ball": {"where": f"{ball} < 0.25^2"}}))
    assert np.abs(primitives(state(result), AW)[1]).max() < 1e-7
    buoyancy = 9810 * np.pi * (0.25**2 if dimension == 2 else 4 / 3 * 0.25**3)
    force = result.summary["bodies"]["ball"]["force"]
    assert force == pytest.approx([0] * (dimension - 1) + [buoyancy], abs=0.02 * buoyancy)
    assert last_frame(result)["solid"].mean() == pytest.approx(buoyancy / 9810, rel=1e-3)


def test_slow_flow_at_an_interface_draws_a_warning(run):
    def warnings(pinf, pressure):
        return run("twophase", {
            "grid": {"cells": [12, 12], "upper": [0.3, 0.3]}, "gravity": [0, -50], "boundaries": box("wall", 2),
            "fluids": {"air": {}, "water": {"gamma": 4.4, "pinf": pinf}}, "sharpen": 2, "ts": {"max_time": 0.055},
            "regions": {"room": pure("air", 1, pressure),
                        "drop": pure("water", 1000, pressure, where="(x - 0.15)^2 + (y - 0.21)^2 < 0.07^2")}
        }).summary["warnings"]
    assert "slow flow at an interface" in warnings(6e8, 1e5)[0]
    assert warnings(1e6, 5e3) == []
