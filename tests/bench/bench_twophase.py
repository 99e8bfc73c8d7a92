"""runnel-twophase beside flux_floor.c, and how it scales."""
import math
import os
import re
import statistics

import yaml

from timing import CASES, HERE, Row, best, on_one_and_two, solve, speedup, timed

BUBBLE, SPHERE, TUBE = (CASES / "twophase" / f"{name}.yaml" for name in ("helium-bubble", "helium-sphere", "water-air"))
NO_SKIP = ("-kernel_skip", "false")
ECOGEN_SECONDS, ECOGEN_FLOOR = 31.3, 9.4  # ECOGEN 4.0 on the water-air tube, and the floor on that machine


def compile_floor(folder):
    timed([os.environ.get("CC", "cc"), "-O3", "-march=native", "-fno-math-errno", "-fno-trapping-math", "-fopenmp-simd",
           HERE / "flux_floor.c", "-lm", "-o", "flux_floor"], folder)


def flux_floor(folder):
    """Nanoseconds per cell and right-hand side."""
    return best(5, lambda: float(timed([folder / "flux_floor"], folder)[1].split()[0]))


def run(folder, case, cells, *options, ranks=1):
    return solve("twophase", case, folder, "-grid_cells", cells, "-output_interval", 1, *options, ranks=ranks)


def cost(summary):
    return 1e9 * summary["solve_seconds"] / (summary["cells"] * summary["rhs_evaluations"])


def describe(summary):
    return (f"{cost(summary):.1f} ns; {summary['steps']} steps, {summary['skipped_share']:.0%} skipped, "
            f"{summary['troubled_share']:.0%} troubled")


def beside_floor(folder, repeats, measurement):
    """Summaries, each with the quicker of the floors just before and after it, since the machine's speed drifts."""
    floors = [flux_floor(folder)]
    for _ in range(repeats):
        summary = measurement()
        floors.append(flux_floor(folder))
        yield dict(summary, floor=min(floors[-2:]))


def floor_row(work, runs, bar=None):
    """The median run gives the figure."""
    ratios = [cost(summary) / summary["floor"] for summary in runs]
    ratio = statistics.median_high(ratios)
    middle = runs[ratios.index(ratio)]
    spread = f"; {len(runs)} runs, from {min(ratios):.2f} to {max(ratios):.2f}" if len(runs) > 1 else ""
    return Row(work, ratio, bar, detail=f"{describe(middle)}; floor {middle['floor']:.1f} ns{spread}")


def kernel_rows(folder):
    """The cost depends on how much of the grid is uniform, so each row says, and each is timed without skipping too."""
    first_steps, cube = ("-ts_max_steps", 60), ("-grid_upper", "0.1,0.1,0.1")
    large = ("4020 x 1020 cells", BUBBLE, "4020,1020", first_steps, 1.3)
    larger = {"": [large, ("3D bubble in a cube of 96^3 cells", SPHERE, "96,96,96", cube, 2)],
              ", skipping off": [large, ("96^3 cells", SPHERE, "96,96,96", cube + first_steps, None)]}
    for label, options in (("", ()), (", skipping off", NO_SKIP)):
        runs = list(beside_floor(folder, 3, lambda: run(folder, BUBBLE, "402,102", *options)))
        small = min(runs, key=cost)
        yield floor_row(f"Helium bubble, 402 x 102 cells{label}: cost per cell and right-hand side, over the floor",
                        runs, None if options else 2)
        for name, case, cells, more, bar in larger[label]:
            found = run(folder, case, cells, *more, *options)
            yield Row(f"{name}{label}, over 402 x 102", cost(found) / cost(small), bar, detail=describe(found))
    for isa in ("avx2", "plain"):
        runs = list(beside_floor(folder, 1, lambda: run(folder, BUBBLE, "402,102", "-kernel_instructions", isa)))
        yield floor_row(f"402 x 102 cells with the {isa} kernel, over the floor", runs)


def sphere_rows(folder):
    def sphere(ranks=1):
        return solve("twophase", SPHERE, folder, ranks=ranks)

    yield floor_row("Helium sphere as shipped: cost per cell and right-hand side, over the floor",
                    list(beside_floor(folder, 5, sphere)), 4)
    yield speedup("Helium sphere", *on_one_and_two(3, sphere))


