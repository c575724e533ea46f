"""The kinds of table, and which columns each has."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field, replace
from functools import cache

from xlspares._inputs.cells import name_key
from xlspares._inputs.study_names import FORCES, HISTORIES
from xlspares._inputs.tables.movement_roles import LEDGER_PARTS, MOVEMENT_ROLES
from xlspares._inputs.tables.resupply_roles import DEPOT_ROLES, PIPELINES, RESUPPLY_ROLES
from xlspares._inputs.tables.roles import DEMAND_ROLES, OBSERVED_ROLES, PROBLEM_ROLES


@dataclass(frozen=True, eq=False)
class Spec:
    """A kind of table.

    `required` columns must be there and be filled, though those in `may_be_blank` can have blanks.
    `key` tells rows apart: a repeat is a warning, or an error if `distinct`.
    A sheet named in `sheets` is taken without a look at the others.
    `loose_headings` gives more words that mean a role in this kind of table alone.
    With `takes_periods`, columns of history are read too, and stand in for one of demand.
    One that `is_typed` by hand has no excuse for a negative or fractional count.
    `studies` take it beside their main table, from a sheet or from a file.
    One that `is_joined` to the parts list is saved as columns of that, and not as a sheet.
    `time_unit` is that of a column of times which names none.
    """

    noun: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    needs_demand: bool = False
    may_be_blank: tuple[str, ...] = ()
    key: tuple[str, ...] = ("part",)
    distinct: bool = False
    sheets: tuple[str, ...] = ()
    loose_headings: Mapping[str, str] = field(default_factory=dict)
    demand_may_be_elsewhere: bool = False
    takes_periods: bool = False
    is_typed: bool = False
    hint: str = ""
    template: str = "force"
    studies: Set[str] = frozenset()
    is_joined: bool = False
    time_unit: str | None = None

    @property
    def name(self) -> str:
        """That of the sheet that we write."""
        return self.sheets[0]

    @property
    def flag(self) -> str:
        return f"--{self.name.lower()}"

    def is_called(self, sheet: str) -> bool:
        return name_key(sheet) in map(name_key, self.sheets)

    @property
    def roles(self) -> tuple[str, ...]:
        return (*self.required, *self.optional, *(DEMAND_ROLES if self.needs_demand else ()))


_PRICING = ("price_unit", "currency")
_EXTRAS = (
    "description",
    *_PRICING,
    "quantity",
    "fleet",
    "usage",
    "days",
    *OBSERVED_ROLES,
    *PROBLEM_ROLES,
    "weight_unit",
    "volume_unit",
)
_HELD = {"on_hand": "quantity, stock, count"}

PARTS = Spec(
    "parts list",
    ("cost",),
    ("part", *_EXTRAS),
    needs_demand=True,
    takes_periods=True,
    sheets=("Parts", "Pièces"),
    hint="Type or paste your list over this one. Add any rows, and columns of your own.",
    template="unit",
)
AQ_PARTS = replace(PARTS, required=(), optional=("cost", *PARTS.optional))
STOCKED_PARTS = replace(AQ_PARTS, optional=(*AQ_PARTS.optional, "stock"))
FORCE_PARTS = replace(
    PARTS,
    required=("part",),
    optional=("cost", *_EXTRAS, "unit"),
    key=("unit", "part"),
)
ASSEMBLIES = replace(
    PARTS,
    noun="list of assemblies",
    required=("part", "parent", "cost"),
    optional=_EXTRAS,
    may_be_blank=("parent",),
    sheets=("Assemblies", "Indenture"),
    hint="Parent is the assembly that a part is inside. Its failures include its parts'.",
    template="force",
)
UNITS = Spec(
    "list of units",
    ("unit", "fleet"),
    ("usage", "days"),
    key=("unit",),
    distinct=True,
    sheets=("Units", "Unités"),
    loose_headings={"unit": "name, nom", "fleet": "m, equipment, size"},
    hint="Usage is per equipment, over the period. A blank Usage or Days takes the Settings.",
    studies=FORCES,
)
HOLDINGS = Spec(
    "list of holdings",
    ("unit", "part", "on_hand"),
    ("on_order", "reserved"),
    may_be_blank=("on_hand",),
    key=("unit", "part"),
    sheets=("Holdings",),
    loose_headings=_HELD,
    hint="What each unit holds now. A unit with no rows is unknown, not empty.",
    studies=FORCES,
)
REPAIRABLES = Spec(
    "list of repairable parts",
    ("cost", "channel_cost", "failure_rate", "repair_rate"),
    ("part", "description", *_PRICING),
    sheets=("Repairables",),
    hint="Failures per equipment and repairs per channel, in the same unit of time.",
)
# A return has the planned stock beside the count, so "Stock" must never stand in for it.
RETURN = Spec(
    "return", ("part", "on_hand"), may_be_blank=("on_hand",), sheets=("Return",), is_typed=True
)

HISTORY = Spec(
    "history of demand",
    ("part",),
    ("description", "unit", "date", "issued"),
    key=(),
    sheets=("History", "Historique"),
    takes_periods=True,
    studies=HISTORIES,
    is_joined=True,
)
PRICES = Spec(
    "list of prices",
    ("part", "cost"),
    sheets=("Prices", "Price", "Price list", "Costs", "Prix", "Preise", "Precios", "Preços"),
    studies=HISTORIES,
    is_joined=True,
)
STOCK = Spec(
    "list of stock on hand",
    ("part", "on_hand"),
    sheets=("Stock", "Stocks", "On hand", "Stock on hand", "Inventory", "Bestand", "Estoque"),
    studies=HISTORIES,
    is_joined=True,
)

SIDE_TABLES = (UNITS, HOLDINGS, HISTORY)
# Each has a flag that takes a file.
FILE_TABLES = (*SIDE_TABLES, PRICES, STOCK)
INPUT_SHEETS = (PARTS, ASSEMBLIES, REPAIRABLES, *SIDE_TABLES)


@cache
def without_demand(spec: Spec) -> Spec:
    """For a list that has a history beside it."""
    return replace(spec, demand_may_be_elsewhere=True)


@cache
def resupplied(spec: Spec, time_unit: str | None = None) -> Spec:
    """With the columns that only a plan for resupply reads."""
    return replace(
        spec,
        optional=tuple(dict.fromkeys((*spec.optional, *RESUPPLY_ROLES))),
        loose_headings={**spec.loose_headings, "delta": PIPELINES},
        time_unit=time_unit,
    )


@cache
def for_a_depot(spec: Spec, time_unit: str | None) -> Spec:
    """A list of parts or of units. The depot's own rows in the first have no demand."""
    return replace(
        spec,
        optional=(*spec.optional, *DEPOT_ROLES),
        may_be_blank=(*spec.may_be_blank, *DEMAND_ROLES),
        time_unit=time_unit,
    )


