<?php
// The ledger on SoapServer, for `php -S`.
$wsdl = __DIR__ . '/ledger.wsdl';

class Party {}
class Company extends Party {}

class Ledger
{
    private $user = '';

    public function Session($session) { $this->user = $session->user; }

    public function Book($request)
    {
        global $server;
        $entry = $request->entry;
        if ($entry->memo === 'crash') throw new SoapFault('Server', 'Out of ink');
        if ($entry->amount[0] === '-') {
            $detail = ['id' => $entry->id, 'amount' => $entry->amount];
            throw new SoapFault('Client', 'Überzogen', null, $detail, 'Overdrawn');
        }
        // SoapServer does not write an added header by the WSDL.
        $field = fn ($name, $value, $type) => new SoapVar($value, $type, null, null, $name, 'urn:ledger');
        $quota = [$field('user', $this->user, XSD_STRING), $field('left', PHP_INT_MAX, XSD_LONG)];
        $server->addSoapHeader(new SoapHeader('urn:ledger', 'Quota', new SoapVar($quota, SOAP_ENC_OBJECT)));
        $seen = [$entry->id + 1, bin2hex($entry->receipt), get_class($entry->party), count($entry->tag ?? [])];
        return ['entry' => $entry, 'seen' => implode(' ', $seen)];
    }

    public function Remark($request) { error_log("Remark: $request->text"); }
}

$server = new SoapServer($wsdl, [
    'cache_wsdl' => WSDL_CACHE_NONE,
    'features' => SOAP_SINGLE_ELEMENT_ARRAYS,
    'classmap' => ['Party' => 'Party', 'Company' => 'Company'],
]);
$server->setClass('Ledger');
$server->handle();