def waves_row(folder):
    """The same grid with equal work everywhere, so that no cut can be better than another."""
    case = folder / "even.yaml"
    waves = "1e5*(1 + 0.01*sin(2*pi*x)*sin(2*pi*y)*sin(2*pi*z))"
    case.write_text(yaml.safe_dump({
        "grid": {"upper": [2, 1, 1]}, "fluids": {"air": {}, "helium": {}}, "ts": {"max_time": 1, "max_steps": 100},
        "regions": {"gas": {"density": {"air": 1.2}, "pressure": waves}}}))
    return speedup("Sound waves on the sphere's grid",
                   *on_one_and_two(3, lambda ranks: run(folder, case, "96,48,48", ranks=ranks)))


def bubble_with(fluids, inside="air", pressure=1e7, **more):
    """A bubble in water, and a drop of each further fluid, under waves that fill the grid."""
    densities = {"air": 50, "vapour": 50, "water": 1000, "tnt": 100, "helium": 10, "argon": 70}
    waves = f"{pressure}*(1 + 0.3*sin(20*x)*sin(20*y))"
    drops = {name: {"where": f"(x - {0.2 + 0.3 * k})^2 + (y - 0.5)^2 < 0.12^2", "density": {name: densities[name]},
                    "pressure": pressure}
             for k, name in enumerate([inside] + [name for name in fluids if name not in (inside, "water")])}
    return {"grid": {"cells": [192, 192]}, "fluids": fluids, "sharpen": 2, "kernel": {"skip": False}, **more,
            "regions": {"sea": {"density": {"water": 1000}, "pressure": waves}, **drops},
            "ts": {"max_time": 1, "max_steps": 150}}


def feature_rows(folder):
    """Each beside an estimate from counts of operations."""
    pair, real = {"air": {}, "water": {}}, {"tnt": {}, "water": {"library": "water-mie-gruneisen"}}
    viscous = {"viscosity": 1e-3, "conductivity": 0.6}
    features = [
        ("Two stiffened gases through the general kernel", None,
         bubble_with(pair, kernel={"skip": False, "general": True})),
        ("Gravity", 1.05, bubble_with(pair, gravity=[0, -9.81])),
        ("NASG water", 1.3, bubble_with({"air": {}, "water": {"library": "water-nasg"}})),
        ("Three stiffened gases", 1.7, bubble_with({**pair, "helium": {}})),
        ("Four stiffened gases", 2.3, bubble_with({**pair, "helium": {}, "argon": {}})),
        ("JWL and Mie-Gruneisen", 2.5, bubble_with(real, "tnt")),
        ("JWL, Mie-Gruneisen and air", 3.5, bubble_with({**real, "air": {}}, "tnt")),
        ("Viscosity and conduction", 1.5, bubble_with({"air": viscous, "water": viscous})),
        ("Surface tension", 1.5,
         bubble_with(pair, surface_tension={"skin": {"between": ["air", "water"], "coefficient": 0.072}})),
        ("A body", 1.3, bubble_with(pair, bodies={"rod": {"where": "(x - 0.7)^2 + (y - 0.5)^2 < 0.12^2"}})),
        ("NASG water with phase change", 1.2 * 1.3,
         bubble_with({"vapour": {}, "water": {"library": "water-nasg"}}, "vapour",
                     phase_change={"liquid": "water", "vapour": "vapour"}))]

    def cost_of(case):
        (folder / "feature.yaml").write_text(yaml.safe_dump(case, sort_keys=False))
        return best(3, lambda: cost(solve("twophase", folder / "feature.yaml", folder)))

    plain = cost_of(bubble_with(pair))
    for name, estimate, case in features:
        found = cost_of(case)
        yield Row(f"{name}: cost over the plain kernel in 2D", found / plain,
                  detail=f"{found:.1f} ns" + (f"; estimated {estimate:.3g} times" if estimate else ""))


