// Calls the shop with the proxy that wsdl2h and soapcpp2 made, and prints what came back.
#include <iostream>
#include "ShopSoap11.nsmap"
#include "soapShopSoap11Proxy.h"

static ShopSoap11Proxy shop(SOAP_XML_STRICT | SOAP_C_UTFSTRING);

static void check(int result, int expected = SOAP_OK) {
  if (result == expected) return;
  shop.soap_stream_fault(std::cerr);
  exit(1);
}

static void place() {
  ns1__Money price;
  price.__item = "4.95";
  price.currency = "EUR";
  ns1__Category category, parent;
  category.name = "bar";
  category.parent = &parent;
  parent.name = "soap";
  ns1__Line line;
  line.number = 1;
  line.sku = "é<&>";
  line.price = &price;
  line.category = &category;
  ns1__Payment payment;
  payment.__union_Payment = SOAP_UNION__ns1__union_Payment_voucher;
  payment.union_Payment.voucher = 7;
  xsd__base64Binary label;
  label.__ptr = (unsigned char *)"hi";
  label.__size = 2;

  ns1__Order order;
  order.id = 9007199254740993LL;
  order.placed = 1772357400;
  order.status = ns1__Status__on_x0020hold;
  order.payment = &payment;
  order.line.push_back(&line);
  order.tag = {"a", "b"};
  order.label = &label;

  _ns1__Session session;
  session.token = "ann";
  shop.soap_header(NULL, &session);
  _ns1__Place request;
  request.order = &order;
  _ns1__PlaceResponse reply;
  check(shop.Place(&request, reply));
  ns1__Order *placed = reply.order;
  ns1__Line *first = placed->line[0];
  std::cout << placed->id << " " << soap_ns1__Status2s(shop.soap, placed->status) << " "
            << placed->payment->union_Payment.voucher << " " << first->sku << " " << first->price->currency << " "
            << first->category->parent->name << "\n"
            << reply.buyer << " " << *shop.soap_header()->ns1__Quota << "\n";
  shop.soap_noheader();
}

int main() {
  place();

  _ns1__Cancel cancel;
  _ns1__CancelResponse cancelled;
  cancel.id = 1;
  check(shop.Cancel(&cancel, cancelled));
  cancel.id = 2;
  check(shop.Cancel(&cancel, cancelled), SOAP_FAULT);
  std::cout << shop.soap_fault_string() << " " << shop.soap_fault()->detail->ns1__NotFound->id << "\n";

  _ns1__Notify notify;
  notify.text = "done";
  check(shop.Notify(&notify));
  std::string shouted;
  check(shop.Shout("hey", shouted));
  std::cout << shouted << "\n";
}
