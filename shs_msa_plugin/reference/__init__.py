"""The theory in NumPy, as the paper states it. It uses nothing of sasmodels or the C.

Labels such as (f9) are those of the equations in the LaTeX source of Gazzillo and
Giacometti, J. Chem. Phys. 113, 9837 (2000); docs/theory.md lists the ones in use.
SciPy's subpackages are slow to import, so they are named in full, and load on first use.
"""

from .rivals import ContactFluid, NoSolutionError, percus_yevick, tutschka_kahl

__all__ = [
    "ContactFluid",
    "NoSolutionError",
    "percus_yevick",
    "tutschka_kahl",
]
