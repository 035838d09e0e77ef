// Calls GetOrder with WCF's certificate security. Its arguments: the order of protection, the address, the caller's
// PKCS#12 file, and the service's certificate.
using System;
using System.IO;
using System.Security.Cryptography.X509Certificates;
using System.ServiceModel;
using System.ServiceModel.Channels;
using System.ServiceModel.Security;
using System.ServiceModel.Security.Tokens;
using System.Text;
using System.Xml;

[ServiceContract]
public interface IOrders {
  [OperationContract(Action = "urn:example:orders#GetOrder", ReplyAction = "*")]
  Message GetOrder(Message request);
}

public static class WcfClient {
  static SecurityBindingElement Security(string order) {
    var any = X509KeyIdentifierClauseType.Thumbprint;
    var security = new AsymmetricSecurityBindingElement(
        new X509SecurityTokenParameters(any, SecurityTokenInclusionMode.Never) { RequireDerivedKeys = false },
        new X509SecurityTokenParameters(any, SecurityTokenInclusionMode.AlwaysToRecipient) { RequireDerivedKeys = false });
    security.MessageProtectionOrder = (MessageProtectionOrder) Enum.Parse(typeof(MessageProtectionOrder), order);
    return security;
  }

  public static void Main(string[] arguments) {
    var version = MessageVersion.Soap12WSAddressing10;
    var binding = new CustomBinding(
        Security(arguments[0]), new TextMessageEncodingBindingElement(version, Encoding.UTF8), new HttpTransportBindingElement());
    var service = new X509Certificate2(arguments[3]);
    var factory = new ChannelFactory<IOrders>(binding, new EndpointAddress(new Uri(arguments[1]), new X509CertificateEndpointIdentity(service)));
    factory.Credentials.ClientCertificate.Certificate = new X509Certificate2(arguments[2], "secret");
    factory.Credentials.ServiceCertificate.DefaultCertificate = service;
    factory.Credentials.ServiceCertificate.Authentication.CertificateValidationMode = X509CertificateValidationMode.None;
    var body = XmlReader.Create(new StringReader("<GetOrder xmlns='urn:example:orders'><id>4711</id></GetOrder>"));
    var answer = factory.CreateChannel().GetOrder(Message.CreateMessage(version, "urn:example:orders#GetOrder", body));
    Console.WriteLine(answer.GetReaderAtBodyContents().ReadOuterXml());
  }
}
