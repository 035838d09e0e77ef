import { NAMESPACES } from '../../plugin.js';

/** What differs between WS-Addressing 1.0 and the submission of August 2004 that came before it. */
export interface AddressingVersion {
  readonly name: '1.0' | '2004/08';
  readonly namespace: string;
  /** The address that means: answer on this connection. */
  readonly anonymous: string;
  /** The address that means: do not answer. */
  readonly none: string | undefined;
  /** What an answer relates to if its request had no MessageID. */
  readonly unspecified: string;
  /** The Action of a fault that is neither about addressing nor declared in the contract. */
  readonly soapFaultAction: string;
  /** The children of an endpoint reference whose own children come back as headers. */
  readonly references: readonly string[];
  readonly missingHeaderCode: string;
  readonly invalidHeaderCode: string;
  /** Whether this value of `RelationshipType` means a reply. */
  isReply(relationship: string): boolean;
}

const W3C = NAMESPACES.addressing;
const SUBMISSION = 'http://schemas.xmlsoap.org/ws/2004/08/addressing';

export const VERSION_1_0: AddressingVersion = {
  name: '1.0',
  namespace: W3C,
  anonymous: `${W3C}/anonymous`,
  none: `${W3C}/none`,
  unspecified: `${W3C}/unspecified`,
  soapFaultAction: `${W3C}/soap/fault`,
  references: ['ReferenceParameters'],
  missingHeaderCode: 'MessageAddressingHeaderRequired',
  invalidHeaderCode: 'InvalidAddressingHeader',
  isReply: (relationship) => relationship === `${W3C}/reply`,
};

const VERSION_2004_08: AddressingVersion = {
  name: '2004/08',
  namespace: SUBMISSION,
  anonymous: `${SUBMISSION}/role/anonymous`,
  none: undefined,
  unspecified: `${SUBMISSION}/id/unspecified`,
  soapFaultAction: `${SUBMISSION}/fault`,
  references: ['ReferenceProperties', 'ReferenceParameters'],
  missingHeaderCode: 'MessageInformationHeaderRequired',
  invalidHeaderCode: 'InvalidMessageInformationHeader',
  isReply: (relationship) => /(?:^|:)Reply$/.test(relationship),
};

/** The preferred one is first. */
export const VERSIONS = [VERSION_1_0, VERSION_2004_08];

export const versionNamed = (name: unknown): AddressingVersion | undefined =>
  VERSIONS.find((version) => version.name === name);
