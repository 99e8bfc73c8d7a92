"""The text of report.html and of the terminal."""
import re

import numpy as np
import pytest

from report.page import numbers, pictures, plain

HOSTILE = "</script><script>alert('é')</script>&\"]]>"


def test_names_stay_text_and_nothing_is_loaded(run):
    result = run("toy", {"tags": {HOSTILE: 1}, "scan": {"key": "rate", "values": [0.5, 1]}})
    assert result.summary["tags"] == {HOSTILE: 1} and f"tags.{HOSTILE}" in result.table("scan.csv")
    assert HOSTILE in pictures(result)["History"].texts and "mean [m]" in pictures(result)["mean"].texts
    assert result.report.count("<script>") == 1 and not re.search('(src|href)="(?!data:|#)', result.report)


def test_outcome_numbers_and_settings(run):
    page = run("toy", {"steps": 2}, "-ksp_type", "cg").report
    assert re.search(r"mean</code></td><td[^>]*>1.125</td><td[^>]*>m<", page) and "ksp_type: had no effect" in page
    assert re.search(r"steps</code></td><td><code>2<.*yaml:1", page) and re.search(r"rate</code>.*0.5.*default", page)
    assert "stopped before its end" in run("toy", {"wall_time": 0}).report
    failed = run("toy", {"rate": 2}, status=1)
    assert "the iteration overshoots" in failed.report and not failed.figures and "esults" not in failed.report


DIGITS = [  # value, error, as shown
    (1.08712, 0.0016, "1.087 +/- 0.002"), (1.08712, 0.00096, "1.087 +/- 0.001"), (9679.4, 31, "9680 +/- 40"),
    (-2e-6, 0.003, "0.000 +/- 0.003"), (0.9996, 0.002, "1.000 +/- 0.002"), (3.456e-9, 2e-11, "3.46e-09 +/- 2e-11"),
    (1.23456e9, 3e6, "1.235e+09 +/- 3e+06"), (1 / 3, 1e-15, "0.3333333333 +/- 1e-15"), (2.5, 0, "2.5"),
    (0, 1e-9, "0 +/- 1e-09"), (12.3456, -1, "12.3 (no limit)"), (4983812.4, None, "4983810"), (1 / 3, None, "0.333333")]


def printed(result):
    return dict(re.findall(r"^  (\S+) +(.*)", result.stdout, re.M))


def test_only_the_digits_that_hold_are_shown(run):
    figures = {f"f{k}": {"value": value} | ({} if error is None else {"error": error})
               for k, (value, error, _) in enumerate(DIGITS)}
    result = run("gallery", {"figures": figures})
    for name, (value, _, shown) in zip(figures, DIGITS):
        assert printed(result)[f"figures.{name}.value"] == shown
        assert f"figures.{name}.value {shown.replace('+/-', '±')} As given" in plain(result.report)
        assert result.summary["figures"][name]["value"] == value


def test_main_figures_stand_first_and_counters_are_folded(run):
    result = run("gallery", {"speed": 200})
    assert list(printed(result).items()) == [
        ("bodies.ball.force.0", "40000.000 +/- 0.003 N"), ("bodies.ball.force.1", "0.000 +/- 0.003 N"),
        ("swell", "1.18667 +/- 0.00002"), ("area", "628 m^2"), ("area_error", "0.5"),
        ("bodies.inlet.force.0", "40000 N"), ("bodies.inlet.force.1", "1e-07 N")]
    assert "\nSolver: iterations 2000\nFinished" in result.stdout

    before, folded = re.search("<main>(.*)<details>(.*)</details>", result.report, re.S).groups()
    assert plain(before).startswith("Results ball: force x 40.000000 ± 0.000003 kN ball: force y 0 ± 3e-06 kN swell")
    for word in "iterations", "Convergence", "swell_estimate":
        assert word in folded and word not in before


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_scan_is_a_table_and_plots_of_the_main_figures(run, ranks):
    result = run("gallery", {"scan": {"key": "speed", "values": [1, 2, 3.5]}}, ranks=ranks)
    table = [line.split() for line in result.stdout.split("At the last value, speed = 3.5:")[0].splitlines()]
    start = table.index(["speed", "bodies.ball.force.0", "bodies.ball.force.1", "swell"])
    assert [row[:2] for row in table[start + 1:start + 5]] == [["m/s", "N"], ["1", "1.000"], ["2", "4.000"],
                                                               ["3.5", "12.250"]]
    shown = result.report.split("<details>")[0]
    assert re.findall("<figcaption>(.*?)<", shown) == ["ball: force x"] and "3.5 12.250 ± 0.003" in plain(shown)
    drawn = pictures(result)["ball: force x"].curve()[0]
    assert drawn == pytest.approx(np.array([[1, 1], [2, 4], [3.5, 12.25]]), abs=0.01)
    assert {"area", "iterations"} < set(result.figures)


def test_a_long_scan_is_thinned_and_a_failed_one_keeps_its_rows(run):
    result = run("gallery", {"scan": {"key": "speed", "values": list(range(1, 151))}})
    assert "60 of the 150 rows" in result.stdout and "100 of the 150 rows" in result.report
    assert re.search(r"^ +150 +22500.000", result.stdout, re.M)
    failed = run("toy", {"steps": 1, "scan": {"key": "rate", "values": [0.5, 1, 2]}}, status=1)
    assert "rate mean [m] steps 0.5 0.75 1 1 1.5 1" in plain(failed.report)


def test_a_scan_marks_errors_and_where_a_growth_rate_changes_sign(run):
    case = {"onset": 49.2, "scan": {"key": "speed", "values": [47, 48.5, 49.5, 51]}}
    result = run("gallery", case)
    picture, found = pictures(result)["growth rate"], "changes sign near 49.2 m/s, between 48.5 and 49.5"
    assert f"growth_rate {found}." in result.stdout and picture.text("note") == found
    for speed, bar in zip(case["scan"]["values"], picture.curve(1), strict=True):
        assert bar == pytest.approx(np.array([[speed, speed - 49.45], [speed, speed - 48.95]]), abs=0.01)

    damped = run("gallery", case, "-onset", 60)
    picture = pictures(damped)["growth rate"]
    assert picture.to_si(numbers(picture.part("zero").get("transform"))[None])[0, 1] == pytest.approx(0, abs=0.01)
    assert "changes sign" not in damped.stdout + damped.report
