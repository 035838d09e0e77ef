import java.math.BigDecimal;
import java.net.URL;
import java.util.Arrays;
import java.util.stream.Collectors;
import javax.xml.datatype.DatatypeFactory;
import javax.xml.namespace.QName;
import javax.xml.ws.Holder;
import javax.xml.ws.soap.SOAPFaultException;
import orders.*;

/** Calls one port of the orders service through wsimport's classes, and prints what came back. */
public class Client {
  static void show(Object... values) {
    System.out.println(Arrays.stream(values).map(String::valueOf).collect(Collectors.joining("|")));
  }

  static Order draft() throws Exception {
    Customer customer = new Customer();
    customer.setName("Crème & Söhne <GmbH> 🧼");
    Line line = new Line();
    line.setNumber(1);
    line.setSku("A-1");
    line.setDescription(" padded ");
    line.setQuantity(2);
    line.setPrice(new BigDecimal("12345678901234567890.10"));
    line.setGift(true);
    Order order = new Order();
    order.setId(9007199254740993L);
    order.setPlaced(DatatypeFactory.newInstance().newXMLGregorianCalendar("2026-03-01T09:30:00+05:30"));
    order.setStatus(Status.PAID);
    order.setCustomer(customer);
    order.setNote(new ObjectFactory().createOrderNote(null));
    order.getLine().add(line);
    return order;
  }

  public static void main(String[] args) throws Exception {
    OrdersPortType orders =
        new Orders(new URL(args[0])).getPort(new QName("urn:example:orders", args[1]), OrdersPortType.class);

    Holder<Order> echoed = new Holder<>(draft());
    orders.echoOrder(echoed);
    Order order = echoed.value;
    Line line = order.getLine().get(0);
    String note = order.getNote().isNil() ? "nil" : order.getNote().getValue();
    show(order.getId(), order.getPlaced(), order.getStatus().value(), order.getCustomer().getName(), note);
    show(line.getNumber(), line.getDescription(), line.getQuantity(), line.getPrice(), line.isGift() ? "gift" : "");
    show(orders.getOrder(4711).getLine().get(0).getDescription());

    try {
      orders.getOrder(Long.MIN_VALUE);
    } catch (OrderNotFoundFault fault) {
      // A declared fault's exception has no code.
      show("", fault.getMessage(), fault.getFaultInfo().getId());
    }

    try {
      Order incomplete = draft();
      incomplete.setStatus(null);
      orders.echoOrder(new Holder<>(incomplete));
    } catch (SOAPFaultException error) {
      show(error.getFault().getFaultCodeAsQName().getLocalPart(), error.getFault().getFaultString().split(":")[0]);
    }
  }
}
