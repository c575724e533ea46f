"""The words that headings are made of."""

SHORT_FORMS = {
    "number": "no nr num nbr numero numbers",
    "quantity": "qty qte quantite",
    "minimum": "min mini minimal minimale",
    "maximum": "max maxi maximal maximale",
    "reference": "ref",
    "description": "desc descr",
    "equipment": "equipments equipement equipements equip eqpt",
    "price": "prices",
    "cost": "costs",
    "demand": "demands demande demandes",
    "year": "yr annum",
    "hours": "h hr hrs hour heure heures",
    "annual": "yearly annuel annuelle annuelles",
}
LINKING_WORDS = {"of", "the", "de", "d", "du", "des", "la", "l", "per", "par"}

UNITS_OF_ISSUE = {
    *("ea", "each", "ch", "chaque", "pc", "pcs", "pce", "piece", "pièce", "u", "un", "unit"),
    *("unité", "pr", "pair", "paire", "set", "se", "kit", "kt", "box", "bx", "pk", "pg", "pack"),
    *("roll", "ro", "m", "ft", "kg", "lb", "l"),
}


def by_word(meanings: dict[float, str]) -> dict[str, float]:
    return {word: value for value, words in meanings.items() for word in words.split()}


MAGNITUDES = by_word(
    {
        12: "dozens dozen doz dz",
        100: "hundreds hundred cento ciento",
        1e3: "thousands thousand milliers millier mille tausend tsd milhares millar milheiro",
        1e5: "lakhs lakh lacs lac",
        1e6: "millions million millionen mio mn millones millon milhoes",
        1e7: "crores crore",
        1e9: "billions billion bn",
    }
)
PACKS = "box|bx|pack|pk|pkg|package|packet|carton|case|bag|boite|paquet|packung|caja|caixa"

# Words that leave the meaning of a column of figures as it is.
_HARMLESS = """a an and as at d de des du en em for in l la of on over the to par per pro por je s x
    ea each pc pcs piece pieces unit units unite unites item items part parts spare spares stk
    stuck st un und unidades quantity number nos count data input inputs details information info
    average avg mean moyen moyenne moy medio media promedio approx about est estimate estimated
    estime expected forecast predicted planned prevu prevue assumed nominal actual current latest
    today now new optional required mandatory if any fy cy logistics supply planning"""
HARMLESS = set(_HARMLESS.split())
_PRICES = """price cost pricing prix net gross list standard std moving ht ttc hors taxe taxes tax
    vat excl ex incl inc excluding including before purchase purchasing buy replacement acquisition
    catalog catalogue quoted contract vendor supplier oem last unitaire currency local us can
    fob cif exw dap ddp netto brutto iva sin con ohne mwst landed finance financial commercial"""
_DEMANDS = """history historical past actuals used sales
    demand consumption usage issues issued failures period periode next mission deployment
    fleet whole total δ delta lambda λ poisson"""
_WEAR = """reliability fiabilite failure failures between operating flight flying running engine
    distance time field observed maker manufacturer vendor oem design usage λ lambda"""
