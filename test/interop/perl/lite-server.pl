# A SOAP::Lite server on the loopback port that is given.
use strict;
use warnings;
use SOAP::Transport::HTTP;

package Demo;
sub echo    { $_[1] }
sub class   { ref $_[1] }
sub nothing { return }
sub several { (1, SOAP::Data->name(rest => 'two'), [3]) }
sub bump    { ('done', SOAP::Data->name(count => $_[1] + 1)) }
sub same    { SOAP::Data->type(boolean => $_[1] == $_[2] && $_[1]{self} == $_[1]) }
sub ring    { my $ring = { name => 'ring' }; $ring->{self} = $ring; [$ring, $ring] }
sub fail    { die SOAP::Fault->faultcode('Server.Custom')->faultstring('Out of soap')->faultdetail(bless { left => 0 }, 'Stock') }

package Headed;
our @ISA = 'SOAP::Server::Parameters';
sub greet { ('Hello ' . pop->valueof('//Header/Who'), SOAP::Header->name(Left => 9)->uri('urn:h')) }
sub attribute { pop->dataof('/Envelope/Body/[1]')->attr->{ $_[1] } }

package My::Counter;
sub new { bless { count => $_[1] }, $_[0] }
sub add { $_[0]{count} += $_[1] }

package My::Kept;
our @ISA = 'My::Counter';

package main;
SOAP::Transport::HTTP::Daemon->new(LocalAddr => '127.0.0.1', LocalPort => $ARGV[0], ReuseAddr => 1)
    ->objects_by_reference('My::Kept')
    ->dispatch_to(qw(Demo Headed My::Counter My::Kept))
    ->handle;
