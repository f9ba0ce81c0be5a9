"""Try the exports in OpenSeesPy, PyNite and pyNastran: a cantilever of an unequal angle against beam theory."""

import io
import math
import re
import sys
from importlib.metadata import version

import numpy as np

import femsec as fs

E, NU, LENGTH, FORCE, TORQUE = 210e3, 0.3, 2000.0, np.array([300.0, -1000.0]), 2e5
D, B, T = 150.0, 90.0, 12.0
SECTION = fs.Section(fs.shapes.angle(D, B, T), fs.Material("steel", E=E, nu=NU), name="angle")
G, J = E / (2 * (1 + NU)), SECTION.warping().j


def by_hand():
    """The area, and [[iyy, ixy], [ixy, ixx]], of the two legs."""
    areas, centres = np.array([D * T, (B - T) * T]), np.array([[T / 2, D / 2], [(B + T) / 2, T / 2]])
    arms = centres - areas @ centres / areas.sum()
    own = np.diag([D * T**3 + T * (B - T) ** 3, T * D**3 + (B - T) * T**3]) / 12
    return areas.sum(), own + arms.T @ (arms * areas[:, None])


def beam_theory(with_shear=False):
    """The tip's movement along x and y, and its twist. The member runs along +z."""
    moved = np.linalg.solve(E * by_hand()[1], FORCE) * LENGTH**3 / 3
    if with_shear:
        turn, warping = math.radians(SECTION.properties().phi), SECTION.warping()
        axes = np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]])
        moved += (axes @ FORCE * LENGTH / (G * np.array([warping.as_11, warping.as_22]))) @ axes
    return [*moved, TORQUE * LENGTH / (G * J)]


def in_opensees(script):
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    exec(script, {})
    ops.node(1, 0.0, 0.0, 0.0), ops.node(2, 0.0, 0.0, LENGTH), ops.fix(1, *[1] * 6)
    ops.geomTransf("Linear", 1, *map(float, re.search(r"vecxz is (\S+) (\S+) (0)", script).groups()))
    ops.beamIntegration("Lobatto", 1, 1, 5), ops.element("forceBeamColumn", 1, 1, 2, 1, 1)
    ops.timeSeries("Constant", 1), ops.pattern("Plain", 1, 1), ops.load(2, *FORCE.tolist(), 0.0, 0.0, 0.0, TORQUE)
    ops.system("FullGeneral"), ops.numberer("Plain"), ops.constraints("Plain"), ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0), ops.analysis("Static"), ops.analyze(1)
    return [ops.nodeDisp(2, direction) for direction in (1, 2, 6)]


def in_pynite(script):
    from Pynite import FEModel3D

    model, exported = FEModel3D(), {}
    exec(script, exported)
    name = exported["add_to"](model)
    model.add_node("root", 0, 0, 0), model.add_node("tip", 0, 0, LENGTH), model.def_support("root", *[True] * 6)
    model.add_member("member", "root", "tip", name, name, rotation=exported["ROTATION"])
    for direction, load in zip(("FX", "FY", "MZ"), (*FORCE, TORQUE), strict=True):
        model.add_node_load("tip", direction, load)
    model.analyze_linear()
    return [getattr(model.nodes["tip"], direction)["Combo 1"] for direction in ("DX", "DY", "RZ")]


def in_pynastran(cards):
    """What is read, and what should be. Nastran's y is up and its z is to the left."""
    from pyNastran.bdf.bdf import BDF

    model = BDF(debug=None)
    model.read_bdf(io.StringIO(cards), punch=True)
    beam, material, warping, found = model.properties[1], model.materials[1], SECTION.warping(), SECTION.properties()
    area, ((iyy, ixy), (_, ixx)) = by_hand()
    ups, lefts = ([getattr(beam, f"{point}{axis}")[0] for point in "cdef"] for axis in "12")
    pairs = [
        (material.e, E), (material.nu, NU), (beam.A[0], area), (beam.A[-1], area), (beam.i1[0], ixx), (beam.i2[0], iyy),
        (beam.i12[0], -ixy), (beam.j[0], J), (beam.k1, warping.as_y / area), (beam.k2, warping.as_x / area),
        (beam.cwa, warping.cw), (beam.cwb, warping.cw), (beam.n1a, found.cy - warping.sc_y),
        (beam.n2b, warping.sc_x - found.cx), (max(ups), D - warping.sc_y), (min(lefts), warping.sc_x - B),
    ]  # fmt: skip
    return zip(*pairs, strict=True)


def main():
    checks = [
        ("openseespy", "elastic section", in_opensees(fs.export.opensees(SECTION)), beam_theory(with_shear=True)),
        ("openseespy", "fibre section", in_opensees(fs.export.opensees_fibres(SECTION)), beam_theory()),
        ("PyNiteFEA", "section", in_pynite(fs.export.pynite(SECTION)), beam_theory()),
        ("pyNastran", "MAT1 and PBEAM fields", *in_pynastran(fs.export.nastran(SECTION))),
    ]
    print("| Program | Export | Largest difference |\n|---|---|---|")
    errors = [np.abs(np.array(found) / wanted - 1).max() for _, _, found, wanted in checks]
    for (program, export, *_), error in zip(checks, errors, strict=True):
        print(f"| {program} {version(program)} | {export} | {error:.0e} |")
    return int(not max(errors) < 1e-6)


if __name__ == "__main__":
    sys.exit(main())
