# Sends stdin as an attachment, and prints the result and each part that comes back: client.pl URL ENCODING.
use strict;
use SOAP::Lite;
use MIME::Entity;

my ($url, $encoding) = @ARGV;
binmode STDIN;
my $bytes = do { local $/; <STDIN> };
my $entity = MIME::Entity->build(
  Type => 'image/png', Data => $bytes, Id => '<photo@perl>', Filename => 'sea view.png', Encoding => $encoding);
my $answer = SOAP::Lite->uri('urn:Files')->proxy($url)->parts([$entity])
  ->call('reverse', SOAP::Data->name('file')->attr({ href => 'cid:photo@perl' }));
die $answer->faultstring if $answer->fault;
print unpack('H*', $answer->result), "\n";
print join(' ', $_->head->recommended_filename, unpack('H*', $_->bodyhandle->as_string)), "\n"
  for grep { $_->head->recommended_filename } @{ $answer->parts };
