"""WS-Security by zeep and xmlsec. Its arguments are a role (call, serve, sign or verify) and that role's JSON."""
import base64
import hashlib
import json
import sys
from datetime import datetime, timedelta, timezone
from http.server import BaseHTTPRequestHandler, HTTPServer

import xmlsec
import zeep
from lxml import etree
from zeep import ns
from zeep.exceptions import Fault, SignatureVerificationFailed
from zeep.wsse import signature, utils
from zeep.wsse.username import UsernameToken

role, options = sys.argv[1], json.loads(sys.argv[2])


def stamp(envelope):
    created = datetime.now(timezone.utc) - timedelta(seconds=options.get("age", 0))
    expires = created + timedelta(minutes=5)
    times = utils.WSU.Created(created.isoformat()), utils.WSU.Expires(expires.isoformat())
    utils.get_security_header(envelope).append(utils.WSU.Timestamp(*times))


def sign(envelope):
    stamp(envelope)
    name = options.get("hash", "SHA256")
    methods = getattr(xmlsec.Transform, f"RSA_{name}"), getattr(xmlsec.Transform, name)
    style = getattr(signature, options.get("style", "BinarySignature"))
    style(options["keyFile"], options["certFile"], None, *methods).apply(envelope, {})
    return envelope


def is_trusted(envelope):
    try:
        signature.verify_envelope(envelope, options["trusted"])
        return True
    except SignatureVerificationFailed:
        return False


class Security:
    """zeep's own classes check a response with the caller's certificate, and make no Timestamp."""

    def apply(self, envelope, headers):
        if "token" in options:
            UsernameToken(**options["token"]).apply(envelope, headers)
        if "keyFile" in options:
            sign(envelope)
        return envelope, headers

    def verify(self, envelope):
        if "trusted" in options:
            signature.verify_envelope(envelope, options["trusted"])


def call():
    orders = zeep.Client(options["wsdl"], wsse=Security()).bind("Orders", options.get("port", "OrdersSoap11"))
    for order_id in options.get("ids", [4711]):
        try:
            print(orders.GetOrder(order_id).line[0].description)
        except Fault as fault:
            print(str((fault.subcodes or [fault.code])[0]).split(":")[-1].split("}")[-1], fault.message, sep="|")
        except SignatureVerificationFailed:
            print("untrusted")


def knows_password(envelope):
    token = envelope.find(f".//{{{ns.WSSE}}}UsernameToken")
    given, expected = token.find(f"{{{ns.WSSE}}}Password"), options["token"]["password"]
    if given.get("Type") == f"{UsernameToken.username_token_profile_ns}#PasswordDigest":
        salt = base64.b64decode(token.findtext(f"{{{ns.WSSE}}}Nonce")) + token.findtext(f"{{{ns.WSU}}}Created").encode()
        expected = base64.b64encode(hashlib.sha1(salt + expected.encode()).digest()).decode()
    return (token.findtext(f"{{{ns.WSSE}}}Username"), given.text) == (options["token"]["username"], expected)


class Echo(BaseHTTPRequestHandler):
    """EchoOrder, for a caller with the password at /token, and for a trusted signer elsewhere."""

    def do_POST(self):
        envelope = etree.fromstring(self.rfile.read(int(self.headers["Content-Length"])))
        if not (knows_password if self.path == "/token" else is_trusted)(envelope):
            return self.send_error(403)
        header, body = envelope
        header.clear()
        body[0].tag += "Response"
        content = etree.tostring(envelope if self.path == "/token" else sign(envelope))
        if self.path == "/changed":
            content = content.replace(b">paid<", b">open<")
        self.send_response(200)
        self.send_header("Content-Type", self.headers["Content-Type"])
        self.end_headers()
        self.wfile.write(content)


if role == "call":
    call()
elif role == "serve":
    HTTPServer(("127.0.0.1", options["port"]), Echo).serve_forever()
else:
    step = is_trusted if role == "verify" else lambda envelope: etree.tostring(sign(envelope), encoding="unicode")
    json.dump([step(etree.fromstring(xml.encode())) for xml in json.load(sys.stdin)], sys.stdout)
