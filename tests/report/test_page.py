"""The text of report.html and of the terminal."""
import re

from report.page import pictures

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
