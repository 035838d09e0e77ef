"""Checks NTLM with gss-ntlmssp, and demands the channel binding of a given certificate.

Usage: acceptor.py PORT KEY CERTIFICATE BOUND_CERTIFICATE. Apache's module does not check channel bindings.
"""
import base64
import hashlib
import http.server
import re
import ssl
import subprocess
import sys

import gssapi

port, key, certificate, bound = sys.argv[1:]
described = subprocess.check_output(["openssl", "x509", "-text", "-in", bound], text=True)
algorithm = re.search(r"(?:Signature|Hash) Algorithm: .*?(sha\d+)", described, re.I)[1].lower().replace("sha1", "sha256")
with open(bound) as file:
    end_point = hashlib.new(algorithm, ssl.PEM_cert_to_DER_cert(file.read())).digest()
bindings = gssapi.raw.ChannelBindings(application_data=b"tls-server-end-point:" + end_point)
NTLM = gssapi.OID.from_int_seq("1.3.6.1.4.1.311.2.2.10")


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        token = base64.b64decode(self.headers.get("Authorization", "NTLM ")[5:])
        status, offer = 401, "NTLM"
        if token[8:9] == b"\1":
            credentials = gssapi.Credentials(usage="accept", mechs=[NTLM])
            self.context = gssapi.SecurityContext(usage="accept", creds=credentials, channel_bindings=bindings)
            offer += " " + base64.b64encode(self.context.step(token)).decode()
        elif token:
            try:
                self.context.step(token)
                status = 202 if self.context.complete else 401
            except gssapi.exceptions.GSSError as error:
                print(error, flush=True)
        self.send_response(status)
        self.send_header("WWW-Authenticate", offer)
        self.send_header("Content-Length", "0")
        self.end_headers()


server = http.server.ThreadingHTTPServer(("127.0.0.1", int(port)), Handler)
tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
tls.load_cert_chain(certificate, key)
server.socket = tls.wrap_socket(server.socket, server_side=True)
server.serve_forever()
