import java.net.*;
import java.security.MessageDigest;
import java.util.*;
import javax.activation.*;
import javax.xml.namespace.QName;
import org.apache.axis.*;
import org.apache.axis.attachments.Attachments;
import org.apache.axis.client.*;
import org.apache.axis.configuration.XMLStringProvider;
import org.apache.axis.transport.http.*;

/** `AxisFiles serve PORT` sends back what it gets. `AxisFiles call URL FILE FORMAT` prints the hash of the answer. */
public class AxisFiles {
  static final String DEPLOYMENT = """
      <deployment xmlns="http://xml.apache.org/axis/wsdd/" xmlns:java="http://xml.apache.org/axis/wsdd/providers/java">
        <transport name="SimpleHTTP"/>
        <service name="Files" provider="java:RPC">
          <namespace>urn:Files</namespace>
          <parameter name="className" value="AxisEcho"/>
          <parameter name="allowedMethods" value="echo"/>
        </service>
      </deployment>""";

  static void serve(int port) throws Exception {
    SimpleAxisServer server = new SimpleAxisServer();
    server.setMyConfig(new XMLStringProvider(DEPLOYMENT));
    server.setServerSocket(new ServerSocket(port, 50, InetAddress.getLoopbackAddress()));
    server.run();
  }

  static void call(String url, String file, String format) throws Exception {
    Call call = (Call) new Service().createCall();
    call.setTargetEndpointAddress(url);
    call.setOperationName(new QName("urn:Files", "echo"));
    call.addParameter("file", Constants.MIME_DATA_HANDLER, javax.xml.rpc.ParameterMode.IN);
    call.setReturnType(Constants.MIME_DATA_HANDLER);
    call.setProperty(Call.ATTACHMENT_ENCAPSULATION_FORMAT,
        format.equals("DIME") ? Call.ATTACHMENT_ENCAPSULATION_FORMAT_DIME : Call.ATTACHMENT_ENCAPSULATION_FORMAT_MIME);
    // With today's JavaMail, the Content-Length that Axis gives a multipart is too small.
    call.setProperty(MessageContext.HTTP_TRANSPORT_VERSION, HTTPConstants.HEADER_PROTOCOL_V11);
    call.setProperty(HTTPConstants.REQUEST_HEADERS, new Hashtable<>(Map.of("Transfer-Encoding", "chunked")));
    DataHandler back = (DataHandler) call.invoke(new Object[] {new DataHandler(new FileDataSource(file))});
    byte[] hash = MessageDigest.getInstance("SHA-256").digest(back.getInputStream().readAllBytes());
    boolean dime = call.getResponseMessage().getAttachmentsImpl().getSendType() == Attachments.SEND_TYPE_DIME;
    System.out.println((dime ? "DIME " : "MIME ") + HexFormat.of().formatHex(hash));
  }

  public static void main(String[] args) throws Exception {
    if (args[0].equals("serve")) serve(Integer.parseInt(args[1]));
    else call(args[1], args[2], args[3]);
  }
}
