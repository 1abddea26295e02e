"""Between engineering units and per unit."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from pdtools.flat.arguments import Reals, finite, require_positive


@dataclass(frozen=True)
class Base:
    r"""A per-unit system, (45) of Morton (2022).

    .. math:: Z_\mathrm{base} = V_\mathrm{nom}^2 / S_\mathrm{base}

    Attributes
    ----------
    kv
        The nominal line-to-line voltage.
    mva
        The three-phase power base. No result in engineering units depends on it.
    """

    kv: float
    mva: float = 100.0

    def __post_init__(self) -> None:
        require_positive(kv=finite("kv", self.kv), mva=finite("mva", self.mva))

    @property
    def ohms(self) -> float:
        """The base impedance."""
        return self.kv**2 / self.mva

    def from_ohms(self, ohms: ArrayLike) -> Reals:
        """Convert a resistance or a reactance to per unit."""
        return finite("ohms", ohms) / self.ohms

    def from_mw(self, mw: ArrayLike) -> Reals:
        """Convert MW or MVAr to per unit."""
        return finite("mw", mw) / self.mva

    def to_mw(self, power: ArrayLike) -> Reals:
        """Convert a power in per unit to MW or MVAr."""
        return finite("power", power) * self.mva
