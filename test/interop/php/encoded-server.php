<?php
// A router for `php -S`. At /typed it serves the contract that the variable WSDL names; elsewhere it has none.
class Untyped
{
    function echo($value) { return $value; }
    function same($a, $b) { return $a === $b && $a->self === $a; }
    function ring() { $ring = new stdClass; $ring->self = $ring; return [$ring, $ring]; }
    function fail() { throw new SoapFault('Server', 'Out of soap', null, (object) ['left' => 0]); }
}

class Typed
{
    function __call($name, $parameters) { return $parameters[0]; }
}

$typed = $_SERVER['REQUEST_URI'] === '/typed';
$server = new SoapServer($typed ? getenv('WSDL') : null, ['uri' => 'urn:t', 'cache_wsdl' => WSDL_CACHE_NONE]);
$server->setClass($typed ? 'Typed' : 'Untyped');
$server->handle();
