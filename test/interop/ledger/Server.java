import java.io.File;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import javax.jws.WebService;
import javax.xml.namespace.QName;
import javax.xml.transform.stream.StreamSource;
import javax.xml.ws.Endpoint;
import javax.xml.ws.Holder;
import javax.xml.ws.soap.SOAPBinding;
import com.sun.net.httpserver.HttpServer;
import com.sun.xml.ws.developer.SchemaValidation;
import ledger.*;

/** The ledger on JAX-WS, which validates requests by the WSDL. The path is the version of SOAP. */
@SchemaValidation
@WebService(endpointInterface = "ledger.Ledger", targetNamespace = "urn:ledger", serviceName = "LedgerService")
public class Server implements Ledger {
  public void book(Book request, Session session, Holder<BookResponse> response, Holder<Quota> quota)
      throws OverdrawnFault {
    Entry entry = request.getEntry();
    if (entry.getMemo().equals("crash")) throw new IllegalStateException("Out of ink");
    if (entry.getAmount().signum() < 0) {
      Overdrawn detail = new Overdrawn();
      detail.setId(entry.getId());
      detail.setAmount(entry.getAmount());
      throw new OverdrawnFault("Überzogen", detail);
    }
    quota.value = new Quota();
    quota.value.setUser(session == null ? "" : session.getUser());
    quota.value.setLeft(Long.MAX_VALUE);
    response.value = new BookResponse();
    response.value.setEntry(entry);
    response.value.setSeen(String.format("%d %s %s %d", entry.getId() + 1, HexFormat.of().formatHex(entry.getReceipt()),
        entry.getParty().getClass().getSimpleName(), entry.getTag().size()));
  }

  public void remark(String text) {
    System.out.println("Remark: " + text);
  }

  public static void main(String[] args) throws Exception {
    HttpServer http = HttpServer.create();
    publish(http, args[0], "/1.1", "Soap11", SOAPBinding.SOAP11HTTP_BINDING);
    publish(http, args[0], "/1.2", "Soap12", SOAPBinding.SOAP12HTTP_BINDING);
    http.bind(new java.net.InetSocketAddress("127.0.0.1", Integer.parseInt(args[1])), 0);
    http.start();
  }

  static void publish(HttpServer http, String wsdl, String path, String port, String binding) {
    Endpoint endpoint = Endpoint.create(binding, new Server());
    endpoint.setMetadata(List.of(new StreamSource(new File(wsdl))));
    endpoint.setProperties(Map.of(Endpoint.WSDL_PORT, new QName("urn:ledger", port)));
    endpoint.publish(http.createContext(path));
  }
}
