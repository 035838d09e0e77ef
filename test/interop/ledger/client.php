<?php
// Calls the ledger with SoapClient in one version of SOAP, and prints what came back.
[, $wsdl, $port] = $argv;

#[AllowDynamicProperties]
class Company {}

$ledger = new SoapClient($wsdl, [
    'soap_version' => $port === 'Soap12' ? SOAP_1_2 : SOAP_1_1,
    'cache_wsdl' => WSDL_CACHE_NONE,
    'classmap' => ['Company' => 'Company'],
]);
$party = new Company();
$party->name = 'Example Ltd';
$party->vat = 'GB1';
$entry = [
    'id' => 9007199254740993, 'amount' => '12345678901234567890.10', 'rate' => 1.5e-7,
    'booked' => '2026-03-01T09:30:00+05:30', 'memo' => " Crème & <Söhne> ]]> 🧼\n\t",
    'receipt' => "\x00\xff\x80", 'party' => $party, 'note' => null, 'tag' => ['one'], 'draft' => true,
];
$session = new SoapHeader('urn:ledger', 'Session', ['user' => 'Zoë'], true);
$back = $ledger->__soapCall('Book', [['entry' => $entry]], [], $session, $headers)->entry;
$quota = $headers['Quota'];
$rate = $back->rate === 1.5e-7 ? 'same' : $back->rate;
echo implode('|', [$back->party->vat, bin2hex($back->receipt), $rate, $quota->user, $quota->left]), "\n";
$ledger->Remark(['text' => 'done']);
