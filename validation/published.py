"""Published examples beside femsec's results."""

import math
import sys

import femsec as fs

# Pilkey, Analysis and Design of Elastic Beams (2002), as quoted by sectionproperties. They carry their own mesh error.
PILKEY = 2e-3


def _solved(shape, nu):
    section = fs.Section(shape, fs.Material("m", E=1, nu=nu))
    properties, warping = section.properties(), section.warping(tol=1e-6)
    return properties, warping, properties.area / warping.as_x, properties.area / warping.as_y


def comparisons():
    """The example, the quantity, the published and the computed value, and the difference allowed."""
    outline = [(-0.5, -9.5), (8, -9.5), (8, -8.5), (0.5, -8.5), (0.5, 8.5), (8, 8.5), (8, 9.5), (-0.5, 9.5)]
    _, warping, alpha_x, alpha_y = _solved(fs.polygon(outline), 1 / 3)
    computed = warping.sc_elastic_x, alpha_x, alpha_y, warping.j, warping.cw
    for row in zip(
        ("shear centre", "αx", "αy", "J", "Cw"), (-2.86769, 3.40789, 2.15337, 11.28862, 12763.15), computed, strict=True
    ):
        yield "Pilkey B.2, channel", *row, PILKEY

    _, warping, alpha_x, alpha_y = _solved(fs.shapes.sector(16.25, 120) - fs.shapes.circle(31.5), 1 / 3)
    computed = warping.sc_elastic_y, alpha_x, alpha_y, warping.j, warping.cw
    for row in zip(
        ("shear centre", "αx", "αy", "J", "Cw"), (17.83662, 1.50823, 4.60034, 1.38355, 1046.492), computed, strict=True
    ):
        yield "Pilkey B.7, arc", *row, PILKEY

    properties, warping, alpha_x, alpha_y = _solved(fs.polygon([(-0.5, -1), (0.5, -1), (0.5, 2), (-0.5, 1)]), 0.3)
    computed = alpha_x, alpha_y, warping.sc_elastic_x - properties.cx, warping.sc_elastic_y - properties.cy
    for row in zip(
        ("αx", "αy", "shear centre x", "shear centre y"),
        (1.465389, 1.170704, -0.071690, -0.090135),
        computed,
        strict=True,
    ):
        yield "Pilkey 6.6, trapezoid", *row, PILKEY

    # Peery, Aircraft Structures, section 7.2, which was worked by slide rule.
    zed = fs.Section(fs.polygon([(-1, -6), (5, -6), (5, -4), (1, -4), (1, 6), (-5, 6), (-5, 4), (-1, 4)]))
    for point, sigma in (((-5, 4), 1210), ((-5, 6), 580), ((1, 6), -2384)):
        yield "Peery 7.2, Z", f"σ at {point}", sigma, zed.stress(mx=-1e5, my=1e4).at(*point).sigma, 2e-3

    ell = fs.shapes.square(2) - fs.shapes.square(1)
    yield "L of three unit squares", "J", 0.85630321, fs.Section(ell).warping(tol=1e-8).j, 2e-8
    strip, moduli = fs.shapes.rectangle(15, 2), (10.4, 18.5)
    strips = fs.Section([(strip.translate(15 * k), fs.Material(f"G = {g}", E=g, G=g)) for k, g in enumerate(moduli)])
    yield "Two strips, G ratio 18.5/10.4", "J", 106.11666407, strips.warping(tol=1e-8).j, 2e-8


def main():
    failed = 0
    print("| Example | Quantity | Published | femsec | Difference |\n|---|---|---|---|---|")
    for example, name, published, computed, allowed in comparisons():
        print(f"| {example} | {name} | {published} | {computed:.7g} | {computed / published - 1:+.0e} |")
        failed += not math.isclose(computed, published, rel_tol=allowed)
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
