import { expect, test } from 'vitest';
import { handlers, orders } from '../support/orders.js';
import { run, temporaryFolder, withPeers } from '../support/peers.js';
import { listen } from '../support/soap.js';

const PROGRAM = `
use strict; use utf8; use JSON::PP; use lib '.'; use MyInterfaces::Orders::OrdersSoap11;
my $orders = MyInterfaces::Orders::OrdersSoap11->new;
# Its type map leaves the details of faults for the user to add.
@Detail::ISA = 'SOAP::WSDL::XSD::Typelib::Builtin::string';
sub Detail::add_OrderNotFound { $main::missing = $_[1]->get_id->get_value }
$INC{'Detail.pm'} = 1;
MyTypemaps::Orders->get_typemap->{'Fault/detail'} = 'Detail';
MyTypemaps::Orders->get_typemap->{'Fault/detail/OrderNotFound'} = 'MyElements::OrderNotFound';
MyTypemaps::Orders->get_typemap->{'Fault/detail/OrderNotFound/id'} = 'SOAP::WSDL::XSD::Typelib::Builtin::long';
my $order = $orders->GetOrder({ id => 4711 })->get_order;
$order->get_customer->set_name('Crème & Söhne');
my $echoed = $orders->EchoOrder({ order => $order });
die "$echoed" unless $echoed;
$echoed = $echoed->get_order;
my $fault = $orders->GetOrder({ id => 404 });
print JSON::PP->new->utf8->encode([
  (map { $_->get_value } $echoed->get_id, $echoed->get_customer->get_name, $echoed->get_line->get_price),
  $echoed->get_line->attr->get_number->get_value, $fault ? 'no fault' : $fault->get_faultstring->get_value,
  $main::missing,
]);`;

withPeers('libsoap-wsdl-perl')('SOAP::WSDL', () => {
  test('generates a client from the served WSDL, and calls the orders service', async () => {
    const { url } = await listen({ contract: orders, handlers });
    const cwd = temporaryFolder();
    await run('wsdl2perl', ['--base_path', cwd, `${url}?wsdl`]);
    const printed = await run('perl', [], { cwd, input: PROGRAM });
    expect(JSON.parse(printed)).toEqual(['4711', 'Crème & Söhne', '4.95', '1', 'No such order', '404']);
  });
});
