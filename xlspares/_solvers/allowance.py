"""How much a search may still do. No clock is read, so a slow computer gives the same plan."""

from dataclasses import dataclass


@dataclass
class Allowance:
    """In nominal seconds: each search counts its own work, at the pace of an ordinary computer."""

    seconds: float

    def spend(self, seconds: float) -> None:
        self.seconds -= seconds

    @property
    def is_spent(self) -> bool:
        return self.seconds <= 0
