"""runnel-dieswell beside tuned programs: FreeFEM on the creeping plane jet, and DOLFINx on an elastic one."""
import re
import sys

from timing import CASES, HERE, Row, solve, timed

NEWTONIAN_PEER = "-h0 1e-5 -gw 1.25 -gs 1.2 -hmax 0.15 -hs 0.08 -up 2.5 -down 4 -tol 1e-5".split()
ELASTIC_PEER = "--lip 1e-3 --growth 2 --cap .25 --up 6 --down 12".split()


def figure(name, output):
    return float(re.search(rf"\b{name} (\S+)", output)[1])


def check(swells, wanted, allowed):
    errors = [abs(swell - wanted) for swell in swells]
    if max(errors) > allowed:
        raise RuntimeError(f"the errors of Runnel and its peer, {errors}, exceed {allowed}")


def newtonian(folder):
    command = ["FreeFem++", "-nw", "-v", "0", HERE / "dieswell_freefem.edp", *NEWTONIAN_PEER]
    peers = [timed(command, folder) for _ in range(3)]
    runs = [solve("dieswell", CASES / "dieswell/plane.yaml", folder, "-accuracy", 1e-5) for _ in range(9)]
    check([runs[0]["swell"], float(re.search(r"^swell (\S+)", peers[0][1], re.M)[1])], 1.18667, 1e-5)
    peer = min(seconds for seconds, _ in peers)
    own, solving = (min(run[key] for run in runs) for key in ("wall", "solve_seconds"))
    return Row("Creeping plane swell to 1e-5, whole process: times sooner than FreeFEM", peer / own, 9,
               higher_is_better=True, detail=f"{own:.3f} s, of which {solving:.3f} s solving, against {peer:.2f} s")


def elastic(folder):
    """The peer's own clock leaves out its start-up and the compilation of its forms."""
    accuracy, last_digit = 4e-4, 1e-4  # of the reference value
    peers = [timed([sys.executable, HERE / "swell_elastic_dolfinx.py", *ELASTIC_PEER], folder)[1] for _ in range(2)]
    runs = [solve("dieswell", CASES / "dieswell/giesekus.yaml", folder, "-accuracy", accuracy) for _ in range(5)]
    check([runs[0]["swell"], figure("swell", peers[0])], 1.1695, accuracy + last_digit / 2)
    peer, own = min(figure("cpu", output) for output in peers), min(run["solve_seconds"] for run in runs)
    return Row("Giesekus swell to 4e-4, without start-up: times sooner than DOLFINx", peer / own, 6,
               higher_is_better=True, detail=f"{own:.2f} s with its error estimate, against {peer:.1f} s")


def measure(folder):
    yield newtonian(folder)
    yield elastic(folder)
    melt = solve("dieswell", CASES / "dieswell/melt.yaml", folder)
    yield Row("Five-mode melt through a rheometer, whole process: seconds", melt["wall"], 60,
              detail=f"{melt['unknowns']} unknowns at the end")
