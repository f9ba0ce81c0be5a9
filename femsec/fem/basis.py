"""Shape functions on a mesh, at its quadrature points.

Fields are arrays (..., cell, point); a vector field is complex. Coefficients are (..., cell, function).
"""

import numpy as np

from femsec.arrays import Points, Reals, dot
from femsec.fem.element import element
from femsec.fem.mesh import Mesh

# Once glibc has freed one large block it keeps those below that size, and stops mapping each temporary afresh.
np.empty(3_000_000)


class Basis:
    def __init__(self, mesh: Mesh, rule_count: int) -> None:
        self.mesh = mesh
        self.element = element(mesh.order, rule_count)
        mapping = mesh.map(self.element.rule.points)
        self.points = mapping.points
        self.jacobian = mapping.jacobian
        self.dA = self.jacobian * self.element.rule.weights
        # Each vector is held as the same multiple of by_xi and by_eta that Piola's map gives.
        inverse = 1 / self.jacobian
        self._along_xi, self._along_eta = mapping.by_xi * inverse, mapping.by_eta * inverse
        self._grad_xi, self._grad_eta = -1j * self._along_eta, 1j * self._along_xi

    def values(self, coefficients: Reals) -> Reals:
        return _times(coefficients, self.element.values.T)

    def gradient(self, coefficients: Reals) -> Points:
        reference = _times(coefficients, self.element.gradients.T)
        return self._grad_xi * reference[..., 0::2] + self._grad_eta * reference[..., 1::2]

    def flow(self, reference: Points) -> Points:
        """A reference field carried into the cells, so that flows through lines and divergences are kept."""
        return self._along_xi * reference.real + self._along_eta * reference.imag

    def load(self, source: Reals) -> Reals:
        """∫ source·v dA for each function v of each cell."""
        return _times(source * self.dA, self.element.values)

    def flux_load(self, flux: Points) -> Reals:
        """∫ flux·∇v dA for each function v of each cell."""
        weighted = flux * self.dA
        reference = np.stack([dot(weighted, self._grad_xi), dot(weighted, self._grad_eta)], axis=-1)
        return _times(reference.reshape(*flux.shape[:-1], -1), self.element.gradients)

    def stiffness(self, modulus: Reals | float) -> Reals:
        """(cell, function, function): ∫ modulus·∇u·∇v dA."""
        xi, eta, weight = self._grad_xi, self._grad_eta, self.dA * modulus
        metric = np.hstack([dot(xi, xi) * weight, dot(xi, eta) * weight, dot(eta, eta) * weight])
        size = self.element.values.shape[1]
        return np.asarray((metric @ self.element.stiffness).reshape(-1, size, size))


def _times(array: Reals, table: Reals) -> Reals:
    """array @ table, as one matrix product whatever the leading axes."""
    return np.asarray((array.reshape(-1, array.shape[-1]) @ table).reshape(*array.shape[:-1], -1))
