"""What all charts share: their style, their rows, and how they are saved."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D

from experiments.terminal import printable

# It overrides the user's matplotlibrc, which could hand the names of files to TeX.
STYLE: list[Any] = ["default", {"text.parse_math": False, "font.size": 9}]
# Text stays text, and without random names or a date the same chart gives the same bytes.
_SVG_STYLE: list[Any] = [
    {"svg.fonttype": "none", "svg.hashsalt": "hybrid-chr", "font.sans-serif": ["DejaVu Sans"]}
]
_SVG_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_MAX_NAME_LENGTH = 36
STRIPE_COLOUR = "#f2f3f5"
_LINE_COLOUR = "#d0d4d9"


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    figure: Figure

    def save(self, path: Path) -> None:
        with style.context(STYLE + _SVG_STYLE):
            self.figure.savefig(
                path, dpi=130, metadata=_SVG_METADATA if path.suffix.lower() == ".svg" else None
            )


def heading(figure: Figure, title: str, handles: Sequence[Line2D], columns: int) -> None:
    """The title is the legend's, which keeps it on top."""
    figure.legend(
        handles=handles,
        title=title,
        title_fontproperties={"size": 13, "weight": "bold"},
        loc="outside upper left",
        alignment="left",
        ncols=columns,
        frameon=False,
        handletextpad=0.2,
    )


def frame(axes: Axes, row_count: int) -> None:
    """Row 0 is at the top."""
    axes.set_ylim(row_count - 0.5, -0.5)
    axes.grid(axis="x", color=_LINE_COLOUR, linewidth=0.6)
    axes.set_axisbelow(True)
    axes.tick_params(length=0)
    axes.spines[:].set_color(_LINE_COLOUR)


def stripe(axes: Axes, row_count: int) -> None:
    for row in range(0, row_count, 2):
        axes.axhspan(row - 0.5, row + 0.5, color=STRIPE_COLOUR, linewidth=0, zorder=0)


def short_name(name: str, most: int = _MAX_NAME_LENGTH) -> str:
    font = get_font(findfont(FontProperties()))
    text = printable(name, can_show=lambda char: bool(font.get_char_index(ord(char))))
    half = most // 2
    return text if len(text) <= most else f"{text[: half - 1]}…{text[-half:]}"