def tube_row(folder):
    floor = flux_floor(folder)
    summary = min((solve("twophase", TUBE, folder) for _ in range(5)), key=lambda found: found["wall"])
    error = summary["error_l1"]
    assert error["density"] <= 0.117 and error["pressure"] <= 1.56e5
    return Row("Sharpened water-air tube, whole process: times sooner than ECOGEN 4.0",
               ECOGEN_SECONDS * floor / ECOGEN_FLOOR / summary["wall"], 70, True,
               f"{summary['wall']:.2f} s; ECOGEN's {ECOGEN_SECONDS} s is scaled by the floor")


def speedup_row(folder):
    return speedup("Helium bubble, 801 x 201 cells",
                   *on_one_and_two(2, lambda ranks: run(folder, BUBBLE, "801,201", "-ts_max_time", 2e-4, ranks=ranks)))


def memory_rows(folder):
    """Set-up, steps, VTU frames, the checkpoint and a restart from it, less the same on a tiny grid."""
    def peak(cells, ranks):
        first = run(folder, BUBBLE, cells, "-ts_max_steps", 2, ranks=ranks)
        second = run(folder, BUBBLE, cells, "-ts_max_steps", 3, "-restart", "auto", ranks=ranks)
        return max(first["peak_memory"], second["peak_memory"])

    for ranks in (1, 2, 4, 8):
        whole, empty = peak("4020,1020", ranks), peak("24,24", ranks)
        yield Row(f"Bytes per 2D cell on the fullest of {ranks} rank{'s' * (ranks > 1)}",
                  (whole - empty) * ranks / (4020 * 1020), 400,
                  detail=f"peak {whole / 1e6:.0f} MB, of which {empty / 1e6:.0f} MB for any grid")


def traffic_rows(folder):
    """From PETSc's own counters, as the difference between runs of 20 and of 10 steps."""
    def counts(case, cells, steps):
        log = run(folder, case, cells, "-ts_max_steps", steps, "-log_view", "-balance_every", 0, ranks=8)["stdout"]
        return [float(re.search(rf"^MPI {name}:\s+(\S+)", log, re.M)[1])
                for name in ("Msg Count", r"Msg Len \(bytes\)", "Reductions")]

    for name, case, cells in (("1608 x 804", BUBBLE, "1608,804"), ("96^3", SPHERE, "96,96,96")):
        messages, size, reductions = ((b - a) / 10 for a, b in zip(counts(case, cells, 10), counts(case, cells, 20)))
        yield Row(f"Messages per step from the busiest of 8 ranks, {name} cells", messages,
                  detail=f"{size / 1e6:.2f} MB, and {reductions:g} reduction")


def model_rows(folder):
    """The model of docs/cluster.md. A periodic box on one rank packs as many ghost cells as one amid many ranks."""
    latency, bandwidth, first = 2e-6, 2e9, None
    case = folder / "waves.yaml"
    case.write_text("fluids: {air: {}}\nregions: {all: {density: {air: 1}, pressure: 1 + 0.1*sin(2*pi*(x + y + z))}}\n"
                    "boundaries: {xmin: {type: periodic}, ymin: {type: periodic}, zmin: {type: periodic}}\n"
                    "ts: {max_time: 0.2}\n")
    for n in (96, 48, 24):
        log = run(folder, case, f"{n},{n},{n}", "-ts_max_steps", 25, "-log_view")["stdout"]
        steps, seconds = map(float, re.search(r"^TSStep +(\d+) \S+ (\S+)", log, re.M).groups())
        ranks, size = (576 // n)**3, 56 * (36 * n * n + 108 * n + 3 * 18 * n * n)
        step = seconds / steps + (36 + 2 * math.log2(ranks)) * latency + size / bandwidth
        first = first or step * ranks
        yield Row(f"Model, not measured: milliseconds per step for 576^3 cells on {ranks} ranks", 1e3 * step,
                  detail=f"{1e3 * seconds / steps:.3g} measured for {n}^3 cells; {first / step / ranks:.0%} efficiency")


def measure(folder):
    compile_floor(folder)
    yield from kernel_rows(folder)
    yield from sphere_rows(folder)
    yield waves_row(folder)
    yield from feature_rows(folder)
    yield tube_row(folder)
    yield speedup_row(folder)
    yield from memory_rows(folder)
    yield from traffic_rows(folder)
    yield from model_rows(folder)
