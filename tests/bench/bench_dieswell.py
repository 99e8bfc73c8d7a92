"""runnel-dieswell beside a tuned FreeFEM program, on the creeping plane jet."""
import re

from timing import CASES, HERE, Row, solve, timed

SWELL, ACCURACY = 1.18667, 1e-5
PEER = "-h0 1e-5 -gw 1.25 -gs 1.2 -hmax 0.15 -hs 0.08 -up 2.5 -down 4 -tol 1e-5".split()


def measure(folder):
    peers = [timed(["FreeFem++", "-nw", "-v", "0", HERE / "dieswell_freefem.edp", *PEER], folder) for _ in range(3)]
    runs = [solve("dieswell", CASES / "dieswell/plane.yaml", folder, "-accuracy", ACCURACY) for _ in range(9)]
    swells = runs[0]["swell"], float(re.search(r"^swell (\S+)", peers[0][1], re.M)[1])
    errors = [abs(swell - SWELL) for swell in swells]
    if max(errors) > ACCURACY:
        raise RuntimeError(f"the errors of Runnel and FreeFEM, {errors}, exceed {ACCURACY}")
    peer = min(seconds for seconds, _ in peers)
    own, solving = (min(run[key] for run in runs) for key in ("wall", "solve_seconds"))
    yield Row("Creeping plane swell to 1e-5, whole process: times sooner than FreeFEM", peer / own, 5,
              higher_is_better=True, detail=f"{own:.3f} s, of which {solving:.3f} s solving, against {peer:.2f} s")
