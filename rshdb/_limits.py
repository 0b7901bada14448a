"""How far each table of a store reaches, and how far the builder can take it."""

from typing import Any, NamedTuple

HARMONICS = 1024  # past about twice this, the seed of the recurrence underflows where it matters
DUNLAP_CENTRES = (3, 4, 5, 6)


class Limits(NamedTuple):
    gaunt: int
    generalized: int
    dunlap: tuple[int, ...]  # one limit for each of DUNLAP_CENTRES
    cartesian: int
    wigner: int

    def as_dict(self) -> dict[str, Any]:
        return self._asdict()

    def flat(self) -> tuple[int, ...]:
        return (self.gaunt, self.generalized, *self.dunlap, self.cartesian, self.wigner)

    def within(self, other: "Limits") -> bool:
        return all(type(a) is int and 0 <= a <= b for a, b in zip(self.flat(), other.flat(), strict=True))

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Limits":
        return cls(**{**values, "dunlap": tuple(values["dunlap"])})


# docs/limits.md gives the reason for each.
LARGEST = Limits(gaunt=96, generalized=16, dunlap=(21, 12, 8, 5), cartesian=40, wigner=400)


def spell(limit: int | tuple[int, ...]) -> str:
    """A limit as it is typed after its flag."""
    return str(limit) if isinstance(limit, int) else "/".join(map(str, limit))


def spell_all(limits: dict[str, Any]) -> str:
    return ", ".join(f"{name} {spell(limit)}" for name, limit in limits.items())
