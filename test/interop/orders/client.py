"""Calls one port of the orders service with zeep, and prints what came back."""
import sys
from datetime import datetime
from decimal import Decimal

import zeep
from zeep.exceptions import Fault

wsdl, port = sys.argv[1:]
client = zeep.Client(wsdl)
orders = client.bind("Orders", port)

sent = {
    "id": 9007199254740993,
    "placed": datetime.fromisoformat("2026-03-01T09:30:00+05:30"),
    "status": "paid",
    "customer": {"name": "Crème & Söhne <GmbH> 🧼"},
    "note": zeep.xsd.Nil,
    "line": [{"number": 1, "sku": "A-1", "description": " padded ", "quantity": 2,
              "price": Decimal("12345678901234567890.10"), "gift": True}],
}
order = orders.EchoOrder(sent)
[line] = order.line
print(order.id, order.placed.isoformat(), order.status, order.customer.name, order.note or "nil", sep="|")
print(line.number, line.description, line.quantity, line.price, "gift" if line.gift else "", sep="|")
print(orders.GetOrder(4711).line[0].description)

try:
    orders.GetOrder(-9223372036854775808)
except Fault as fault:
    [element] = fault.detail
    detail = client.get_element(element.tag).parse(element, client.wsdl.types)
    print(fault.code.split(":")[1], fault.message, detail.id, sep="|")

try:
    orders.EchoOrder({**sent, "status": "lost"})
except Fault as fault:
    print(fault.code.split(":")[1], fault.message.split(":")[0], sep="|")
