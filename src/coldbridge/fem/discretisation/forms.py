"""The weak form of heat conduction, and its assembly by scikit-fem.

The temperature T satisfies, for every test function v,

    ∫ ρc ∂T/∂t v  +  ∫ λ∇T·∇v  +  ∮ h T v  +  ∮ [T][v]/R  =  ∫ q v  +  ∮ h T_air v.

The first term gives the capacity matrix C. The next three give the stiffness matrix K: conduction, the surface
films (Robin conditions), and the contact resistances, across which T jumps by [T].
Only heat is solved with these forms. Vapour diffusion is calculated through layers, in `physics.glaser`.
"""

from typing import Any

from scipy.sparse import csr_array
from skfem import BilinearForm, asm
from skfem.helpers import dot, grad, jump

from coldbridge.arrays import Floats
from coldbridge.fem.discretisation.bases import Bases


@BilinearForm
def conduction(u: Any, v: Any, w: Any) -> Any:
    return dot(w.conductivity * grad(u), grad(v))


@BilinearForm
def storage(u: Any, v: Any, w: Any) -> Any:
    return w.capacity * u * v


@BilinearForm
def film(u: Any, v: Any, w: Any) -> Any:
    return w.coefficient * u * v


@BilinearForm
def contact(u: Any, v: Any, w: Any) -> Any:
    jump_of_u, jump_of_v = jump(w, u, v)
    return jump_of_u * jump_of_v / w.resistance


def conduction_matrix(bases: Bases, conductivity: Floats) -> csr_array:
    """Assemble ∫ λ∇u·∇v, for λ as [cell, axis] in W/(m·K)."""
    return csr_array(conduction.assemble(bases.for_gradients(), conductivity=conductivity.T[:, :, None]))


def capacity_matrix(bases: Bases, capacity: Floats) -> csr_array:
    """Assemble ∫ ρc u v, for ρc of each cell in J/(m³·K)."""
    return csr_array(storage.assemble(bases.for_values(), capacity=capacity[:, None]))


def film_matrix(bases: Bases, coefficients: Floats) -> csr_array:
    """Assemble ∮ h u v, for h of each of the mesh's surfaces in W/(m²·K)."""
    basis, surfaces = bases.on_surfaces
    return csr_array(film.assemble(basis, coefficient=coefficients[surfaces, None]))


def contact_matrix(bases: Bases, resistances: Floats) -> csr_array:
    """Assemble ∮ [u][v]/R, for R of each of the mesh's contacts in m²·K/W."""
    both_sides, contacts = bases.on_contacts
    return csr_array(asm(contact, both_sides, both_sides, resistance=resistances[contacts, None]))
