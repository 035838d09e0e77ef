<?php
// Calls the shop with PHP's SoapClient, and prints what came back.
[, $url, $version] = $argv;
$shop = new SoapClient("$url?wsdl", [
    'soap_version' => $version === '1.2' ? SOAP_1_2 : SOAP_1_1,
    'cache_wsdl' => WSDL_CACHE_NONE,
    'features' => SOAP_SINGLE_ELEMENT_ARRAYS,
]);

$order = [
    'id' => 9007199254740993,
    'placed' => '2026-03-01T09:30:00Z',
    'status' => 'on hold',
    'note' => null,
    'payment' => ['voucher' => 7],
    'line' => [[
        'number' => 1,
        'sku' => 'é<&>',
        'price' => ['_' => '4.95', 'currency' => 'EUR'],
        'category' => ['name' => 'bar', 'parent' => ['name' => 'soap']],
    ]],
    'tag' => ['a', 'b'],
    'label' => 'hi',
];
$session = new SoapHeader('urn:example:shop', 'Session', ['token' => 'ann']);
$reply = $shop->__soapCall('Place', [['order' => $order]], null, $session, $headers);
$order = $reply->order;
$line = $order->line[0];
echo "$order->id $order->status {$order->payment->voucher} $line->sku {$line->price->currency} {$line->category->parent->name}\n";
echo "$reply->buyer {$headers['Quota']}\n";

$shop->Cancel(['id' => 1]);
try {
    $shop->Cancel(['id' => 2]);
} catch (SoapFault $fault) {
    echo "{$fault->getMessage()} {$fault->detail->NotFound->id}\n";
}
$shop->Notify(['text' => 'done']);
echo $shop->Shout('hey'), "\n";
