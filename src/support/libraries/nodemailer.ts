import type MimeNode from 'nodemailer/lib/mime-node';
import type SmtpConnection from 'nodemailer/lib/smtp-connection';
import { defaultOf, MissingPeerError } from './peer.js';

export function mimeNode(): typeof MimeNode {
  try {
    return defaultOf<typeof MimeNode>(require('nodemailer/lib/mime-node'));
  } catch (cause) {
    throw new MissingPeerError('nodemailer', cause);
  }
}

export function smtpConnection(): typeof SmtpConnection {
  try {
    return defaultOf<typeof SmtpConnection>(require('nodemailer/lib/smtp-connection'));
  } catch (cause) {
    throw new MissingPeerError('nodemailer', cause);
  }
}
