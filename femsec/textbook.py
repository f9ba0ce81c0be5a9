"""Section theory on bare numbers, and on plane curves."""

from femsec.analysis.axes import Figure
from femsec.analysis.plane_curves import plane_curve

__all__ = ["Figure", "plane_curve"]
