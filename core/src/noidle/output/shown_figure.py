"""A figure that a notebook shows. Importing this loads matplotlib."""

from collections.abc import Callable

from matplotlib.figure import Figure


class ShownFigure(Figure):
    """IPython learns to show a plain one only when pyplot is first used."""

    to_png: Callable[[Figure], bytes]

    def _repr_png_(self) -> bytes:
        return self.to_png(self)
