"""What a sample is made of: its formulas, their SLDs and the volume that the material fills."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from ..common.words import printable

RADIATIONS = "xray", "neutron"
_WATER = re.compile(r"(?<![^\s/(])([HD]2O)(?=$|[\s/)])")  # with no density behind it
_WATER_DENSITY = "@0.9982n"  # at 20 °C, as if all its hydrogen were light
_X_RAY_WAVELENGTH = 1.0  # Å: away from an edge the SLD hardly depends on it


@cache
def _formula(option: str, text: str) -> Any:
    import periodictable  # which most fits do without

    shown = f"--{option} {printable(text if len(text) < 60 else text[:50] + '...')!r}"
    try:
        formula = periodictable.formula(_WATER.sub(rf"\1{_WATER_DENSITY}", text.strip()))
    except Exception as error:  # its parser raises several kinds
        reason = " ".join(str(error).split())[:100]
        raise ValueError(
            f"{shown} is not a formula such as SiO2@2.2 or aa:GAVLK: {reason}"
        ) from None
    if not formula.mass:
        raise ValueError(f"{shown} has no atoms")
    if not formula.density:
        raise ValueError(f"{shown} needs its density in g/cm^3 after an @, as in SiO2@2.2")
    return formula


@cache
def _slds(material: str, solvent: str, radiation: str) -> tuple[float, float]:
    """Of the material, with its labile hydrogens exchanged, and of the solvent."""
    import periodictable as table

    solid, liquid = _formula("material", material), _formula("solvent", solvent)
    heavy, light = (
        liquid.atoms.get(table.D, 0),
        sum(liquid.atoms.get(h, 0) for h in (table.H, table.H[1])),
    )
    if table.H[1] in solid.atoms and heavy:
        solid = solid.replace(table.H[1], table.D, heavy / (heavy + light))
    both = [each.replace(table.H[1], table.H) for each in (solid, liquid)]
    if radiation == "xray":
        slds = [table.xray_sld(each, wavelength=_X_RAY_WAVELENGTH)[0] for each in both]
    else:
        slds = [table.neutron_sld(each)[0] for each in both]
    if not all(sld is not None and math.isfinite(sld) for sld in slds):
        raise ValueError(f"the {radiation} SLD of one of these elements is not known")
    return float(slds[0]), float(slds[1])


@dataclass(frozen=True)
class Sample:
    material: str
    solvent: str | None = None
    radiation: str | None = None
    concentration: float | None = None
    """In g/L."""

    def __post_init__(self) -> None:
        if self.radiation not in (None, *RADIATIONS):
            raise ValueError(
                f"--radiation must be {' or '.join(RADIATIONS)}, not {self.radiation!r}"
            )
        if (self.solvent is None) != (self.radiation is None):
            raise ValueError("the contrast needs both --solvent and --radiation (xray or neutron)")
        if not (self.concentration is None or 0 < self.concentration < math.inf):
            raise ValueError(f"--concentration must be above 0 g/L, not {self.concentration:g}")
        if self.density and self.solvent is None and self.concentration is None:
            raise ValueError("--material needs --concentration, or --solvent and --radiation")
        if (self.volfraction or 0) > 1:
            raise ValueError(
                f"--concentration {self.concentration:g} g/L at a density of {self.density:.3g} "
                f"g/cm^3 is {self.volfraction:.0%} by volume, which is more than 100%"
            )
        _ = self.slds  # which checks the solvent

    @property
    def density(self) -> float:
        """In g/cm³."""
        return float(_formula("material", self.material).density)

    @property
    def formula_mass(self) -> float:
        return float(_formula("material", self.material).mass)

    @property
    def volfraction(self) -> float | None:
        """That of the dry material."""
        return self.concentration and self.concentration / (1000 * self.density)

    @property
    def slds(self) -> tuple[float, float] | None:
        """The material's and the solvent's, in 10⁻⁶ Å⁻²."""
        if self.solvent is None or self.radiation is None:
            return None
        return _slds(self.material, self.solvent, self.radiation)

    @property
    def contrast(self) -> float | None:
        return self.slds and self.slds[0] - self.slds[1]
