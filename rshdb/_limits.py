"""How far each table of a store reaches."""

from typing import Any, NamedTuple


class Limits(NamedTuple):
    gaunt: int
    generalized: int
    dunlap: tuple[int, ...]  # for 3, 4, 5 and 6 centres
    cartesian: int
    wigner: int

    def as_dict(self) -> dict[str, Any]:
        return self._asdict()

    def flat(self) -> tuple[int, ...]:
        return (self.gaunt, self.generalized, *self.dunlap, self.cartesian, self.wigner)

    def are_sound(self) -> bool:
        return len(self.dunlap) == 4 and all(type(limit) is int and limit >= 0 for limit in self.flat())

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Limits":
        return cls(**{**values, "dunlap": tuple(values["dunlap"])})


def spell(limit: int | tuple[int, ...]) -> str:
    """A limit as it is typed after its flag."""
    return str(limit) if isinstance(limit, int) else "/".join(map(str, limit))


def spell_all(limits: dict[str, Any]) -> str:
    return ", ".join(f"{name} {spell(limit)}" for name, limit in limits.items())
