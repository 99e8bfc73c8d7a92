"""Real dies and real jets: barrels and steps, tables as people save them, steep lips, and falling water."""
import numpy as np
import pytest
from pytest import approx

ROUND = {"geometry": "axisymmetric"}
OIL = dict(ROUND, flow_rate=1e-8, fluid={"viscosity": 100, "density": 970, "surface_tension": 0.021})
RHEOMETER = dict(OIL, barrel={"size": 15e-3, "length": 0.02}, die={"size": 1e-3, "length": 16e-3})
HONEY = dict(ROUND, flow_rate=3e-6, gravity=9.81, jet={"length": 0.15}, die={"length": 0.04},
             fluid={"viscosity": 10, "density": 1420, "surface_tension": 0.06})
WATER = dict(ROUND, fluid={"viscosity": 1e-3, "density": 998, "surface_tension": 0.072})


def test_a_flat_entry_costs_about_half_an_orifice(run):
    """Sampson's orifice takes 3 mu Q / R^3, and the mouth of a tube in a wall takes within 3% of half that."""
    summary = run("dieswell", RHEOMETER).summary
    assert summary["entry_loss"] == approx(1.5 * 100 * 1e-8 / 0.5e-3 ** 3, rel=0.03)
    friction = 8 * 100 * 1e-8 / np.pi * (16e-3 / 0.5e-3 ** 4 + 0.02 / 7.5e-3 ** 4)
    assert summary["pressure_drop"] == approx(friction + summary["entry_loss"] + summary["exit_loss"], rel=1e-9)
    straight = run("dieswell", dict(OIL, die=RHEOMETER["die"])).summary
    assert summary["swell"] == approx(straight["swell"], abs=1e-4) and summary["accuracy_met"]
    assert summary["exit_loss"] == approx(straight["exit_loss"], rel=2e-3)


@pytest.mark.parametrize("rows, barrel", [("0,15\n20,15\n20,1\n36,1", {}), ("0,15\n20,15\n20.001,1\n36,1", {}),
                                          ("0,15\n20,15\n27,1\n43,1", {"angle": 90})], ids=["step", "steep", "cone"])
def test_a_table_gives_what_the_barrel_does(run, tmp_path, rows, barrel):
    (tmp_path / "die.csv").write_text(f"x (mm),d (mm)\n{rows}\n")
    table = run("dieswell", dict(OIL, die={"table": "die.csv", "interpolation": "linear"}, accuracy=1e-3)).summary
    keys = run("dieswell", dict(RHEOMETER, barrel=RHEOMETER["barrel"] | barrel, accuracy=1e-3)).summary
    assert table["pressure_drop"] == approx(keys["pressure_drop"], rel=1e-4)
    assert table["entry_loss"] == approx(keys["entry_loss"], rel=5e-3)


def test_a_rounded_entry_is_its_quarter_circle_and_eases_the_way(run):
    case = dict(ROUND, accuracy=1e-3)
    flat, keys = (run("dieswell", dict(case, die={"length": 4}, barrel={"size": 6, "length": 6, "rounding": radius}))
                  .summary for radius in (0, 1))
    contour = "x < -4 ? 3 : x < -3 ? 2 - sqrt(1 - (x + 3)^2) : 1"
    formula = run("dieswell", dict(case, die={"length": 10, "contour": contour})).summary
    assert formula["pressure_drop"] == approx(keys["pressure_drop"], rel=1e-3)
    assert keys["entry_loss"] < flat["entry_loss"]


def test_a_step_outwards_costs_what_one_inwards_does(run):
    """Creeping flow is reversible."""
    inwards = run("dieswell", {"die": {"length": 20, "contour": "x < -10 ? 2 : 1"}, "accuracy": 1e-3}).summary
    outwards = run("dieswell", {"die": {"length": 12, "contour": "x < -9 ? 0.5 : 1"}, "accuracy": 1e-3}).summary
    assert outwards["entry_loss"] == approx(4 * inwards["entry_loss"], rel=5e-3)


def test_a_thin_plate_in_a_long_die_costs_an_orifice(run, tmp_path):
    """Sampson's 3 mu Q / R^3 and the friction in the bore, less a few per cent for the tube's wall, in any tube."""
    (tmp_path / "die.csv").write_text("x,radius\n-100,1\n-60.02,1\n-60.02,0.3\n-60.005,0.3\n-60.005,1\n0,1")
    dies = [{"length": 6, "contour": "x > -3.02 && x < -3.005 ? 0.3 : 1"}, {"table": "die.csv"},
            {"length": 100, "contour": "x > -60.02 && x < -60.005 ? 0.3 : 1"},
            {"length": 100, "contour": "abs(x + 60.0125) < 0.0075 ? 0.3 : 1"}]
    short, *long = (run("dieswell", dict(ROUND, die=die, accuracy=0.01)).summary["entry_loss"] for die in dies)
    assert short == approx(3 * np.pi / 0.3 ** 3 + 8 * 0.015 / 0.3 ** 4, rel=0.06)
    assert long == approx([short] * 3, rel=0.01)


