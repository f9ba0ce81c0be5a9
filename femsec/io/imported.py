"""What the readers of drawings, point lists and meshes hand back."""

from dataclasses import dataclass

from femsec.geometry.shape import Shape


@dataclass(frozen=True)
class Imported:
    """Shapes in painting order, each with its group: a layer, a material column's entry or a cell set."""

    regions: tuple[tuple[Shape, str | None], ...]
    units: str | None = None  # only a label
    notes: tuple[str, ...] = ()
