import java.io.*;
import java.nio.charset.StandardCharsets;
import java.util.*;
import javax.xml.XMLConstants;
import javax.xml.parsers.*;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamSource;
import javax.xml.validation.*;
import org.w3c.dom.*;
import org.w3c.dom.ls.*;
import org.xml.sax.*;

/**
 * Validates SOAP messages with the JDK's Xerces. It opens no file and no URL.
 *
 * Each line of stdin is a job: schemas, a "|", and envelopes, all in base64 and apart by spaces. Each line of stdout has
 * the problem of the schemas and then that of each envelope, in the same form. No problem is the empty text.
 */
public class Xerces {
  public static void main(String[] args) throws Exception {
    DocumentBuilder builder = DocumentBuilderFactory.newDefaultNSInstance().newDocumentBuilder();
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.US_ASCII));
    for (String line; (line = input.readLine()) != null; ) {
      String[] job = line.split("\\|", -1);
      List<String> problems = new ArrayList<>(List.of(""));
      try {
        Schema schema = compile(builder, decode(job[0]));
        for (byte[] envelope : decode(job[1])) problems.add(problemOf(schema, builder.parse(new ByteArrayInputStream(envelope))));
      } catch (SAXException | RuntimeException error) {
        problems = List.of(String.valueOf(error.getMessage()));
      }
      Base64.Encoder encoder = Base64.getEncoder();
      System.out.println(String.join(" ", problems.stream().map(text -> encoder.encodeToString(text.getBytes(StandardCharsets.UTF_8))).toList()));
    }
  }

  static List<byte[]> decode(String words) {
    return words.isEmpty() ? List.of() : Arrays.stream(words.split(" ")).map(Base64.getDecoder()::decode).toList();
  }

  /** Compiles the first schema, which imports the others by their namespaces. */
  static Schema compile(DocumentBuilder builder, List<byte[]> schemas) throws Exception {
    Map<String, byte[]> byNamespace = new HashMap<>();
    for (byte[] schema : schemas) {
      byNamespace.put(builder.parse(new ByteArrayInputStream(schema)).getDocumentElement().getAttribute("targetNamespace"), schema);
    }
    SchemaFactory factory = SchemaFactory.newDefaultInstance();
    factory.setProperty(XMLConstants.ACCESS_EXTERNAL_SCHEMA, "");
    factory.setResourceResolver((type, namespace, publicId, systemId, base) -> {
      if (!byNamespace.containsKey(namespace)) return null;
      LSInput source = ((DOMImplementationLS) builder.getDOMImplementation()).createLSInput();
      source.setByteStream(new ByteArrayInputStream(byNamespace.get(namespace)));
      source.setSystemId(namespace);
      return source;
    });
    return factory.newSchema(new StreamSource(new ByteArrayInputStream(schemas.get(0)), "urn:t"));
  }

  static String problemOf(Schema schema, Document envelope) throws IOException {
    Element body = (Element) envelope.getElementsByTagNameNS(envelope.getDocumentElement().getNamespaceURI(), "Body").item(0);
    try {
      schema.newValidator().validate(new DOMSource(body.getElementsByTagName("*").item(0)));
      return "";
    } catch (SAXException error) {
      return error.getMessage();
    }
  }
}
