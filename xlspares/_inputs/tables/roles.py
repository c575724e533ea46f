"""Every meaning that a column can have, in the order in which we write them."""

import math

from xlspares._inputs.study_names import DEPOT, FORCES, PERIODS, PLANS
from xlspares._inputs.tables.kit_roles import KIT_ROLES
from xlspares._inputs.tables.movement_roles import MOVEMENT_ROLES
from xlspares._inputs.tables.resupply_roles import DEPOT_ROLES, RESUPPLY_ROLES
from xlspares._inputs.tables.role import Role
from xlspares._limits import MAX_FLEET, MAX_PRICE, MAX_STOCK, MAX_VARIANCE_RATIO

ROLES: dict[str, Role] = {
    "part": Role(
        "Part number",
        "p/n, nsn, nno, niin, référence, nato stock number, national stock number, stock "
        "number, stock code, part id, part code, part reference, item ref no, item code, item "
        "id, sku, material number, numéro de pièce, référence pièce, code pièce, code "
        "article, référence article, numéro d'article, numéro de nomenclature otan, numéro de "
        "nomenclature",
        loose="part, parts, item, item number, id, code, material, pièce, article, component",
        is_text=True,
        width=22,
    ),
    "description": Role(
        "Description",
        "nomenclature, désignation, libellé, part name, item name, part description, item "
        "description, material description, nom de la pièce, description de la pièce, "
        "désignation de la pièce",
        loose="name, nom",
        is_text=True,
        width=30,
    ),
    "parent": Role(
        "Parent",
        "parent part, parent part number, parent number, parent p/n, parent nsn, parent "
        "assembly, next higher assembly, nha, ensemble parent, ensemble supérieur, pièce "
        "parente, référence parent",
        is_text=True,
        width=16,
    ),
    "unit": Role(
        "Unit",
        "unit name, location, site, unité, nom de l'unité, emplacement, lieu",
        loose="base, depot",
        is_text=True,
        width=22,
    ),
    "cost": Role(
        "Unit price",
        "price, cost, unit cost, price each, cost each, price ea, cost ea, price per unit, "
        "cost per unit, item price, item cost, part price, part cost, purchase price, spare "
        "price, spare cost, standard price, standard cost, prix, prix unitaire, coût, coût "
        "unitaire, prix d'achat, prix par unité, coût par unité, prix unit, prix unitaire ht, "
        "prix ht",
        loose="pu, each",
        is_money=True,
        most=MAX_PRICE,
    ),
    "price_unit": Role(
        "Price unit",
        "pricing unit, price quantity, price basis, priced per",
        loose="per",
        is_absorbed=True,
    ),
    "currency": Role("Currency", "currency code, curr, ccy", is_text=True, is_absorbed=True),
    "channel_cost": Role(
        "Channel price",
        "channel cost, repair channel price, repair channel cost, prix du poste, coût du "
        "poste, prix du canal, coût du canal",
        is_money=True,
        most=MAX_PRICE,
    ),
    "quantity": Role(
        "Quantity per equipment",
        "qpa, qpe, quantity per assembly, quantity per vehicle, quantity per aircraft, "
        "quantity per unit, quantity per machine, quantity per ship, number fitted, "
        "quantity per system, quantity per end item, quantity fitted, quantity installed, "
        "installed quantity, quantité par véhicule, quantité par ensemble, quantité installée",
        loose="quantity",
        shown="number",
    ),
    "delta": Role(
        "Expected demand",
        "δ, delta, demand, mean demand, average demand, forecast demand, period demand, "
        "demand per period, expected failures, demande prévue, demande attendue, demande "
        "moyenne, pannes prévues, défaillances prévues",
    ),
    "annual_demand": Role(
        "Annual demand",
        "demand per year, demand annual, demand a year, demand p.a., expected annual demand, "
        "expected demand per year, expected demand annual, average annual demand, mean annual "
        "demand, annual consumption, annual failures, demande par an, demande par année, "
        "demande annuelle prévue, demande prévue par an, consommation annuelle",
    ),
    "mtbf": Role(
        "MTBF",
        "mean time between failures, mean time between failure, mttf, mdbf, mkbf, mmbf, mean "
        "distance between failures, tmbf, moyenne des temps de bon fonctionnement, temps "
        "moyen entre pannes, temps moyen entre défaillances",
        loose="mtbur, mtbr, mean time between removals, mean time between unscheduled removals",
        positive=True,
    ),
    "failure_rate": Role(
        "Failure rate",
        "failures per hour, failures per km, taux de panne, taux de pannes, taux de "
        "défaillance, taux de défaillances",
        loose="λ, lambda, removal rate",
    ),
    "fpmh": Role(
        "Failures per million hours",
        "fpmh, failure rate fpmh, failure rate per million hours, failure rate failures per "
        "million hours, failures per 10^6 h, failure rate per 10^6 h, failure rate per 1e6 h, "
        "pannes par million d'heures, défaillances par million d'heures, taux de défaillance "
        "par million d'heures, taux de défaillance fpmh",
    ),
    "fit": Role(
        "FIT",
        "fits, fit rate, failures in time, failure rate fit, failure rate fits, failures per "
        "billion hours, failure rate per billion hours, failure rate per 10^9 h, taux de "
        "défaillance fit, taux de panne fit",
    ),
    "aq": Role("AQ", "aq value, aq factor, assessed quantity"),
    "failures_observed": Role(
        "Failures observed",
        "observed failures, failures seen, failures to date, pannes observées, "
        "défaillances observées",
    ),
    "usage_observed": Role(
        "Usage observed",
        "observed usage, usage seen, hours observed, observed hours, km observed, usage to date, "
        "utilisation observée",
    ),
    **MOVEMENT_ROLES,
    "variance_ratio": Role(
        "Variance ratio",
        "vmr, variance to mean ratio, variance/mean, variance mean ratio, index of dispersion, "
        "rapport variance moyenne, variance ratio of aq",
        most=MAX_VARIANCE_RATIO,
        blank=1,
        studies=PERIODS,
        shown="decimal",
    ),
    "fleet": Role(
        "Fleet",
        "fleet size, equipments held, number of equipments, vehicles, number of vehicles, "
        "flotte, parc, taille du parc, taille de la flotte, nombre d'équipements",
        whole=True,
        positive=True,
        most=MAX_FLEET,
    ),
    "usage": Role(
        "Usage", "usage per equipment, utilisation, utilization, utilisation par équipement"
    ),
    "days": Role(
        "Days",
        "period days, days in period, number of days, jours, nombre de jours, durée jours",
        positive=True,
    ),
    "repair_rate": Role("Repair rate", "taux de réparation", positive=True),
    "on_hand": Role(
        "On hand",
        "quantity on hand, on hand quantity, stock on hand, on hand stock, in stock, quantity "
        "in stock, current stock, qoh, soh, oh, oh qty, qty oh, held, quantity held, holding, "
        "holdings, inventory, en stock, quantité en stock, en main, quantité en main, stock "
        "en main, stock actuel, stock disponible, en inventaire, inventaire",
        whole=True,
        most=MAX_STOCK,
        blank=0,
        studies=PLANS | FORCES,
    ),
    "on_order": Role(
        "On order",
        "quantity on order, on order quantity, stock on order, on order stock, on purchase order, "
        "open order quantity, open po quantity, dues in, en commande, quantité en commande, "
        "bestellbestand, en pedido, em pedido",
        loose="open orders, open purchase orders, on po, due in, incoming, incoming quantity, "
        "offene bestellmenge, offene bestellungen, bestellt, pendiente de recibir, encomendado",
        most=MAX_STOCK,
        blank=0,
        studies=PLANS | DEPOT,
        shown="whole",
    ),
    "reserved": Role(
        "Reserved",
        "quantity reserved, reserved quantity, reserved stock, stock reserved, réservé, quantité "
        "réservée, stock réservé, reserviert, reservierter bestand, reservierte menge, reservado, "
        "cantidad reservada, quantidade reservada",
        loose="allocated, allocated quantity, quantity allocated, committed, committed quantity, "
        "quantity committed, dues out, due out, outgoing, outgoing quantity",
        most=MAX_STOCK,
        blank=0,
        studies=PLANS | FORCES,
        shown="whole",
    ),
    "min_stock": Role(
        "Minimum",
        "min stock, stock min, min quantity, quantity min, min level, min stock level, niveau min",
        whole=True,
        most=MAX_STOCK,
        blank=0,
        studies=PLANS | FORCES,
    ),
    "max_stock": Role(
        "Maximum",
        "max stock, stock max, max quantity, quantity max, max level, max stock level, niveau max",
        whole=True,
        most=MAX_STOCK,
        blank=math.inf,
        studies=PLANS | FORCES,
    ),
    **KIT_ROLES,
    **RESUPPLY_ROLES,
    **DEPOT_ROLES,
    "stock": Role(
        "Stock",
        "stock level, planned stock, spares, stock prévu, niveau de stock, stock planifié",
        whole=True,
        most=MAX_STOCK,
    ),
}

# These describe one fitted part, so δ needs the quantity, the fleet and its usage.
RELIABILITY_ROLES = ("mtbf", "failure_rate", "fpmh", "fit")
# Together these give the stock position.
POSITION_ROLES = ("on_hand", "on_order", "reserved")
OBSERVED_ROLES = ("failures_observed", "usage_observed")
DEMAND_ROLES = ("delta", "annual_demand", *RELIABILITY_ROLES, "aq")
# What a blank means, in each column that goes straight to `Problem`.
PROBLEM_ROLES = {key: role.blank for key, role in ROLES.items() if role.blank is not None}
