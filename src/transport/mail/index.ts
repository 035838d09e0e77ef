export { Pop3Transport, type Pop3TransportOptions } from './pop3-transport.js';
export { SmtpClientTransport, type SmtpClientTransportOptions } from './smtp-client-transport.js';
