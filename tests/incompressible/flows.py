"""Seeded families of flows. Each gives a case as a user might pose it, and the same flow far better resolved."""
import math

import numpy as np

from incompressible.cases import gmsh
from incompressible.solids import box_mesh, saved

WALL, OUTFLOW, SYMMETRY = {"type": "wall"}, {"type": "outflow"}, {"type": "symmetry"}
FIGURES = ("force", "mean_pressure", "heat_flow")


def spread(random, least, most):
    return float(math.exp(random.uniform(math.log(least), math.log(most))))


def lines(random, cells, length=1.0, crowding=0.0):
    """Uneven grid lines, crowded at both ends."""
    s = (np.arange(cells + 1) + np.r_[0, random.uniform(-0.2, 0.2, cells - 1), 0]) / cells
    return [round(float(x), 12) for x in length * (s - crowding * np.sin(2 * np.pi * s) / (2 * np.pi))]


def corners(*points, layers=5):
    return {f"c{k}": {"at": list(point), "layers": layers} for k, point in enumerate(points)}


def finer(case, degree, **mesh):
    return {**case, "degree": degree, "mesh": {**case["mesh"], **mesh}}


def meshed(folder, text, order=4, name="flow"):
    (folder / f"{name}.geo").write_text(text)
    return {"file": str(gmsh(folder / f"{name}.geo", folder / f"{name}.msh", "-2", "-order", order))}


def polygon(points, first=1):
    count = len(points)
    return "".join(f"Point({first + k}) = {{{x}, {y}, 0, {size}}};" for k, (x, y, size) in enumerate(points)) + "".join(
        f"Line({first + k}) = {{{first + k}, {first + (k + 1) % count}}};" for k in range(count))


def groups(**members):
    return "".join(f'Physical Curve("{name}") = {{{curves}}};' for name, curves in members.items()) \
        + 'Physical Surface("fluid") = {1};\n'


def sphere_geometry(far, near, quadrilaterals=True):
    return (f"R = {far}; h = {near}; Point(1) = {{0, 0, 0}}; Point(2) = {{.5, 0, 0, h}}; Point(3) = {{0, .5, 0, h}};"
            "Point(4) = {-.5, 0, 0, h}; Point(5) = {R, 0, 0, R/2}; Point(6) = {R, R, 0, R/2};"
            "Point(7) = {-R, R, 0, R/2}; Point(8) = {-R, 0, 0, R/2}; Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4};"
            "Line(3) = {2, 5}; Line(4) = {5, 6}; Line(5) = {6, 7}; Line(6) = {7, 8}; Line(7) = {8, 4};"
            "Curve Loop(1) = {3:7, -2, -1}; Plane Surface(1) = {1};" + "Recombine Surface{1};" * quadrilaterals
            + groups(body="1, 2", axis="3, 7", out="4", far="5, 6"))


def sphere(random, folder):
    text = sphere_geometry(spread(random, 6, 30), spread(random, 0.2, 0.5))
    case = {"geometry": "axisymmetric", "mesh": meshed(folder, text), "degree": int(random.integers(3, 7)),
            "fluid": {"viscosity": 1 / spread(random, 2, 100)},
            "boundaries": {"body": WALL, "far": {"velocity": [1, 0]}, "out": OUTFLOW}}
    return case, finer(case, 9, refine=1)


def channel_with(body, size, triangles):
    return (polygon([(-2, -2, size), (7, -2, 2 * size), (7, 2.1, 2 * size), (-2, 2.1, size)]) + body
            + "Curve Loop(1) = {1:4}; Curve Loop(2) = {11:14}; Plane Surface(1) = {1, 2};"
            + "Recombine Surface{1};" * (not triangles) + groups(walls="1, 3", outlet="2", inlet="4", body="11:14"))


def disc(size):
    return "Point(10) = {0, 0, 0};" + "".join(
        f"Point({11 + k}) = {{{x}, {y}, 0, {size}}};" for k, (x, y) in enumerate([(.5, 0), (0, .5), (-.5, 0), (0, -.5)])
    ) + "".join(f"Circle({11 + k}) = {{{11 + k}, 10, {11 + (k + 1) % 4}}};" for k in range(4))


