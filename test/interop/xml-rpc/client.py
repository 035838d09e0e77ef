"""Calls the XML-RPC example, and prints what comes back."""
import sys
from datetime import datetime
from xmlrpc.client import Fault, ServerProxy, Transport

url = sys.argv[1]
VALUES = [
    -2**31, 0.1, 1e100, True, None, '', ' Crème & <Söhne> ]]> 🧼 ', bytes(range(256)),
    datetime(2026, 3, 1, 9, 30), [[], {}], {'__proto__': {'a b': [1, '1']}}, 'large ' * 50_000,
]

gzipped = Transport(use_builtin_types=True)
gzipped.encode_threshold = 0
for name, options in [('utf-8', {}), ('latin-1', {'encoding': 'iso-8859-1'}), ('gzip', {'transport': gzipped})]:
    back = ServerProxy(url, allow_none=True, use_builtin_types=True, **options).echo(*VALUES)
    # By repr, since True == 1 == 1.0.
    print(name, 'same' if repr(back) == repr(VALUES) else repr(back)[:2000])

server = ServerProxy(url)
print(server.echo(), server.stock.count('SKU-100001'))
for call in [lambda: server.stock.count('other'), server.stock.clear, lambda: server.echo([float('inf')])]:
    try:
        print(call())
    except Fault as fault:
        print(fault.faultCode, fault.faultString)
