"""Reads a picture back as a viewer would, with places as complex numbers and y up."""

import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np

SVG = "{http://www.w3.org/2000/svg}"
# Advance widths in thousandths of an em, measured from DejaVu Sans and rounded up.
_LETTERS = {
    280: "ijl",
    300: "IJ",
    320: " .,·",
    340: ":/",
    360: "f",
    380: "-",
    400: "t()",
    420: "r",
    500: "_°",
    540: "sz",
    560: "cL",
    580: "kF",
    600: "vxy",
    620: "aeoPTY",
    640: "bdghnpquES0123456789",
    660: "K",
    700: "ABCRVXZ",
    740: "U",
    760: "HN",
    780: "DG",
    800: "OQ",
    820: "w",
    880: "M",
    980: "m",
    1000: "W",
}
_ADVANCES = {letter: advance for advance, letters in _LETTERS.items() for letter in letters}


class Svg:
    def __init__(self, text):
        self.root = ElementTree.fromstring(text.encode())
        groups = {group.get("class"): group for group in self.root.iter(SVG + "g")}
        self.labels = [(t.text, complex(float(t.get("x")), -float(t.get("y")))) for t in groups["labels"]]
        self.texts = [text for text, _ in self.labels]
        self.caption = " ".join(row.text for row in groups["caption"])

    def lines(self, *names):
        paths = [path for path in self.root.iter(SVG + "path") if not names or path.get("class") in names]
        return [
            np.array([complex(float(x), -float(y)) for x, y in re.findall(r"([-\d.e]+),([-\d.e]+)", line)])
            for path in paths
            for line in path.get("d").split("M")[1:]
        ]

    def along(self, *names, member=0):
        """Points as fractions of a member's length: along it, and as the imaginary part, to its left."""
        start, end = self.lines("members", "bars")[member]
        return (np.concatenate(self.lines(*names)) - start) / (end - start)

    def arrow_ways(self, name):
        ways = [tip - (left + right) / 2 for tip, left, right in self.lines(f"{name}-heads")]
        return [way / abs(way) for way in ways]

    def boxes(self):
        for text, at in self.labels:
            half = 12 * sum(_ADVANCES.get(letter, 840) for letter in text) / 2000
            yield text, at - half - 2j, at + half + 9j

    def collisions(self):
        return [
            (a, b)
            for (a, low, high), (b, other_low, other_high) in combinations(self.boxes(), 2)
            if _is_below_left(low, other_high) and _is_below_left(other_low, high)
        ]

    def off_the_page(self):
        corner = complex(float(self.root.get("width")), 0), -1j * float(self.root.get("height"))
        return [
            t
            for t, low, high in self.boxes()
            if not (_is_below_left(corner[1], low) and _is_below_left(high, corner[0]))
        ]

    def crossed_labels(self, *names):
        t = np.linspace(0, 1, 150)
        ink = np.concatenate([(line[:-1, None] + np.diff(line)[:, None] * t).ravel() for line in self.lines(*names)])
        return [
            text for text, low, high in self.boxes() if (_is_below_left(low, ink) & _is_below_left(ink, high)).any()
        ]


def _is_below_left(a, b):
    return (a.real < b.real) & (a.imag < b.imag)