def heated_body(random, mesh, degree):
    viscosity = 1 / spread(random, 1, 30)
    return {"model": "flow-heat", "mesh": mesh, "degree": degree,
            "fluid": {"viscosity": viscosity, "conductivity": viscosity / spread(random, 0.5, 3)},
            "boundaries": {"inlet": {"velocity": ["6*(y + 2)*(2.1 - y)/4.1^2", 0], "temperature": 0}, "walls": WALL,
                           "body": {**WALL, "temperature": 1}, "outlet": OUTFLOW}}


def cylinder(random, folder):
    text = channel_with(disc(spread(random, 0.35, 0.7)), spread(random, 1.2, 2), random.random() < 0.5)
    case = heated_body(random, meshed(folder, text), int(random.integers(2, 6)))
    return case, finer(case, 10)


def faceted_cylinder(random, folder):
    """Its mesh has straight sides, and it is judged against the round one."""
    text = channel_with(disc(spread(random, 0.12, 0.3)), spread(random, 1.2, 2), random.random() < 0.5)
    case = heated_body(random, meshed(folder, text, order=1), int(random.integers(3, 7)))
    return case, finer(case, 8, **meshed(folder, text, name="round"))


def block(random, folder):
    angle, size = random.uniform(0, 1.5), spread(random, 0.4, 0.9)
    points = [(0.6 * math.cos(angle + k * math.pi / 2), 0.6 * math.sin(angle + k * math.pi / 2)) for k in range(4)]
    text = channel_with(polygon([(*point, size) for point in points], 11), 2, random.random() < 0.5)
    case = heated_body(random, meshed(folder, text, order=1), int(random.integers(3, 7)))
    return case, finer(case, 8, corners=corners(*points, layers=4))


def contraction(random, folder):
    """Half of a sudden contraction or expansion, driven by pressure or by an inflow, perhaps of a thinning fluid."""
    gap, size = round(random.uniform(0.3, 0.6), 3), spread(random, 0.4, 1)
    points = [(-2, 0), (4, 0), (4, gap), (0, gap), (0, 1), (-2, 1)]
    text = (polygon([(*point, size) for point in points]) + "Curve Loop(1) = {1:6}; Plane Surface(1) = {1};"
            + groups(middle="1", narrow="2", wall="3:5", wide="6"))
    ends = [{"wide": {"velocity": ["1 - y^2", 0]}, "narrow": OUTFLOW},
            {"narrow": {"velocity": [f"(y/{gap})^2 - 1", 0]}, "wide": OUTFLOW}][random.integers(2)]
    fluid = {"viscosity": 1 / spread(random, 0.1, 15)}
    if random.random() < 0.4:
        fluid = {"viscosity": 1, "model": "carreau-yasuda", "time_constant": 1, "index": random.uniform(0.4, 0.8)}
    case = {"geometry": ["plane", "axisymmetric"][random.integers(2)], "mesh": meshed(folder, text, order=1),
            "degree": int(random.integers(2, 8)), "fluid": fluid,
            "boundaries": {"middle": SYMMETRY, "wall": WALL, **ends}}
    return case, finer(case, 9, corners=corners((0, gap), layers=6))


def plate(random, folder):
    """A flat plate in a stream, with a singular edge at each end."""
    case = {"mesh": {"x": [-4, -1, 0, round(random.uniform(0.2, 0.8), 2), 1, 2.5, 6],
                     "y": [0, spread(random, 0.15, 0.6), 1.5, 4]},
            "degree": int(random.integers(3, 9)), "fluid": {"viscosity": 1 / spread(random, 1, 100)},
            "boundaries": {"plate": {"part": "ymin", "where": "x > 0 && x < 1", **WALL}, "ymin": SYMMETRY,
                           "ymax": SYMMETRY, "xmin": {"velocity": [1, 0]}, "xmax": OUTFLOW}}
    return case, finer(case, 10, corners=corners((0, 0), (1, 0), layers=7))


