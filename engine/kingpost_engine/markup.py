"""Builders of HTML and MathML that escape every string that is not already `Html`."""

from collections.abc import Iterable, Sequence
from html import escape

import numpy as np
from numpy.typing import ArrayLike

STYLE = """
.kingpost-steps{font:16px/1.5 Georgia,serif;color:#1b1f24}
.kingpost-steps h2{margin:2em 0 .5em;border-bottom:1px solid #c8ccd2}
.kingpost-steps h3{margin:1.5em 0 .3em}
.kingpost-steps h4{margin:1em 0 .2em}
.kingpost-steps h2,.kingpost-steps h3,.kingpost-steps h4{break-after:avoid}
.kingpost-steps .line{display:flex;flex-wrap:wrap;gap:.6em 2em;align-items:center;margin:.6em 0;padding:2px 0;
overflow-x:auto;break-inside:avoid}
.kingpost-steps math{font-size:15px;flex:none}
.kingpost-steps mtd{padding:.15em .45em;text-align:right;text-align:-webkit-right}
.kingpost-steps .matrix{border:solid #1b1f24;border-width:0 1.5px;margin:0 .2em;padding:2px 0;
--tick:linear-gradient(#1b1f24,#1b1f24) no-repeat;
background:var(--tick) 0 0/5px 1px,var(--tick) 100% 0/5px 1px,var(--tick) 0 100%/5px 1px,var(--tick) 100% 100%/5px 1px;
print-color-adjust:exact}
.kingpost-steps .label{color:#1d5fa8}
.kingpost-steps mtd>*{height:1.1em}
.kingpost-steps .zero{color:#8a9099}
.kingpost-steps .left{border-left:1px dashed #6b727c}
.kingpost-steps .above{border-top:1px dashed #6b727c}
.kingpost-steps table{border-collapse:collapse;font-size:14px;font-variant-numeric:lining-nums tabular-nums}
.kingpost-steps th,.kingpost-steps td{padding:.2em .8em;text-align:right;border-bottom:1px solid #e1e4e8}
.kingpost-steps th{border-color:#1b1f24}
.kingpost-steps tr>:first-child{text-align:left}
@media print{.kingpost-steps .line{overflow:visible}.kingpost-steps math{font-size:10px}}
"""
_PAGE_STYLE = "body{max-width:72em;margin:2em auto;padding:0 1.5em;font:16px/1.5 Georgia,serif}"
_ROUND_OFF = 1e-12
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Html(str):
    """A string that is markup already, and so is not escaped again."""


def tag(name: str, *children: str, class_: str = "") -> Html:
    """Return an element with these children, escaping each that is not `Html`. The name and class are not escaped."""
    inside = "".join(child if isinstance(child, Html) else escape(child) for child in children)
    attribute = f' class="{class_}"' if class_ else ""
    return Html(f"<{name}{attribute}>{inside}</{name}>")


def page(title: str, *body: Html) -> str:
    """Return a whole HTML document, with the title as its heading."""
    meta = Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">')
    head = tag("head", meta, tag("title", title), tag("style", Html(_PAGE_STYLE)))
    return f'<!DOCTYPE html><html lang="en">{head}{tag("body", tag("h1", title), *body)}</html>'


def steps_section(*children: Html) -> Html:
    """Return a `<section>` of worked steps, which carries its own style sheet."""
    return tag("section", tag("style", Html(STYLE)), *children, class_="kingpost-steps")


def number_text(value: float, scale: float = 0) -> str:
    """Format a number to five significant figures, or as "0" if it is only round-off beside `scale`."""
    if abs(value) <= _ROUND_OFF * scale:
        return "0"
    text = f"{value:.5g}"
    digits, _, exponent = text.partition("e")
    if exponent and 0 < int(exponent) < 7:
        text = f"{float(text):.0f}"
    elif exponent:
        text = f"{digits}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    return text.replace("-", "−")


def table(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> Html:
    """Return a table of texts and numbers. A number that is round-off beside its column's largest is shown as 0."""
    rows = list(rows)
    scales = [max((abs(v) for v in column if not isinstance(v, str)), default=0) for column in zip(*rows, strict=True)]
    texts = [[v if isinstance(v, str) else number_text(v, s) for v, s in zip(row, scales, strict=True)] for row in rows]
    body = [tag("tr", *(tag("td", text) for text in row)) for row in texts]
    return line(tag("table", tag("tr", *(tag("th", name) for name in header)), *body))


def line(*parts: Html) -> Html:
    """Return a block that sets formulas or tables side by side, wrapping where they do not fit."""
    return tag("div", *parts, class_="line")


def formula(*parts: str) -> Html:
    """Return a MathML formula. Plain text is split at spaces into operators and symbols, such as `K_ff` or `T^T`."""
    terms: list[Html] = []
    for part in parts:
        terms += [part] if isinstance(part, Html) else map(_symbol, part.split())
    return tag("math", tag("mrow", *terms))


def number(value: float, scale: float = 0) -> Html:
    """Return a number as MathML, or 0 if it is only round-off beside `scale`."""
    return tag("mn", number_text(value, scale))


def matrix(values: ArrayLike, labels: Sequence[str] = (), splits: Sequence[int] = (), scale: float = 0) -> Html:
    """Return a (rows, columns) matrix, or a (rows,) vector as a column, as MathML.

    labels: the names of the rows, written to their right.
    splits: the indices of the rows and columns that a dashed line comes before.
    scale: entries that are round-off beside this, or beside the largest entry, are shown as 0.
    """
    rows = np.asarray(values, dtype=float)
    if not rows.size:
        return tag("mtext", "(none)")
    rows = rows.reshape(len(rows), -1)
    scale = max(scale, np.abs(rows).max())

    def cell(i: int, j: int) -> Html:
        text = number_text(rows[i, j], scale)
        classes = {"zero": text == "0", "above": i in splits, "left": j in splits}
        return tag("mtd", tag("mn", text), class_=" ".join(name for name, applies in classes.items() if applies))

    # The brackets are borders, since a browser stretches real ones only if it has a font for mathematics.
    body = tag("mtable", *(tag("mtr", *(cell(i, j) for j in range(rows.shape[1]))) for i in range(len(rows))))
    names = [tag("mtr", tag("mtd", tag("mtext", name, class_="label"))) for name in labels]
    return tag("mrow", tag("mrow", body, class_="matrix"), tag("mtable", *names) if names else Html())


def _symbol(text: str) -> Html:
    if text in "=+−":
        return tag("mo", text)
    for mark, script in (("^", "msup"), ("_", "msub")):
        if mark in text:
            base, _, index = text.partition(mark)
            return tag(script, _symbol(base), tag("mtext", index))
    return tag("mi", text)
