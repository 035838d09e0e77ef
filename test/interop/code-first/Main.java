import com.sun.xml.ws.developer.WSBindingProvider;
import java.math.BigDecimal;
import java.util.List;
import javax.xml.datatype.DatatypeFactory;
import javax.xml.ws.Holder;
import shop.*;

/** Calls the shop with the classes that wsimport made, and prints what came back. */
public class Main {
  public static void main(String[] args) throws Exception {
    ShopPortType port = new Shop().getShopSoap11();
    WSBindingProvider provider = (WSBindingProvider) port;
    Session session = new Session();
    session.setToken("ann");
    provider.setOutboundHeaders(session);

    Holder<Order> order = new Holder<>(order());
    Holder<String> buyer = new Holder<>();
    port.place(order, buyer);
    Order placed = order.value;
    Line line = placed.getLine().get(0);
    System.out.println(String.join(" ", "" + placed.getId(), placed.getStatus().value(),
        "" + placed.getPayment().getVoucher(), line.getSku(), line.getPrice().getCurrency(),
        line.getCategory().getParent().getName()));
    System.out.println(buyer.value + " " + provider.getInboundHeaders().get(0).getStringContent());

    port.cancel(1);
    try {
      port.cancel(2);
    } catch (NotFoundFault fault) {
      System.out.println(fault.getMessage() + " " + fault.getFaultInfo().getId());
    }
    port.notify("done");
    System.out.println(port.shout("hey"));
  }

  static Order order() throws Exception {
    Money price = new Money();
    price.setValue(new BigDecimal("4.95"));
    price.setCurrency("EUR");
    Category category = new Category();
    category.setName("bar");
    category.setParent(new Category());
    category.getParent().setName("soap");
    Line line = new Line();
    line.setNumber(1);
    line.setSku("é<&>");
    line.setPrice(price);
    line.setCategory(category);

    Order order = new Order();
    order.setId(9007199254740993L);
    order.setPlaced(DatatypeFactory.newInstance().newXMLGregorianCalendar("2026-03-01T09:30:00Z"));
    order.setStatus(Status.ON_HOLD);
    order.setPayment(new Payment());
    order.getPayment().setVoucher(7);
    order.getLine().add(line);
    order.getTag().addAll(List.of("a", "b"));
    order.setLabel("hi".getBytes());
    return order;
  }
}