@pytest.mark.parametrize("contour", ["abs(x + 60.0125) < 0.001 ? 2 : 1", "1 - 0.7*exp(-((x + 60.0125)/0.002)^2)"])
def test_a_groove_or_a_blade_too_thin_to_mesh_is_refused(run, contour):
    message = run("dieswell", {"die": {"length": 100, "contour": contour}}, status=2).stderr
    assert float(message.split("too steep to follow at x = ")[1].split(";")[0]) == approx(-60, abs=0.1)


def test_a_longer_barrel_adds_only_its_friction(run):
    case = dict(ROUND, accuracy=1e-3, die={"length": 0.2})
    short, long = (run("dieswell", dict(case, barrel={"size": 20, "length": length})).summary for length in (40, 3000))
    assert long["pressure_drop"] - short["pressure_drop"] == approx(8 * 2960 / 10 ** 4, abs=0.01)
    assert long["swell"] == approx(short["swell"], abs=1e-3)
    assert long["entry_loss"] == approx(short["entry_loss"], rel=5e-3)


def test_a_scan_over_the_length_is_a_bagley_plot(run):
    table = run("dieswell", "bagley").table("scan.csv")
    slope, intercept = np.polyfit(table["die.length"], table["pressure_drop"], 1)
    assert slope == approx(4 * table["wall_shear_stress"][0] / 1e-3, rel=1e-3)
    barrel = 128 * 4000 * table["flow_rate"][0] * 0.03 / (np.pi * 15e-3 ** 4)  # the fluid hardly thins there
    assert intercept == approx(table["entry_loss"][-1] + table["exit_loss"][-1] + barrel, rel=5e-3)


def test_the_flow_may_be_a_mass_flow_or_a_pressure_drop(run):
    die = dict(ROUND, die={"size": "2 mm", "length": "10 mm"}, fluid=OIL["fluid"])
    by_volume = run("dieswell", dict(die, flow_rate="0.3 ml/s")).summary
    by_mass = run("dieswell", dict(die, mass_flow="0.291 g/s")).summary
    by_pressure = run("dieswell", dict(die, pressure_drop=by_volume["pressure_drop"])).summary
    assert by_mass["pressure_drop"] == approx(by_volume["pressure_drop"], rel=1e-9)
    assert by_pressure["flow_rate"] == approx(3e-7, rel=2e-5)
    assert "m^2/s" in run("dieswell", dict(die, flow_rate="0.3 ml/s", geometry="plane"), status=2).stderr


@pytest.mark.parametrize("text, keys", [
    ("x (mm),y (mm)\n0,1\n1,1\n2,0.2\n3,0.2", {}), ("0 1\n1 1\n2 0.2\n3 0.2", {"column": "radius", "unit": "mm"}),
    ("# x, d\n0,2\n1,2\n2,0.4\n3,0.4", {"unit": "mm"})], ids=["y", "bare", "comment"])
def test_a_table_in_any_form(run, tmp_path, text, keys):
    (tmp_path / "die.csv").write_text(text)
    summary = run("dieswell", dict(OIL, accuracy=0.01, die=dict(keys, table="die.csv", interpolation="linear"))).summary
    assert (summary["die_size"], summary["die_length"]) == approx((0.4e-3, 3e-3)) and not summary["warnings"]


@pytest.mark.parametrize("text, case, warning, remedy", [
    ("x,half_width\n0,1.2\n1,1.2\n3,1\n5,1", {}, "die.interpolation", "-die_interpolation linear"),
    ("x,radius\n0,1\n5,1", OIL, "die.unit", "-die_unit mm"),
    ("x (mm),gap (mm)\n0,1\n5,1", {key: OIL[key] for key in ("flow_rate", "fluid")}, "geometry", "-geometry plane")])
def test_a_doubt_is_said_and_its_advice_works(run, tmp_path, text, case, warning, remedy):
    (tmp_path / "die.csv").write_text(text)
    case = dict(case, die={"table": "die.csv"}, accuracy=0.01)
    assert any(warning in line for line in run("dieswell", case).summary["warnings"])
    assert not run("dieswell", case, *remedy.split()).summary["warnings"]


