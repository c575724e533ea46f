"""The headings of stock systems, provisioning lists and other languages, by role.

Left out on purpose: selling prices, stock values, and reorder levels, which are not bounds.
"""

# As `Role.also`: with commas between, and in any case or spacing.
HEADINGS: dict[str, str] = {
    "price_unit": "peinh, preiseinheit, unité de prix, unidad de precio, unidade de preço",
    "currency": "waers, währung, waehrung, devise, moneda, moeda",
    "mtbur": "mean time between unscheduled removals, mean time between unscheduled removal",
}

# As `Role.loose`: these count only when no column has a surer heading. Nearly all are here, since
# any of them may stand beside a plain "Price" or "Part number". Each role's words run: SAP, Maximo
# and Odoo; provisioning and stores lists; then French, German, Spanish and Portuguese.
LOOSE_HEADINGS: dict[str, str] = {
    "part": "matnr, itemnum, internal reference, default code, "
    "pnr, sku number, sku code, sku id, material code, material id, product code, product number, "
    "article number, spare part number, "
    "référence interne, code produit, "
    "materialnummer, artikelnummer, art nr, artikel nr, teilenummer, teile nr, sachnummer, "
    "interne referenz, "
    "número de parte, número de pieza, número de material, número de artículo, código, código de "
    "artículo, código de material, referencia interna, "
    "número da peça, código da peça, código do material, número do material, código do item, "
    "código do produto",
    "description": "maktx, material short text, adt, "
    "désignation article, "
    "materialkurztext, kurztext, bezeichnung, artikelbezeichnung, benennung, beschreibung, "
    "descripción, texto breve de material, descrição, texto breve do material",
    "cost": "verpr, stprs, moving price, moving average price, mov avg price, moving avg price, "
    "avgcost, lastcost, stdcost, average cost, avg cost, last cost, std cost, std price, "
    "unp, unit price amount, cost price, unit cost price, last price, last price paid, last "
    "purchase price, average price, avg price, average unit cost, average unit price, avg unit "
    "cost, purchase cost, buying price, replacement cost, "
    "prix moyen pondéré, pmp, pump, cump, prix standard, prix de revient, coût moyen, dernier prix "
    "d'achat, "
    "preis, einzelpreis, stückpreis, preis pro stück, preis je stück, einkaufspreis, ek preis, "
    "einstandspreis, standardpreis, gleitender preis, gleitender durchschnittspreis, stückkosten, "
    "precio, precio unitario, precio por unidad, precio de compra, precio estándar, precio "
    "variable, precio medio variable, costo, coste, costo unitario, coste unitario, "
    "costo promedio, "
    "preço, preço unitário, preço de compra, preço de custo, preço padrão, preço médio, preço "
    "médio móvel, custo, custo unitário, custo médio",
    "on_hand": "labst, unrestricted, unrestricted use, unrestricted stock, unrestricted use stock, "
    "valuated unrestricted use stock, curbal, curbaltotal, current balance, qty_available, "
    "balance on hand, on hand balance, units in stock, units on hand, "
    "utilisation libre, stock à utilisation libre, à utilisation libre, "
    "frei verwendbar, frei verwendbarer bestand, lagerbestand, aktueller bestand, "
    "libre utilización, stock actual, existencia actual, cantidad a mano, cantidad en stock, "
    "utilização livre, estoque atual, quantidade em estoque, em estoque",
    "quantity": "quantity per unit, quantity per machine, quantity per engine, quantity per a/c, "
    "units per assembly, number fitted, number installed, "
    "quantité par machine, einbaumenge, menge pro gerät, stück pro gerät, "
    "cantidad por equipo, cantidad instalada, quantidade por equipamento, quantidade instalada",
    "annual_demand": "annual usage, annual usage quantity, annual issues, issues per year, "
    "consumption per year, "
    "consommation par an, jahresbedarf, jahresverbrauch, verbrauch pro jahr, bedarf pro jahr, "
    "demanda anual, consumo anual",
    "delta": "erwarteter bedarf, demanda esperada, demanda prevista",
    "mtbf": "mittlere betriebsdauer zwischen ausfällen, tiempo medio entre fallos, tiempo medio "
    "entre fallas, tempo médio entre falhas, tmef",
    "failure_rate": "ausfallrate, tasa de fallos, tasa de fallas, taxa de falha, taxa de falhas",
    "repair_rate": "reparaturrate, tasa de reparación, taxa de reparo, taxa de reparação",
    "mtbur": "mtbr, mean time between removals, mean time between removal, temps moyen entre "
    "déposes, tiempo medio entre remociones, tempo médio entre remoções",
    "price_unit": "pricing unit, price quantity, price basis, price base quantity, base de prix, "
    "cantidad base, unidade preço",
    "currency": "crcy, currency key, currency code, currencycode, icr, international currency "
    "code, curr, ccy, monnaie, währungsschlüssel, divisa",
}

# These only may mean the role. They are never read, but deserve a question when left unused.
MAYBE: dict[str, str] = {
    "on_hand": "stock, stock quantity, stock level, stock balance, total stock, total valuated "
    "stock, valuated stock, lbkum, closing stock, closing balance, balance, available, available "
    "quantity, quantity available, available stock, available balance, avblbalance, free stock, "
    "free to use, physical count, physcnt, serviceable, "
    "disponible, quantité disponible, solde, stock total, "
    "bestand, gesamtbestand, istbestand, verfügbar, lagermenge, "
    "existencia, existencias, inventario, saldo, cantidad disponible, "
    "estoque, estoque total, disponível, quantidade disponível",
    "quantity": "fitted, installed, installed base, population, number off, number used, quantity "
    "used, tqy, total quantity, component quantity, bom quantity, upa, "
    "menge, anzahl, stückzahl, cantidad, quantidade, qtd, qtde",
    "usage": "operating hours, running hours, run hours, flight hours, flying hours, annual hours, "
    "hours per year, annual usage, duty cycle, mileage, km per year, "
    "heures de fonctionnement, heures de vol, betriebsstunden, laufleistung, "
    "horas de operación, horas de funcionamiento, horas de vuelo, horas de operação, horas de voo",
    "price_unit": "per, spq, standard package quantity, conversion factor, pe, "
    "conditionnement, vpe, verpackungseinheit, unidades por caja, unidades por embalagem",
    "currency": "cur, cy, local currency, price currency, order currency, vendor currency, "
    "hauswährung, whg, mon, moneda local, moeda interna",
    "mtbur": "removal rate, unscheduled removal rate, urr, removals, unscheduled removals, "
    "removals per 1000 hours, mtbd, mean time between demands, mean time between replacements, "
    "taux de dépose, ausbaurate, tasa de remoción, taxa de remoção",
}
