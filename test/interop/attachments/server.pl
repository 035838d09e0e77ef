# Tells what it was sent: server.pl PORT. SOAP::Lite's server cannot answer with attachments.
use strict;
use SOAP::Transport::HTTP;

package Files;
our @ISA = 'SOAP::Server::Parameters';

sub list {
  my @parts = grep { $_->head->recommended_filename } @{ pop->parts };
  return [map { $_->head->recommended_filename . ' ' . unpack('H*', $_->bodyhandle->as_string) } @parts];
}

sub measure { SOAP::Data->type(int => length $_[1]) }

package main;
SOAP::Transport::HTTP::Daemon->new(LocalAddr => '127.0.0.1', LocalPort => $ARGV[0], ReuseAddr => 1)
  ->dispatch_to('Files')->handle;
