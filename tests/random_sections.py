"""Seeded random unions and differences of polygons, arcs, ellipses and splines.

On a grid, edges coincide and circles touch. Shaken, they miss each other by round-off or by a hair.
"""

import numpy as np
import shapely

import femsec as fs

MATERIALS = (fs.Material("stiff", E=7.0, nu=0.3), fs.Material("soft", E=1.0, nu=0.3, G=0.2))


def random_regions(seed, materials=None):
    rng = np.random.default_rng(seed)
    style = ("free", "grid", "shaken")[seed % 3]
    materials = materials or MATERIALS[: 1 + (seed % 4 == 0)]
    regions = [(random_shape(rng, style), materials[0])]
    for _ in range(rng.integers(1, 5)):
        material = fs.VOID if rng.random() < 0.35 else materials[rng.integers(len(materials))]
        regions.append((random_shape(rng, style, 0.6 if material is fs.VOID else 1.0), material))
    return regions


def random_shape(rng, style, size=1.0):
    if style == "free":
        (b, d), (x, y), angle = rng.uniform(1, 4, 2) * size, rng.uniform(-1, 1, 2), rng.uniform(0, 360)
    else:
        (b, d), (x, y), angle = rng.integers(1, 5 * size, 2), rng.integers(-2, 3, 2) / 2, 90 * rng.integers(4)
    if style == "shaken":
        x, y, angle = np.array([x, y, angle]) + rng.normal(size=3) * 10.0 ** rng.integers(-15, -3)
    b, d, corner = b / 2, d / 2, np.sqrt(0.5)
    outlines = [
        [(-b, -d), (b, -d), (b, d), (-b, d)],
        [(-b, -d), (b, -d), (0, d)],
        [(b, 0, 1), (-b, 0, 1)],
        [(-b, -d), (b, -d, 0.4), (b, d), (-b, d, -0.25 * min(b / d, 1))],
        [(b, 0, [(b, d, corner)]), (0, d, [(-b, d, corner)]), (-b, 0, [(-b, -d, corner)]), (0, -d, [(b, -d, corner)])],
        [(-b, -d), (b, -d), (b, 0, [(0, 2 * d), (0, 0)]), (-b, d)],
    ]
    return fs.polygon(outlines[rng.integers(len(outlines))]).rotate(angle).translate(x, y)


def painted_by_shapely(regions):
    """The solid area, from shapely's booleans on chords."""
    total = shapely.Polygon()
    for shape, material in regions:
        operation = shapely.difference if material is fs.VOID else shapely.union
        total = operation(total, shape.to_shapely(), grid_size=1e-9).buffer(0)
    return total


def random_section(seed):
    """A section of the first regions from this seed on that leave some material."""
    while painted_by_shapely(regions := random_regions(seed)).area < 0.05:
        seed += 12_000
    return fs.Section(regions)
