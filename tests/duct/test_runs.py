"""runnel-duct as a program: result files, refusals and memory."""
import re
import resource

import numpy as np
import pytest

from duct.cases import DELETING, SWEEP
from support.runs import SVG


def test_probes_sample_the_profile(run):
    result = run("duct", "anderson", "-probes_axis_from", 0, "-probes_axis_to", 3, "-probes_throat_at", 1.5, ranks=2)
    line, profile = result.table("probe_axis.csv"), result.table("profile.csv")
    assert line["velocity_x"] == pytest.approx(np.interp(line["x"], profile["x"], profile["velocity_x"]), rel=1e-12)
    assert result.table("probe_throat.csv")["pressure"] == pytest.approx([1e5 / 1.2**3.5], rel=1e-12)


def test_the_report_shows_profiles_nodes_and_convergence(run):
    figures = run("duct", "wixcey-nozzle", *SWEEP).figures
    assert list(figures) == ["Mach number in a round duct of this area", "Mach number", "Pressure", "Speed",
                             "Temperature", "Total pressure", "Total temperature", "Cross-section",
                             "Error of the speed in each element", "Node trajectories", "Convergence"]
    assert {"nodes", "exact"} <= {text.text for text in figures["Pressure"].iter(SVG + "text")}
    assert len(figures["Node trajectories"].findall(f"{SVG}g/{SVG}path")) == 21
    assert len(run("duct", "cdv", "-nodes", 30001).report) < 500000
    assert "Convergence" not in run("duct", "cdv", "-back_pressure", 1e5).figures


def test_too_much_mass_is_refused_with_the_most_there_can_be(run):
    message = run("duct", "wixcey-nozzle", "-inlet_mass_flux", 230, "-branch", "subsonic", ranks=3, status=2).stderr
    most = re.search(r"greatest possible mass flux at the inlet is ([\d.]+)", message)[1]
    assert float(most) == pytest.approx(246.311501 / 1.1, rel=1e-8)
    assert run("duct", "wixcey-nozzle", "-inlet_mass_flux", most).summary["exit_mach"] > 1


@pytest.mark.parametrize("arguments, cause", [
    ("cdv -back_pressure 100001", "above the reservoir's pressure"), ("cdv -duct_area 5-x", "must be above 0"),
    ("cdv -duct_area (x-pi)^2", "at x = 3.14159; it must be positive"), ("cdv -duct_radius 1", "exactly one of"),
    ("cdv -duct_area x<4?2:1", "jumps from 2 to 1 at x = 4"), ("cdv -duct_area 1+y", "x only"),
    ("cdv -duct_area (x-pi)^2+1e-9", "of the largest"),
    ("cdv -duct_to -1", "beyond the inlet"), ("cdv -nodes 4", "at least 5 nodes"), ("cdv -nodes 3e6", "2000000"),
    ("cdv -branch supersonic", "back pressure decides"), ("cdv -inlet_mass_flux 1", "not both"),
    ("cdv -positions 0,6,5,10", "must rise"), ("cdv -positions 0,5", "must run from the inlet"),
    ("cdv -probes_p_at 11", "outside the duct"), ("cdv -gas_gamma 1", "above 1"),
    ("rocket -duct_to 1", "within the table"),
    ("rocket -duct_column area", "has a column of radius"),
    ("wixcey-nozzle -inlet_mass_flux 200", "needs a sonic throat"),
    ("wixcey-nozzle -throat_speed 400", "within 1%"),
    ("operating-curve -scan_values 5e4,2e5", "above the reservoir's")])
def test_bad_input_is_refused(run, arguments, cause):
    ranks = 2 if re.search("5-x|column", arguments) else 1
    assert cause in run("duct", *arguments.split(), ranks=ranks, status=2).stderr


def test_what_cannot_fit_is_refused(run):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    assert "GB of memory" in run("duct", "cdv", "-nodes", 2000000, status=2, preexec_fn=cap).stderr


def test_nothing_leaks(run):
    for arguments in (["operating-curve"], ["rocket"], ["cooled-nozzle"], DELETING):
        result = run("duct", *arguments, "-malloc_debug", "-malloc_dump")
        assert " bytes " not in result.stdout + result.stderr


def test_a_value_of_minus_h_is_no_call_for_help(run):
    result = run("duct", "anderson", "-constants_h", 0.5, "-duct_from", "-h")
    assert result.table("profile.csv")["x"][0] == -0.5
