"""femsec beside sectionproperties on a fine mesh, on connected sections with one nu."""

import sys

from sectionproperties.analysis import Section
from sectionproperties.pre import Material, library

import femsec as fs
from femsec import shapes

CASES = {
    "rolled I": (shapes.i_section(300, 150, 10.7, 7.1, 15), ("i_section", 300, 150, 10.7, 7.1, 15, 96)),
    "rolled channel": (shapes.channel(200, 75, 12, 6, 12), ("channel_section", 200, 75, 12, 6, 12, 96)),
    "rolled angle": (shapes.angle(150, 90, 12, 12, 6), ("angle_section", 150, 90, 12, 12, 6, 96)),
    "unequal I": (
        shapes.mono_i_section(200, 100, 60, 12, 8, 6, 10),
        ("mono_i_section", 200, 100, 60, 12, 8, 6, 10, 96),
    ),
    "rounded tube": (shapes.rectangular_hollow(200, 100, 6, 12), ("rectangular_hollow_section", 200, 100, 6, 12, 96)),
}
NAMES = ("ixx", "j", "cw", "as_y", "shear centre", "beta_x", "wpl_x", "peak stress")
LOADS = {"n": 1e4, "mx": 1e6, "my": 2e5, "t": 1e5}


def differences(shape, geometry, nu):
    """Relative to each value; lengths relative to the polar radius of gyration."""
    material = Material("m", 1, nu, 1, 1, "grey")
    theirs = Section(getattr(library, geometry[0])(*geometry[1:], material=material).create_mesh(2))
    (
        theirs.calculate_geometric_properties(),
        theirs.calculate_warping_properties(),
        theirs.calculate_plastic_properties(),
    )
    stress = theirs.calculate_stress(n=LOADS["n"], mxx=LOADS["mx"], myy=LOADS["my"], mzz=LOADS["t"]).get_stress()[0]
    ours = fs.Section(shape, fs.Material("m", E=1, nu=nu))
    found, warping = ours.properties(), ours.warping(tol=1e-6)
    radius = (found.ip / found.area) ** 0.5
    return [
        theirs.get_eic()[0] / found.ixx - 1,
        theirs.get_ej() / warping.j - 1,
        theirs.get_egamma() / warping.cw - 1,
        theirs.get_eas()[1] / warping.as_y - 1,
        abs(complex(*theirs.get_sc()) - complex(warping.sc_elastic_x, warping.sc_elastic_y)) / radius,
        (theirs.get_beta()[0] - warping.beta_x) / radius,
        theirs.get_mp()[0] / ours.plastic().wpl_x - 1,
        stress["sig_vm"].max() / ours.stress(**LOADS).peak("von_mises").value - 1,
    ]


def main():
    print(f"| Section | nu | {' | '.join(NAMES)} |\n{'|---' * (len(NAMES) + 2)}|")
    failed = 0
    for name, nu in [*((name, 0.0) for name in CASES), ("rolled angle", 0.3)]:
        found = differences(*CASES[name], nu)
        print(f"| {name} | {nu:g} | {' | '.join(f'{value:.0e}' for value in found)} |")
        # Its warping constant and beta are about the elastic shear centre, and so differ unless nu is 0.
        failed += any(
            abs(value) > (2e-2 if key == "peak stress" or (nu and key in ("cw", "beta_x")) else 1e-3)
            for key, value in zip(NAMES, found, strict=True)
        )
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
