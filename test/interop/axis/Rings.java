import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.HashMap;
import java.util.Map;
import javax.xml.namespace.QName;
import org.apache.axis.client.Call;
import org.apache.axis.client.Service;
import org.apache.axis.configuration.XMLStringProvider;
import org.apache.axis.encoding.ser.BeanDeserializerFactory;
import org.apache.axis.encoding.ser.BeanSerializerFactory;
import org.apache.axis.transport.http.SimpleAxisServer;

/** Axis 1.4 with its multi-references: `serve PORT`, or `call URL`. */
public class Rings {
  public static class Person implements java.io.Serializable {
    public String name;
    public Integer age;
    public Person friend;
  }

  /** A class of its own, as Axis cannot read the bytecode that today's Java makes for joining strings. */
  public static class Echo {
    public Person[] people(Person[] value) {
      return value;
    }

    public Object any(Object value) {
      return value;
    }
  }

  private static final String DEPLOYMENT =
      "<deployment xmlns='http://xml.apache.org/axis/wsdd/' xmlns:t='urn:t'"
          + " xmlns:java='http://xml.apache.org/axis/wsdd/providers/java'>"
          + "<globalConfiguration><parameter name='sendMultiRefs' value='true'/></globalConfiguration>"
          + "<transport name='SimpleHTTP'><requestFlow>"
          + "<handler type='java:org.apache.axis.handlers.http.URLMapper'/></requestFlow></transport>"
          + "<service name='Rings' provider='java:RPC'><namespace>urn:t</namespace>"
          + "<parameter name='className' value='Rings$Echo'/><parameter name='allowedMethods' value='people any'/>"
          + "<beanMapping qname='t:Person' languageSpecificType='java:Rings$Person'/></service></deployment>";

  public static void main(String[] args) throws Exception {
    if (args[0].equals("call")) {
      call(args[1]);
      return;
    }
    SimpleAxisServer server = new SimpleAxisServer();
    server.setMyConfig(new XMLStringProvider(DEPLOYMENT));
    server.setServerSocket(new ServerSocket(Integer.parseInt(args[1]), 10, InetAddress.getLoopbackAddress()));
    server.run();
  }

  private static void call(String url) throws Exception {
    Person ada = new Person();
    Person bob = new Person();
    ada.name = "Ada";
    ada.age = 36;
    ada.friend = bob;
    bob.name = "Bob";
    bob.friend = ada;
    Object[] people = (Object[]) invoke(url, "people", new Person[] {ada, bob, ada});
    Person first = (Person) people[0];
    System.out.println(first.name + " " + first.age + " " + first.friend.name + " " + first.friend.age);
    System.out.println(first == people[2] && first.friend == people[1] && first.friend.friend == first);

    Map<String, Object> map = new HashMap<>();
    map.put("numbers", new int[] {1, 2});
    map.put("big", 1L << 60);
    Map<?, ?> echoed = (Map<?, ?>) invoke(url, "any", map);
    System.out.println(echoed.get("big") + " " + java.lang.reflect.Array.get(echoed.get("numbers"), 1));
  }

  private static Object invoke(String url, String operation, Object value) throws Exception {
    Call call = (Call) new Service().createCall();
    QName type = new QName("urn:t", "Person");
    call.registerTypeMapping(
        Person.class, type, new BeanSerializerFactory(Person.class, type), new BeanDeserializerFactory(Person.class, type));
    call.setTargetEndpointAddress(url);
    return call.invoke(new QName("urn:t", operation), new Object[] {value});
  }
}
