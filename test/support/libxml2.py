"""Validates SOAP messages against a contract's schemas with libxml2, which lxml wraps.

Reads jobs as JSON from stdin, and writes a result for each. It opens no file and no URL.
"""
import json
import os
import signal
import sys
from collections import defaultdict

from lxml import etree

XSD = "http://www.w3.org/2001/XMLSchema"
XSI_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"
RPC_PART = "rpc-part"
XML = "http://www.w3.org/XML/1998/namespace"
XML_SCHEMA = f"""<schema xmlns="{XSD}" targetNamespace="{XML}">
  <attribute name="lang" type="language"/><attribute name="space" type="NCName"/>
  <attribute name="base" type="anyURI"/></schema>"""


class InMemory(etree.Resolver):
    def __init__(self, texts):
        self.texts = texts

    def resolve(self, url, public_id, context):
        return self.resolve_string(self.texts.get(url, "<missing/>"), context, base_url=url)


def compile_schemas(documents):
    """libxml2 imports one document a namespace, so each namespace gets one that includes all its schemas."""
    schemas, included = {}, set()
    for name, text in documents.items():
        root = etree.fromstring(text.encode())
        for i, schema in enumerate(root.iter(f"{{{XSD}}}schema")):
            schemas[name if schema is root else f"{name}.{i}"] = schema
            included.update(node.get("schemaLocation") for node in schema if node.tag != f"{{{XSD}}}import")
    if all(schema.get("targetNamespace") != XML for schema in schemas.values()):
        schemas["xml"] = etree.fromstring(XML_SCHEMA)
    members = defaultdict(list, {"": []})
    for name, schema in schemas.items():
        if name not in included:
            members[schema.get("targetNamespace", "")].append(name)
    locations = {namespace: f"namespace{i}" for i, namespace in enumerate(members)}

    def link(parent, namespace):
        attributes = {"namespace": namespace} if namespace else {}
        parent.insert(0, etree.Element(f"{{{XSD}}}import", attributes, schemaLocation=locations[namespace]))

    texts = {}
    for name, schema in schemas.items():
        for node in schema.findall(f"{{{XSD}}}import"):
            schema.remove(node)
        # Schemas in one WSDL often use each other with no import.
        own = schema.get("targetNamespace", "")
        for namespace in members if own or name not in included else []:
            if namespace != own:
                link(schema, namespace)
        texts[name] = etree.tostring(schema)
    for namespace, names in members.items():
        whole = etree.Element(f"{{{XSD}}}schema", {"targetNamespace": namespace} if namespace else {})
        for name in names:
            etree.SubElement(whole, f"{{{XSD}}}include", schemaLocation=name)
        if not namespace:
            etree.SubElement(whole, f"{{{XSD}}}element", name=RPC_PART)
        texts[locations[namespace]] = etree.tostring(whole)
    top = etree.Element(f"{{{XSD}}}schema", targetNamespace="urn:all-namespaces")
    for namespace in members:
        link(top, namespace)
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(InMemory(texts))
    return etree.XMLSchema(etree.fromstring(etree.tostring(top), parser))


def parts_of(message):
    """The headers, and the children of Body, of its rpc wrapper or of its fault's detail."""
    for section in etree.fromstring(message["xml"].encode()).iterchildren("*"):
        in_wrapper = message.get("rpc") and section.tag.endswith("}Body")
        fault = section.find(f"{{{etree.QName(section).namespace}}}Fault")
        if fault is None:
            yield from section.iterfind("*/*" if in_wrapper else "*")
        else:
            yield from fault.xpath("(detail | *[local-name() = 'Detail'])/*")


def problem_of(schema, message):
    for part in parts_of(message):
        declared = message.get("types", {}).get(part.tag)
        if declared:
            # No schema declares a part that has only a type, so it says its type by xsi:type.
            name = etree.QName(declared)
            typed = etree.Element(RPC_PART, part.attrib, {**part.nsmap, "part": name.namespace})
            typed.set(XSI_TYPE, part.get(XSI_TYPE, f"part:{name.localname}"))
            typed.text = part.text
            typed.extend(etree.fromstring(etree.tostring(part, with_tail=False)))
            part = typed
        if not schema.validate(etree.fromstring(etree.tostring(part, with_tail=False))):
            return schema.error_log[0].message
    return None


def run(job):
    try:
        schema = compile_schemas(job["documents"])
    except etree.XMLSchemaParseError as error:
        return {"uncompiled": str(error)}
    return {"problems": [problem_of(schema, message) for message in job["messages"]]}


def run_bounded(job):
    """libxml2 can take hours over counts inside counts, so such a job runs in a child with limited processor time."""
    reading, writing = os.pipe()
    child = os.fork()
    if child == 0:
        signal.setitimer(signal.ITIMER_VIRTUAL, job["seconds"])
        with os.fdopen(writing, "w") as pipe:
            json.dump(run(job), pipe)
        os._exit(0)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        result = pipe.read()
    if os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGVTALRM:
        return {"uncompiled": "it takes too long"}
    return json.loads(result)


json.dump([(run_bounded if "seconds" in job else run)(job) for job in json.load(sys.stdin)], sys.stdout)