def heated_pipe(random, folder):
    """Water in SI units. The wall is heated by a flux, through a film, or to a rising temperature."""
    length, speed = spread(random, 0.05, 0.5), spread(random, 0.002, 0.05)
    heating = [{"heat_flux": 2000}, {"heat_transfer": {"coefficient": 800, "ambient": 350}},
               {"temperature": f"293 + 40*tanh(8*x/{length})"}][random.integers(3)]
    case = {"model": "flow-heat", "geometry": "axisymmetric", "degree": int(random.integers(3, 7)),
            "mesh": {"x": lines(random, random.integers(3, 9), length),
                     "y": lines(random, random.integers(1, 4), 0.005)},
            "fluid": {"density": 998, "viscosity": 1e-3, "conductivity": 0.6, "heat_capacity": 4180},
            "boundaries": {"xmin": {"velocity": [f"{2 * speed}*(1 - (y/0.005)^2)", 0], "temperature": 293},
                           "ymax": {**WALL, **heating}, "xmax": {**OUTFLOW, "pressure": 101325}}}
    return case, finer(case, 10, refine=1, corners=corners((0, 0.005), (length, 0.005)))


def heated_cavity(random, folder):
    cells = int(random.choice([2, 3, 4, 6, 12]))
    case = {"model": "flow-heat", "gravity": [0, -1], "degree": int(random.integers(4, 8) if cells < 12 else 2),
            "mesh": {"x": lines(random, cells, crowding=0.6), "y": lines(random, cells, crowding=0.5)},
            "fluid": {"viscosity": 0.71, "conductivity": 1, "expansion": spread(random, 1e3, 1e4 * cells)},
            "boundaries": {"xmin": {**WALL, "temperature": 1}, "xmax": {**WALL, "temperature": 0},
                           "ymin": WALL, "ymax": WALL}}
    return case, finer(case, 12 if cells < 12 else 8, corners=corners((0, 0), (0, 1), (1, 0), (1, 1), layers=2))


def cavity(random, folder):
    cells = int(random.choice([3, 4, 6]))
    case = {"mesh": {"x": lines(random, cells, crowding=0.6), "y": lines(random, cells, crowding=0.6)},
            "degree": int(random.integers(4, 8)), "fluid": {"viscosity": 1 / spread(random, 20, 150 * cells)},
            "boundaries": {"ymax": {"velocity": [[1, "16*x^2*(1 - x)^2"][random.integers(2)], 0]},
                           "ymin": WALL, "xmin": WALL, "xmax": WALL}}
    return case, finer(case, 12, corners=corners((0, 1), (1, 1)))


def wavy_box(random, folder):
    """Flow and heat through a twisted duct in space, on any shape of cell."""
    shape = ["hexahedra", "tetrahedra", "prisms"][random.integers(3)]
    text = box_mesh(shape, (3, 2, 2), lambda r, s, t: (2 * r, s * (1 + 0.2 * r), t + 0.1 * r * s), random.integers(99))
    wall = {**WALL, "temperature": "x^2/4"}
    viscosity = 1 / spread(random, 1, 20)
    case = {"model": "flow-heat", "mesh": saved(folder, text), "degree": int(random.integers(2, 4)),
            "fluid": {"viscosity": viscosity, "conductivity": 2 * viscosity},
            "boundaries": {"xmin": {"velocity": ["16*y*(1 - y)*z*(1 - z)", 0, 0], "temperature": 0}, "xmax": OUTFLOW,
                           "walls": {"where": "x > 1e-9 && x < 2 - 1e-9", **wall}}}
    return case, finer(case, 6 if shape == "hexahedra" else 5)


FAMILIES = (sphere, cylinder, block, contraction, plate, heated_pipe, heated_cavity, cavity, faceted_cylinder, wavy_box)


def flow(seed, folder):
    family = FAMILIES[seed % len(FAMILIES)]
    return family.__name__, *family(np.random.default_rng(seed), folder)


def ratios(found, true, figures=FIGURES):
    """{name: estimate over true error} from two summaries, without the figures that are right but for rounding."""
    out = {}
    for figure in figures:
        sides = {name: side for name, side in true["boundaries"].items() if figure in side}
        rounding = 1e-10 * max((np.abs(side[figure]).max() for side in sides.values()), default=0) + 1e-14
        for name, side in sides.items():
            own = found["boundaries"][name]
            columns = (np.atleast_1d(entry) for entry in (own[figure], own[f"{figure}_error"], side[figure]))
            for k, (value, error, wanted) in enumerate(zip(*columns)):
                miss = abs(value - wanted)
                given = max(abs(value), abs(wanted)) <= rounding  # as the force on an outflow is
                if error is not None and not given and (miss > rounding or error > 100 * rounding):
                    out[f"{name}.{figure}.{k}"] = error / max(miss, 1e-300)
    return out
