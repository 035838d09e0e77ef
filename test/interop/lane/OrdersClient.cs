// Calls the orders service through WCF's data contracts. Its arguments: the address and the version of SOAP.
using System;
using System.Runtime.Serialization;
using System.ServiceModel;
using System.ServiceModel.Channels;
using System.Text;

[DataContract(Namespace = "urn:example:orders")]
public class Customer {
  [DataMember] public string name;
}

[DataContract(Namespace = "urn:example:orders")]
public class Order {
  [DataMember(Order = 1)] public long id;
  [DataMember(Order = 2)] public DateTime placed;
  [DataMember(Order = 3)] public string status;
  [DataMember(Order = 4)] public Customer customer;
  [DataMember(Order = 5)] public string note;
}

[ServiceContract(Namespace = "urn:example:orders")]
public interface IOrders {
  [OperationContract(Action = "urn:example:orders#EchoOrder", ReplyAction = "*")]
  [return: MessageParameter(Name = "order")]
  Order EchoOrder(Order order);

  [OperationContract(Action = "urn:example:orders#GetOrder", ReplyAction = "*")]
  [return: MessageParameter(Name = "order")]
  Order GetOrder(long id);
}

public static class OrdersClient {
  public static void Main(string[] arguments) {
    var version = arguments[1] == "1.1" ? MessageVersion.Soap11 : MessageVersion.Soap12WSAddressing10;
    var binding = new CustomBinding(new TextMessageEncodingBindingElement(version, Encoding.UTF8), new HttpTransportBindingElement());
    var orders = new ChannelFactory<IOrders>(binding, new EndpointAddress(arguments[0])).CreateChannel();
    var order = new Order {
      id = 9007199254740993,
      placed = new DateTime(2026, 3, 1, 9, 30, 0, DateTimeKind.Utc),
      status = "paid",
      customer = new Customer { name = "Cr\u00e8me & S\u00f6hne <GmbH>" },
    };
    Console.WriteLine(orders.EchoOrder(order).customer.name == order.customer.name);
    Console.WriteLine(orders.GetOrder(4711).id);
  }
}