def test_a_diameter_in_a_slit_is_refused_with_advice_that_works(run, tmp_path):
    (tmp_path / "die.csv").write_text("x,diameter\n0,2\n5,2")
    assert "geometry: axisymmetric" in run("dieswell", {"die": {"table": "die.csv"}}, status=2).stderr
    assert run("dieswell", dict(ROUND, die={"table": "die.csv"})).summary["swell"] == approx(1.12674, abs=1e-4)


@pytest.mark.parametrize("case, cause", [
    (dict(RHEOMETER, barrel={"size": 1e-3}), "wider than the die"),
    (dict(RHEOMETER, barrel={"angle": 90}), "barrel.size"),
    (dict(RHEOMETER, barrel={"size": 2e-3, "rounding": 1e-3}), "room for at most 0.0005"),
    (dict(RHEOMETER, die={"size": 1e-3}), "needs die.length"), (dict(RHEOMETER, mass_flow=1), "give only one"),
    ({"barrel": {"size": 5}, "die": {"length": 2, "contour": "1 - x"}}, "straight die only"),
    (dict(ROUND, pressure_drop=1e5, fluid=OIL["fluid"], die={"size": 1e-3}), "needs die.length"),
    (dict(ROUND, pressure_drop=3000, fluid=dict(OIL["fluid"], model="bingham", yield_stress=100),
          die={"size": 1e-3, "length": 0.01}), "nothing flows below about 4e+03")])
def test_bad_input_is_refused_with_its_cause(run, case, cause):
    assert cause in run("dieswell", case, status=2).stderr


def test_honey_leaves_a_wide_outlet_at_more_than_a_right_angle(run):
    """18 mm still has a surface y = f(x), and its swell on such a mesh is 0.100983."""
    sizes = [0.018, 0.019, 0.02, 0.022]
    runs = [run("dieswell", HONEY, "-die_size", size).summary for size in sizes]
    assert all(summary["accuracy_met"] and not summary["warnings"] for summary in runs)
    assert runs[0]["swell"] == approx(0.100983, abs=1e-5) and runs[-1]["surface_angle"] < -120
    threads = [summary["extrudate_size"] for summary in runs]  # the same flow falls the same height
    assert threads == approx([threads[0]] * len(sizes), rel=2e-3)

    curled = run("dieswell", HONEY, "-die_size", 0.025).summary
    assert curled["extrudate_size"] == approx(threads[0], rel=0.01) and "back to the wall" in curled["warnings"][0]


@pytest.mark.parametrize("length", [10, 20, 25, 25.8, 30, 200])
def test_falling_water_has_no_ripples_at_any_length(run, length):
    """Far down, Bernoulli's law holds with the capillary pressure."""
    reynolds, capillary, stokes = 159, 0.00538, 3.28
    case = dict(ROUND, reynolds=reynolds, capillary=capillary, stokes=stokes)
    result, longer = (run("dieswell", case, "-jet_length", value) for value in (length, 1.3 * length))
    assert result.summary["accuracy_met"] and (length != 25 or result.summary["swell"] == approx(0.826, abs=5e-4))
    surface, other = result.table("surface.csv"), longer.table("surface.csv")
    ripple = 2e-4 if length >= 20 else 1e-3  # so near the lip the velocity profile is not yet flat
    assert surface["height"] == approx(np.interp(surface["x"], other["x"], other["height"]), abs=ripple)
    if length == 200:
        x, height = (surface[name][surface["x"] > 60] for name in ("x", "height"))
        head = reynolds / 2 / height ** 4 + 1 / (capillary * height) - stokes * x
        assert np.ptp(head) < 1e-3 * stokes * np.ptp(x)


def test_a_tap_meets_its_accuracy_and_a_needle_would_drip(run):
    tap = dict(WATER, die={"size": 2e-3, "length": 0.02}, flow_rate=1.2e-6, gravity=9.81, jet={"length": 0.02})
    usual, fine = (run("dieswell", tap, "-mesh_refinement", refinement).summary for refinement in (1, 2))
    assert usual["accuracy_met"] and fine["accuracy_met"] and not usual["warnings"]
    assert usual["swell"] == approx(0.7081, abs=1e-4) and usual["swell"] == approx(fine["swell"], abs=2e-5)
    needle = run("dieswell", dict(WATER, die={"size": 1e-3, "length": 0.02}, flow_rate=1e-7)).summary
    assert needle["weber"] == approx(0.11, abs=0.005) and "drip" in needle["warnings"][0]


def test_check_gives_the_numbers_without_solving(run):
    result = run("dieswell", "melt", "-check")
    assert not result.folder.exists() and "Unknowns" in result.stdout
    assert float(result.stdout.split("Weissenberg number")[1].split()[0]) == approx(1000 * 0.785 / np.pi, rel=1e-5)
