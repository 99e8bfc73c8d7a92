"""pictures.py BIN FOLDER [NAME ...]: solves shipped cases, and saves figures of their reports as FOLDER/NAME.png."""
import os
import pathlib
import re
import subprocess
import sys
import tempfile
from typing import NamedTuple

import PIL.Image

CASES = pathlib.Path(__file__).resolve().parents[1] / "petsc-options"
PAGE_SIZE = 1112, 1060  # of the top of a whole page, in pixels
SPARE_HEIGHT = 200  # for the bars of Chromium's window


class Picture(NamedTuple):
    solver: str
    case: str
    title: str | None  # how the figure's title starts; None for the top of the page
    options: tuple[str, ...] = ()


PICTURES = {"twophase": Picture("twophase", "helium-bubble", "schlieren"),
            "charge": Picture("twophase", "charge-under-surface", "pressure"),
            "incompressible": Picture("incompressible", "vortex-shedding", "Vorticity"),
            "bend": Picture("incompressible", "bend", "Pressure on the walls"),
            "dieswell": Picture("dieswell", "giesekus", "Speed"),
            "duct": Picture("duct", "rocket", "Mach number in", ("-back_pressure", "2e6")),
            "report": Picture("duct", "rocket", None)}


def figure_alone(page: str, title: str) -> tuple[str, tuple[int, int]]:
    """A page that holds only the figure's wide picture, and that picture's size."""
    pattern = f'<figcaption>{re.escape(title)}.*?(<svg [^>]*?width="(\\d+)" height="(\\d+)".*?</svg>)'
    found = re.search(pattern, page, re.DOTALL)
    if not found:
        sys.exit(f"pictures.py: the report has no figure whose title starts with '{title}'")
    return f'<meta charset="utf-8"><body style="margin:0">{found[1]}', (int(found[2]), int(found[3]))


def photograph(page: pathlib.Path, size: tuple[int, int]) -> PIL.Image.Image:
    shot = page.with_suffix(".png")
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--hide-scrollbars",
             f"--user-data-dir={page.parent}/profile", f"--window-size={size[0]},{size[1] + SPARE_HEIGHT}",
             f"--screenshot={shot}"] + ["--no-sandbox"] * (os.geteuid() == 0)
    subprocess.run([os.environ.get("CHROMIUM", "chromium"), *flags, page.as_uri()], check=True, capture_output=True)
    return PIL.Image.open(shot).convert("RGB").crop((0, 0, *size))


def draw(programs: pathlib.Path, picture: Picture) -> PIL.Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([programs / f"runnel-{picture.solver}", CASES / picture.solver / f"{picture.case}.yaml",
                        *picture.options, "-output_dir", folder], check=True, stdout=subprocess.DEVNULL)
        page, size = pathlib.Path(folder) / "report.html", PAGE_SIZE
        if picture.title:
            text, size = figure_alone(page.read_text(encoding="utf-8"), picture.title)
            page.write_text(text, encoding="utf-8")
        return photograph(page, size)


def main(programs: pathlib.Path, folder: pathlib.Path, names: list[str]) -> None:
    folder.mkdir(exist_ok=True)
    for name in names or PICTURES:
        draw(programs, PICTURES[name]).save(folder / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main(pathlib.Path(sys.argv[1]), pathlib.Path(sys.argv[2]), sys.argv[3:])
