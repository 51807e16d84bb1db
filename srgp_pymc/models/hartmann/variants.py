"""The sixteen variants: four forms of productivity times four of density dependence."""

from dataclasses import dataclass

from srgp_pymc.errors import SrgpError, listing

PRODUCTIVITY = {
    "M0": "constant productivity",
    "M1": "productivity that varies independently in each stock",
    "M2": "productivity that varies together across stocks, at one speed",
    "M3": "productivity that varies together across stocks, at several speeds",
}
DENSITY_DEPENDENCE = {
    "": "Ricker curves",
    "+dd": "competing stocks' Ricker curves",
    "+df": "curves that may each depart from Ricker's,",
    "+dd+df(c)": "competing stocks' curves that may depart from Ricker's together,",
}
VARIANTS = tuple(form + suffix for form in PRODUCTIVITY for suffix in DENSITY_DEPENDENCE)


@dataclass(frozen=True)
class Variant:
    """One of `VARIANTS`, as the parts it is made of."""

    form: str
    suffix: str

    @classmethod
    def named(cls, name: object) -> "Variant":
        """The variant of this name, in any letter case."""
        for known in VARIANTS:
            if isinstance(name, str) and name.replace(" ", "").lower() == known.lower():
                return cls(known[:2], known[2:])
        raise SrgpError(f"There is no variant {name!r}. The sixteen are {listing(VARIANTS)}.")

    def __str__(self) -> str:
        return self.form + self.suffix

    @property
    def description(self) -> str:
        return f"{DENSITY_DEPENDENCE[self.suffix]} with {PRODUCTIVITY[self.form]}"

    @property
    def varying(self) -> bool:
        """Whether productivity changes with time."""
        return self.form != "M0"

    @property
    def correlated(self) -> bool:
        """Whether the stocks' productivities change together."""
        return self.form in ("M2", "M3")

    @property
    def competition(self) -> bool:
        """Whether B is a full matrix."""
        return "+dd" in self.suffix

    @property
    def discrepancy(self) -> bool:
        return "+df" in self.suffix

    @property
    def correlated_discrepancy(self) -> bool:
        return "(c)" in self.suffix

    def alone(self) -> "Variant":
        """The simplest variant that is the same model when there is only one stock."""
        return Variant("M1" if self.varying else "M0", "+df" if self.discrepancy else "")
