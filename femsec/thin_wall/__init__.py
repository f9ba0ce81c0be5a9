"""Thin-walled theory on a centre-line model: open, branched or with closed cells."""

from femsec.thin_wall.centre_line import CentreLine
from femsec.thin_wall.walls import Wall

__all__ = ["CentreLine", "Wall"]
