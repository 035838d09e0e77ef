import files.*;
import java.security.MessageDigest;
import java.util.*;
import javax.activation.*;
import javax.xml.ws.*;
import javax.xml.ws.soap.MTOMFeature;

/** Sends a file in each way that files.wsdl has, and prints the hashes of what comes back: `FilesClient URL FILE`. */
public class FilesClient {
  static String hash(byte[] bytes) throws Exception {
    return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
  }

  static <Port> Port at(String url, Port port) {
    ((BindingProvider) port).getRequestContext().put(BindingProvider.ENDPOINT_ADDRESS_PROPERTY, url);
    return port;
  }

  public static void main(String[] args) throws Exception {
    byte[] bytes = java.nio.file.Files.readAllBytes(java.nio.file.Path.of(args[1]));
    FileService service = new FileService();
    for (Files port : List.of(service.getFiles11(new MTOMFeature()), service.getFiles12(new MTOMFeature()))) {
      Holder<String> name = new Holder<>("crème");
      Holder<List<byte[]>> data = new Holder<>(List.of(bytes, new byte[0]));
      at(args[0], port).echo(name, data, new Holder<>());
      System.out.println("mtom " + name.value + " " + hash(data.value.get(0)) + " " + data.value.get(1).length);
      try {
        port.echo(new Holder<>("refuse"), data, new Holder<>());
      } catch (Refused fault) {
        System.out.println("fault " + hash(fault.getFaultInfo().getData().get(0)));
      }
    }

    Holder<DataHandler> ref = new Holder<>(new DataHandler(new FileDataSource(args[1])));
    at(args[0], service.getFiles11()).echo(new Holder<>(""), new Holder<>(), ref);
    System.out.println("swaRef " + hash(ref.value.getInputStream().readAllBytes()));

    byte[] thumbnail = at(args[0], service.getPhotos()).shrink(new Holder<>("Sea"), bytes);
    System.out.println("binding " + hash(thumbnail));
  }
}