@cache
def as_issues(spec: Spec) -> Spec:
    """The same list, given as a dated row for each issue or movement."""
    left_out: tuple[str, ...] = (
        "part",
        "quantity",
        "usage",
        "days",
        "on_order",
        "reserved",
        *DEMAND_ROLES,
        *OBSERVED_ROLES,
    )
    left_out += () if "unit" in spec.roles else ("fleet",)
    others = [role for role in spec.roles if role not in (*left_out, *MOVEMENT_ROLES)]
    needed = ("part", "date", "issued")
    return Spec(
        "list of issues",
        needed,
        (*others, *(role for role in MOVEMENT_ROLES if role not in (*needed, "batch_stock"))),
        may_be_blank=("issued", "date"),
        key=(),
        sheets=spec.sheets,
        loose_headings={"part": LEDGER_PARTS},
        time_unit=spec.time_unit,
    )


@cache
def as_piece(spec: Spec, states_demand: bool = True) -> Spec:
    """Some of the list's columns, with the rest in other files or sheets."""
    others = [role for role in (*spec.required, *spec.optional) if role != "part"]
    return replace(
        spec,
        required=("part",),
        optional=(*others, "batch_stock"),
        needs_demand=states_demand,
        demand_may_be_elsewhere=True,
        key=spec.key if states_demand else (),
        loose_headings={**spec.loose_headings, "part": LEDGER_PARTS},
    )


def joined_sheets(study: str | None) -> list[Spec]:
    """Those that this study would join to its list, if they were there."""
    return [spec for spec in FILE_TABLES if spec.is_joined and study in spec.studies]
