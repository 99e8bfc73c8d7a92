"""Reads the figures of report.html as a reader would: by their ticks and labels, and not from the script's data."""
import base64
import io
import json
import re
from html import unescape

import numpy as np
import PIL.Image

from support.runs import SVG

IN_SI = {"mm": 1e-3, "µm": 1e-6, "ms": 1e-3, "µs": 1e-6, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "mN/m": 1e-3, "kN": 1e3,
         "mm/s": 1e-3, "mPa": 1e-3, "mm²": 1e-6}
NUMBER = r"-?[\d.]+(?:e[-+]?\d+)?"


def numbers(text):
    return np.array(re.findall(NUMBER, text), float)


def in_si(text):
    """The value of "max 12 kPa" or "t = 5 µs"."""
    value, unit = re.search(f"({NUMBER}) ?(.*)", text).groups()
    return float(value) * IN_SI.get(unit, 1)


def polylines(path):
    """The lines of path data in M, L, l and h0, each as an array of points."""
    lines = []
    for command, arguments in re.findall("([MLl])([^MLlh]*)", path):
        point = numbers(arguments)
        if command == "M":
            lines.append([])
        lines[-1].append(lines[-1][-1] + point if command == "l" else point)
    return [np.array(line) for line in lines]


class Picture:
    def __init__(self, svg):
        self.svg = svg
        self.texts = [text.text or "" for text in svg.iter(SVG + "text")]

    def part(self, name):
        return self.svg.find(f".//*[@class='{name}']")

    def text(self, name):
        return "" if self.part(name) is None else self.part(name).text

    def label(self, axis):
        """Of axis 0 or 1. The two follow the frame."""
        children = list(self.svg)
        return children[children.index(self.part("area")) + 1 + axis].text or ""

    def scale(self, group, axis, label, log=False):
        """The function from pixels to SI that a group of ticks gives."""
        ticks = np.array([(numbers(tick.get("transform"))[axis], float(tick[1].text)) for tick in self.part(group)])
        unit = re.search(r"\[(.*)\]", label)
        assert len(ticks) >= 2
        values = ticks[:, 1] * IN_SI.get(unit and unit[1], 1)
        line = np.poly1d(np.polyfit(ticks[:, 0], np.log(values) if log else values, 1))
        return (lambda pixels: np.exp(line(pixels))) if log else line

    def to_si(self, pixels, log=False):
        return np.column_stack([self.scale("xy"[d], d, self.label(d), log)(pixels[:, d]) for d in range(2)])

    def curve(self, index=0, log=False):
        """Its unbroken pieces."""
        path = self.svg.find(f".//*[@data-curve='{index}']")[0]
        return [self.to_si(line / 10, log) for line in polylines(path.get("d"))]

    def legend(self):
        children = list(self.svg)
        return [text.text for sample, text in zip(children, children[1:])
                if sample.get("stroke-linecap") and not sample.get("data-curve")]

    def from_field(self, points):
        """From the coordinates in which a map's field is defined."""
        a, _, _, d, e, f = numbers(self.svg.findall(SVG + "use")[-1].get("transform"))
        return self.to_si(points * [a, d] + [e, f])

    def contours(self):
        return [self.from_field(line) for line in polylines(self.part("contours").get("d"))]

    def image(self, name="colours"):
        return PIL.Image.open(io.BytesIO(base64.b64decode(self.part(name).get("href").split(",")[1], validate=True)))

    def field(self):
        """x, y and the value that the colour bar gives for each pixel; NaN where it is blank."""
        shades = np.array(self.image())[::-1].astype(float)
        span = float(self.part("colours").get("width"))
        across, up = np.meshgrid(*[(np.arange(size) + 0.5) / size * span for size in shades.shape[::-1]])
        if self.part("x") is not None:
            across, up = self.from_field(np.column_stack([across.ravel(), up.ravel()])).T.reshape(2, *shades.shape)
        bar = self.part("bar")
        on_bar = float(bar.get("x")) + float(bar.get("width")) * (shades - 1) / 254
        return across, up, np.where(shades > 0, self.scale("shades", 0, self.text("title"))(on_bar), np.nan)

    def range(self):
        return in_si(self.text("least")), in_si(self.text("most"))


def pictures(result):
    return {title: Picture(svg) for title, svg in result.figures.items()}


def frames(result, title):
    """The script's data for the frames of a figure."""
    pattern = f"<figcaption>{re.escape(title)}</figcaption>.*?<script[^>]*>(.*?)</script>"
    return json.loads(re.search(pattern, result.report, re.S)[1])["frames"]


def plain(html):
    """The words of a piece of the page."""
    return " ".join(unescape(re.sub("<[^>]*>", " ", html)).split())
