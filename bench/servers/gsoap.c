/* The orders service on gSOAP: strict, kept alive, a thread for each connection. It prints its URL. */
#include <pthread.h>
#include <signal.h>
#include "soapH.h"
#include "OrdersSoap11.nsmap"

int __ns1__EchoOrder(struct soap *soap, struct _ns1__EchoOrder *in, struct _ns1__EchoOrderResponse *out) {
  out->order = in->order;
  return SOAP_OK;
}
int __ns1__GetOrder(struct soap *soap, struct _ns1__GetOrder *in, struct _ns1__GetOrderResponse *out) {
  return SOAP_NO_METHOD;
}
int __ns1__EchoOrder_(struct soap *soap, struct _ns1__EchoOrder *in, struct _ns1__EchoOrderResponse *out) {
  return __ns1__EchoOrder(soap, in, out);
}
int __ns1__GetOrder_(struct soap *soap, struct _ns1__GetOrder *in, struct _ns1__GetOrderResponse *out) {
  return SOAP_NO_METHOD;
}

static int free_call(struct soap *soap) {
  soap_end(soap);
  return SOAP_OK;
}

static void *serve(void *soap) {
  soap_serve(soap);
  soap_end(soap);
  soap_free(soap);
  return NULL;
}

int main(void) {
  struct soap *soap = soap_new1(SOAP_XML_STRICT | SOAP_IO_KEEPALIVE | SOAP_C_UTFSTRING | SOAP_XML_TREE);
  struct sockaddr_in address;
  socklen_t size = sizeof address;
  signal(SIGPIPE, SIG_IGN);
  soap->max_keep_alive = 0;
  soap->fserveloop = free_call;
  if (!soap_valid_socket(soap_bind(soap, "127.0.0.1", 0, 128))) return 1;
  getsockname(soap->master, (struct sockaddr *)&address, &size);
  printf("http://127.0.0.1:%d/\n", ntohs(address.sin_port));
  fflush(stdout);
  while (soap_valid_socket(soap_accept(soap))) {
    pthread_t thread;
    pthread_create(&thread, NULL, serve, soap_copy(soap));
    pthread_detach(thread);
  }
  return 1;
}
