"""pictures.py BIN FOLDER: solves a shipped case of each solver, and saves a figure of its report as SOLVER.png."""
import io
import pathlib
import re
import subprocess
import sys
import tempfile

import PIL.Image

CASES = pathlib.Path(__file__).resolve().parents[1] / "petsc-options"
PICTURES = {"twophase": ["helium-bubble"], "incompressible": ["cavity"], "dieswell": ["plane"],
            "duct": ["rocket", "-back_pressure", "2e6"]}


def first_figure(program: pathlib.Path, case: pathlib.Path, options: list[str]) -> str:
    """A whole SVG image, with the figure's caption on top."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([program, case, *options, "-output_dir", folder], check=True, stdout=subprocess.DEVNULL)
        page = (pathlib.Path(folder) / "report.html").read_text(encoding="utf-8").split("<h2>Solution")[1]
    caption, picture, width, height = re.findall(
        r'<figcaption>(.*?)<small>.*?(<svg [^>]*?width="(\d+)" height="(\d+)".*?</svg>)', page, re.DOTALL)[0]
    return (f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{int(height) + 26}">'
            f'<text x="8" y="18" font-family="Helvetica,Arial,sans-serif" font-size="14" font-weight="bold">{caption}'
            f'</text><g transform="translate(0 26)">{picture}</g></svg>')


def main(programs: pathlib.Path, folder: pathlib.Path) -> None:
    folder.mkdir(exist_ok=True)
    for solver, (case, *options) in PICTURES.items():
        figure = first_figure(programs / f"runnel-{solver}", CASES / solver / f"{case}.yaml", options)
        drawn = subprocess.check_output(["rsvg-convert", "--background-color=white"], input=figure.encode())
        PIL.Image.open(io.BytesIO(drawn)).convert("RGB").save(folder / f"{solver}.png", optimize=True)


if __name__ == "__main__":
    main(*map(pathlib.Path, sys.argv[1:3]))
