"""An XML-RPC server that tells how it has read its parameters."""
import sys
from xmlrpc.client import Fault
from xmlrpc.server import SimpleXMLRPCServer


def refuse():
    raise Fault(42, 'Non, désolé')


server = SimpleXMLRPCServer(('127.0.0.1', int(sys.argv[1])), allow_none=True, use_builtin_types=True)
server.register_function(lambda *values: [repr(values), values], 'values.echo')
server.register_function(refuse)
server.serve_forever()
