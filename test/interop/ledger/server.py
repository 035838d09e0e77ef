"""The ledger on Spyne, which writes a WSDL of its own and validates requests by it. The path is the version of SOAP."""
import sys
from wsgiref.simple_server import make_server

from spyne import (Application, Boolean, ByteArray, ComplexModel, DateTime, Decimal, Double, Fault, Long, ServiceBase,
                   Unicode, XmlAttribute, rpc)
from spyne.protocol.soap import Soap11, Soap12
from spyne.server.wsgi import WsgiApplication

NAMESPACE = "urn:ledger"


class Party(ComplexModel):
    __namespace__ = NAMESPACE
    name = Unicode


class Company(Party):
    __namespace__ = NAMESPACE
    vat = Unicode


class Entry(ComplexModel):
    __namespace__ = NAMESPACE
    _type_info = [
        ("id", Long), ("amount", Decimal), ("rate", Double), ("booked", DateTime), ("memo", Unicode),
        ("receipt", ByteArray), ("party", Party), ("note", Unicode(min_occurs=1)),
        ("tag", Unicode(max_occurs="unbounded")), ("draft", XmlAttribute(Boolean)),
    ]


class Session(ComplexModel):
    __namespace__ = NAMESPACE
    user = Unicode


class Quota(ComplexModel):
    __namespace__ = NAMESPACE
    _type_info = [("user", Unicode), ("left", Long)]


def application(protocol):
    class Ledger(ServiceBase):
        @rpc(Entry, _returns=(Entry, Unicode), _out_variable_names=("entry", "seen"), _in_header=(Session,), _out_header=(Quota,))
        def Book(context, entry):
            if entry.memo == "crash":
                raise Fault("Server", "Out of ink")
            if entry.amount < 0:
                raise Fault("Client", "Überzogen", detail={"Overdrawn": {"id": str(entry.id), "amount": str(entry.amount)}})
            context.out_header = Quota(user=context.in_header.user if context.in_header else "", left=2**63 - 1)
            return entry, f"{entry.id + 1} {b''.join(entry.receipt).hex()} {type(entry.party).__name__} {len(entry.tag or [])}"

        @rpc(Unicode)
        def Remark(context, text):
            print("Remark:", text, flush=True)

    protocols = {"in_protocol": protocol(validator="lxml"), "out_protocol": protocol(polymorphic=True)}
    return WsgiApplication(Application([Ledger], NAMESPACE, name=protocol.__name__, **protocols))


applications = {"/1.1": application(Soap11), "/1.2": application(Soap12)}
make_server("127.0.0.1", int(sys.argv[1]), lambda env, start: applications[env["PATH_INFO"]](env, start)).serve_forever()
