"""Parametric shapes. Round ones are centred on the origin; the others have their lower-left corner there."""

from femsec.errors import positive
from femsec.geometry.shape import Shape, unchecked_polygon

__all__ = ["circle", "rectangle"]


def rectangle(b: float, d: float) -> Shape:
    b, d = positive("b", b), positive("d", d)
    return unchecked_polygon([(0.0, 0.0), (b, 0.0), (b, d), (0.0, d)])


def circle(d: float) -> Shape:
    d = positive("d", d)
    return unchecked_polygon([(d / 2, 0.0, 1.0), (-d / 2, 0.0, 1.0)])
