"""Calls the shop with zeep, and prints what came back."""
import sys
from datetime import datetime, timezone
from decimal import Decimal

import zeep

url, port = sys.argv[1:]
client = zeep.Client(url + '?wsdl')
shop = client.bind('Shop', port)

reply = shop.Place(
    order={
        'id': 9007199254740993,
        'placed': datetime(2026, 3, 1, 9, 30, tzinfo=timezone.utc),
        'status': 'on hold',
        'note': zeep.xsd.Nil,
        'payment': {'voucher': 7},
        'line': [{
            'number': 1,
            'sku': 'é<&>',
            'price': {'_value_1': Decimal('4.95'), 'currency': 'EUR'},
            'category': {'name': 'bar', 'parent': {'name': 'soap'}},
        }],
        'tag': ['a', 'b'],
        'label': b'hi',
    },
    _soapheaders={'Session': {'token': 'ann'}},
)
order = reply.body.order
line = order.line[0]
print(order.id, order.status, order.payment.voucher, line.sku, line.price.currency, line.category.parent.name)
print(reply.body.buyer, reply.header.Quota)

shop.Cancel(id=1)
try:
    shop.Cancel(id=2)
except zeep.exceptions.Fault as fault:
    detail = client.get_element('{urn:example:shop}NotFound').parse(fault.detail[0], client.wsdl.types)
    print(fault.message, detail.id)
shop.Notify(text='done')
print(shop.Shout('hey'))
