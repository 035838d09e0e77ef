<?php
// Calls the orders service with SoapClient in one version of SOAP, and prints what came back.
[, $wsdl, $port] = $argv;
$orders = new SoapClient($wsdl, [
    'soap_version' => $port === 'OrdersSoap12' ? SOAP_1_2 : SOAP_1_1,
    'cache_wsdl' => WSDL_CACHE_NONE,
    'features' => SOAP_SINGLE_ELEMENT_ARRAYS,
]);
function show(...$values) { echo implode('|', $values), "\n"; }

$sent = [
    'id' => 9007199254740993,
    'placed' => '2026-03-01T09:30:00+05:30',
    'status' => 'paid',
    'customer' => ['name' => 'Crème & Söhne <GmbH> 🧼'],
    'note' => null,
    'line' => [['number' => 1, 'sku' => 'A-1', 'description' => ' padded ', 'quantity' => 2,
                'price' => '12345678901234567890.10', 'gift' => true]],
];
$order = $orders->EchoOrder(['order' => $sent])->order;
[$line] = $order->line;
show($order->id, $order->placed, $order->status, $order->customer->name, $order->note ?? 'nil');
show($line->number, $line->description, $line->quantity, $line->price, $line->gift === true ? 'gift' : '');
show($orders->GetOrder(['id' => 4711])->order->line[0]->description);

try {
    $orders->GetOrder(['id' => PHP_INT_MIN]);
} catch (SoapFault $fault) {
    show(explode(':', $fault->faultcode)[1], $fault->getMessage(), $fault->detail->OrderNotFound->id);
}

try {
    $orders->EchoOrder(['order' => ['status' => 'lost'] + $sent]);
} catch (SoapFault $fault) {
    show(explode(':', $fault->faultcode)[1], explode(':', $fault->getMessage())[0]);
}
