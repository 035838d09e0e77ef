import com.sun.net.httpserver.HttpServer;
import com.sun.xml.ws.api.addressing.AddressingVersion;
import com.sun.xml.ws.api.addressing.WSEndpointReference;
import com.sun.xml.ws.developer.MemberSubmissionAddressing;
import com.sun.xml.ws.developer.MemberSubmissionAddressingFeature;
import com.sun.xml.ws.developer.WSBindingProvider;
import java.net.InetSocketAddress;
import java.net.URL;
import javax.jws.*;
import javax.jws.soap.SOAPBinding;
import javax.xml.namespace.QName;
import javax.xml.ws.*;
import javax.xml.ws.soap.Addressing;
import javax.xml.ws.soap.AddressingFeature;
import javax.xml.ws.soap.SOAPFaultException;

/** Code first, so the policy and the actions are JAX-WS's own. It serves on a port, or calls the service at a WSDL. */
@Addressing(required = true)
@WebService(endpointInterface = "Counter$Port", targetNamespace = Counter.NS, serviceName = "Counter")
public class Counter {
  static final String NS = "http://example.org/counter/";
  /** The only name for SOAP 1.2 under which JAX-WS writes a WSDL. */
  static final String SOAP12 = "http://java.sun.com/xml/ns/jaxws/2003/05/soap/bindings/HTTP/";

  @WebFault(name = "Negative", targetNamespace = NS)
  public static class Negative extends Exception {
    private final String info;

    public Negative(String message, String info) {
      super(message);
      this.info = info;
    }

    public String getFaultInfo() {
      return info;
    }
  }

  @WebService(name = "Port", targetNamespace = NS)
  @SOAPBinding(style = SOAPBinding.Style.RPC)
  public interface Port {
    int next(@WebParam(name = "n") int n) throws Negative;

    @Action(input = "urn:counter:double", output = "urn:counter:doubled")
    int twice(@WebParam(name = "n") int n);

    @Oneway
    void note(@WebParam(name = "text") String text);
  }

  public int next(int n) throws Negative {
    if (n < 0) throw new Negative("Below zero", String.valueOf(n));
    return n + 1;
  }

  public int twice(int n) {
    return 2 * n;
  }

  public void note(String text) {
    System.out.println("Note: " + text);
  }

  /** The same service under WS-Addressing 2004/08. */
  @MemberSubmissionAddressing(required = true)
  @WebService(endpointInterface = "Counter$Port", targetNamespace = NS, serviceName = "Counter")
  public static class Submission {
    public int next(int n) throws Negative {
      return new Counter().next(n);
    }

    public int twice(int n) {
      return 2 * n;
    }

    public void note(String text) {}
  }

  static void callSubmission(URL wsdl) throws Exception {
    Service service = Service.create(wsdl, new QName(NS, "Counter"));
    Port port = service.getPort(Port.class, new MemberSubmissionAddressingFeature(true, true));
    System.out.println(port.next(1) + " " + port.twice(4));
  }

  static void serve(int port) throws Exception {
    HttpServer http = HttpServer.create();
    Endpoint.create(new Counter()).publish(http.createContext("/1.1"));
    Endpoint.create(SOAP12, new Counter()).publish(http.createContext("/1.2"));
    Endpoint.create(new Submission()).publish(http.createContext("/2004"));
    http.bind(new InetSocketAddress("127.0.0.1", port), 0);
    http.start();
  }

  static void refused(Port port) {
    try {
      System.out.println("Accepted: " + port.twice(1));
    } catch (SOAPFaultException error) {
      QName code = error.getFault().getFaultCodeAsQName();
      if (code.getLocalPart().equals("Sender")) {
        for (var subcodes = error.getFault().getFaultSubcodes(); subcodes.hasNext(); ) code = (QName) subcodes.next();
      }
      System.out.println(code);
    }
  }

  static void call(URL wsdl) throws Exception {
    Service service = Service.create(wsdl, new QName(NS, "Counter"));
    Port port = service.getPort(Port.class);
    System.out.println(port.next(1) + " " + port.twice(4));
    port.note("hello");
    try {
      port.next(-1);
    } catch (Negative fault) {
      System.out.println(fault.getMessage() + " " + fault.getFaultInfo());
    }
    refused(service.getPort(Port.class, new AddressingFeature(false)));
    var elsewhere = new WSEndpointReference("urn:example:elsewhere", AddressingVersion.W3C);
    ((WSBindingProvider) port).setOutboundHeaders(elsewhere.createHeader(AddressingVersion.W3C.replyToTag));
    refused(port);
  }

  public static void main(String[] args) throws Exception {
    if (args[0].equals("serve")) serve(Integer.parseInt(args[1]));
    else if (args[0].equals("2004")) callSubmission(new URL(args[1]));
    else call(new URL(args[1]));
  }
}