_FITTED = "equipment vehicle aircraft assembly system truck bus ship machine end fitted installed"
_STOCKS = "stock inventory level levels held hand store stores holding holdings available total"
HARMLESS_BY_ROLE = {
    role: set(words.split())
    for roles, words in {
        "cost channel_cost": _PRICES,
        "delta annual_demand aq issued": _DEMANDS,
        "mtbf failure_rate fpmh fit": _WEAR,
        "repair_rate": "channel repairs",
        "lead_time": "quoted supplier vendor total tot repl replenishment purchase purchasing "
        "procurement delivery order standard typical usual median repair last past",
        "quantity fleet": f"{_FITTED} {_WEAR}",
        "usage usage_observed failures_observed days": f"{_FITTED} {_WEAR} period",
        "on_hand min_stock max_stock stock": f"{_STOCKS} unrestricted usable serviceable",
        "on_order reserved": f"{_STOCKS} open outstanding",
    }.items()
    for role in roles.split()
} | {"failure_rate": {*_WEAR.split(), "equipment"}}
# With one of these, the column is something else.
FOREIGN_BY_ROLE = {
    role: set(words.split())
    for roles, words in {
        "cost channel_cost": "total extended ext",
        "lead_time": "demand usage consumption stock cost deviation dev std stdev sd sigma "
        "variance variability cv safety minimum maximum unit uom code category class date customer",
        "on_order reserved": "value valeur wert valor amount price cost date days by",
        "on_hand min_stock max_stock stock quantity": "value valeur wert valor price cost lead "
        "leadtime delai delivery tat temp temperature weight pressure order ordered cover",
    }.items()
    for role in roles.split()
}
# These are a demand once they have a period: "Monthly usage".
DEMAND_WORDS = """consumption, usage, issues, issued, quantity issued, quantity used, used,
    failures, removals, average consumption, average usage, consommation, sorties, verbrauch,
    bedarf, consumo, demanda"""
# Under an upper heading, these are parts of it.
SUBHEADINGS = {"minimum", "maximum", "avg", "average", "mean", "quantity", "value", "price", "cost"}
ORDER_WORDS = {"order", "orders", "purchase", "buy", "lot", "moq", "commande", "bestellung"}

_NOT_A_COUNT = (
    "value valeur wert valor amount price cost days weeks months date code id number location bin "
    "turns turnover class type group percent % share rank"
)
# An unused column may be one of these if it has any of the first words, and none of the second.
SUSPECT_WORDS = {
    "on_hand": (
        "stock inventory balance bal available avail unrestricted onhand hand held holding "
        "holdings soh qoh bestand lagerbestand existencia existencias estoque saldo disponible "
        "serviceable physical shelf+quantity bin+quantity quantity",
        f"{_NOT_A_COUNT} safety minimum maximum reorder order ordered target planned recommended "
        "required equal transit blocked inspection reserved out outs cover rate life per fitted "
        "installed box pack issued used failed availability",
    ),
    "on_order": (
        "ordered transit inbound pending open+order open+orders open+po",
        f"{_NOT_A_COUNT} minimum maximum last total year annual by times",
    ),
    "reserved": ("reservations backordered owed promised", f"{_NOT_A_COUNT} by for"),
    "quantity": (
        "quantity qpa qpe qpei upa fitted installed installations population positions occurrences "
        "multiplicity anzahl menge cantidad quantidade number+per number+off per+aircraft "
        "per+vehicle per+system per+equipment per+ship per+machine per+set",
        "value amount price cost days date code id order ordered minimum maximum reorder box pack "
        "stock hand unrestricted recommended required issued used hours km",
    ),
    "usage": (
        "usage utilisation utilization duty operating running runtime flying flight mileage "
        "op+hours hours+per km+per annual+hours annual+km betriebsstunden laufleistung",
        "value amount price cost date code id class type temperature temp pressure voltage repair "
        "labour labor observed between failures",
    ),
    "fleet": (
        "machines vehicles aircraft in+service number+equipment",
        "value amount price cost date code id type model per name",
    ),
    "price_unit": (
        "price+uom price+unit pricing+unit price+basis price+quantity priced+per "
        "cost+basis price+base "
        "preiseinheit peinh",
        "sales selling repair list previous old last total average quantity demand year month",
    ),
    "importance": ("importance criticality criticite essentiality kritikalitat criticidad", "date"),
    "currency": ("currency curr crcy ccy devise wahrung moneda moeda", "rate value amount price"),
    "mtbur": (
        "mtbur mtbr mtbd mcbur removal removals urr replacement+rate",
        "date cost price time",
    ),
}
STOCK_WORDS = {"unrestricted", "stock", "hand", "held", "inventory", "available", "serviceable"}
