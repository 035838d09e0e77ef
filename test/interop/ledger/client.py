"""Calls one port of the ledger with zeep, and prints what came back."""
import sys
from datetime import datetime
from decimal import Decimal

import zeep

wsdl, port = sys.argv[1:]
client = zeep.Client(wsdl)
ledger = client.bind("LedgerService", port)

entry = {
    "id": 9007199254740993, "amount": Decimal("12345678901234567890.10"), "rate": 1.5e-7,
    "booked": datetime.fromisoformat("2026-03-01T09:30:00+05:30"), "memo": " Crème & <Söhne> ]]> 🧼\n\t",
    "receipt": bytes([0, 255, 128]), "party": client.get_type("{urn:ledger}Company")(name="Example Ltd", vat="GB1"),
    "note": None, "tag": ["one"], "draft": True,
}
reply = ledger.Book(entry, _soapheaders={"Session": {"user": "Zoë"}})
back, quota = reply.body.entry, reply.header.Quota
print(back.party.vat, back.receipt.hex(), "same" if back.rate == 1.5e-7 else back.rate, quota.user, quota.left, sep="|")
ledger.Remark("done")
