import files.*;
import java.util.*;
import javax.activation.DataHandler;
import javax.jws.WebService;
import javax.xml.transform.stream.StreamSource;
import javax.xml.ws.*;
import javax.xml.ws.soap.*;

/** Serves files.wsdl: `FilesServer URL WSDL`. */
public class FilesServer {
  public static class Echoing implements Files {
    public void echo(Holder<String> name, Holder<List<byte[]>> data, Holder<DataHandler> ref) throws Refused {
      if (!name.value.equals("refuse")) return;
      File detail = new File();
      detail.setName("why");
      detail.getData().addAll(data.value);
      throw new Refused("No", detail);
    }
  }

  @MTOM @WebService(endpointInterface = "files.Files", targetNamespace = "urn:files")
  public static class Files11 extends Echoing {}

  @MTOM @WebService(endpointInterface = "files.Files", targetNamespace = "urn:files")
  @BindingType(SOAPBinding.SOAP12HTTP_BINDING)
  public static class Files12 extends Echoing {}

  @WebService(endpointInterface = "files.Photos", targetNamespace = "urn:files", serviceName = "FileService",
      portName = "Photos")
  public static class Shrinking implements Photos {
    public byte[] shrink(Holder<String> caption, byte[] photo) {
      return Arrays.copyOf(photo, 100);
    }
  }

  public static void main(String[] args) {
    Endpoint.publish(args[0] + "1.1", new Files11());
    Endpoint.publish(args[0] + "1.2", new Files12());
    // Only the WSDL says which parts are attachments.
    Endpoint photos = Endpoint.create(new Shrinking());
    photos.setMetadata(List.of(new StreamSource(new java.io.File(args[1]))));
    photos.publish(args[0] + "photos");
    System.out.println("ready");
  }
}
