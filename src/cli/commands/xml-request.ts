import {
  type CallOptions,
  type ClientContext,
  type Contract,
  type MiddlewareHooks,
  type Operation,
  parseXml,
  rawXml,
  type Settings,
  XmlError,
} from '../../index.js';
import { SOAP_VERSIONS, versionOf } from '../../plugin.js';
import { decodeXmlFile, settingsOf } from '../../tools/validate/reading.js';
import { type Problem, validate } from '../../tools/validate/validate.js';
import { EXIT, Failure } from './failure.js';
import { operationOf, type VersionFlags } from './options.js';
import { problemLines } from './validate.js';

/** What `call` needs to send an XML file. */
export interface XmlRequest {
  readonly operation: Operation;
  readonly input: unknown;
  /** The envelope's own header blocks. None for a body alone. */
  readonly headers?: CallOptions['headers'];
  /** It must come before any middleware that signs. */
  readonly middleware: readonly MiddlewareHooks<ClientContext>[];
}

const DECLARATION = /^\uFEFF?(?:<\?xml\s[^>]*\?>)?/;

/** Whether the first character is `<`, in UTF-8 or UTF-16. No JSON starts so. */
export const isXml = (bytes: Buffer): boolean =>
  /^[\s\0\xef\xbb\xbf\xfe\xff]*</.test(bytes.toString('latin1', 0, 4096));

async function problemsOf(
  contract: Contract,
  envelope: string,
  operation: Operation,
  settings: Settings,
): Promise<Problem[]> {
  const { kind = 'request', problems } = await validate(contract, Buffer.from(envelope), [operation], settings);
  return kind === 'request' ? problems : [{ line: 1, path: '', reason: `expected a request, got a ${kind}` }];
}

/** Reads an envelope, or a body's element alone. Unless writing is lax, it must be a valid request of the operation. */
export async function readXmlRequest(
  contract: Contract,
  name: string,
  { source, bytes }: { source: string; bytes: Buffer },
  { soap, lax }: VersionFlags & { lax: boolean },
): Promise<XmlRequest> {
  // The same checks as a JSON input gets from the writer.
  const settings = settingsOf(contract, 'strict');
  const text = await decodeXmlFile(bytes, settings).catch((error: unknown) => {
    throw error instanceof XmlError
      ? new Failure(`Cannot read ${source} as XML: ${error.message}`, EXIT.invalid)
      : error;
  });
  // The text is encoded again, so its declaration goes. Its lines keep their numbers.
  const xml = text.replace(DECLARATION, (declaration) => declaration.replace(/[^\n]/g, ''));
  const root = parseXml(xml, settings.limits);
  const written = root.name === 'Envelope' ? versionOf(root.namespace) : undefined;
  if (written && soap && written !== soap) {
    throw new Failure(`${source} is a SOAP ${written} envelope: leave --soap out.`, EXIT.usage);
  }
  if (written && contract.find(name).every(({ version }) => version !== written)) {
    throw new Failure(
      `${source} is a SOAP ${written} envelope, but the contract does not bind ${name} to that version.`,
      EXIT.invalid,
    );
  }
  const { version } = operationOf(contract, name, { soap: written ?? soap });
  const envelope = written
    ? xml
    : `<s:Envelope xmlns:s="${SOAP_VERSIONS[version].namespace}"><s:Body>${xml}</s:Body></s:Envelope>`;

  // Overloads and other ports may share the name. The one that the XML fits best is meant.
  const candidates = contract.find(name).filter((one) => one.version === version && !one.defect);
  const verdicts = await Promise.all(
    candidates.map(async (operation) => ({
      operation,
      problems: await problemsOf(contract, envelope, operation, settings),
    })),
  );
  const misnamed = (problems: Problem[]): number => Number(problems.some(({ path }) => path === 'Body'));
  const [best] = verdicts.sort(
    (a, b) => misnamed(a.problems) - misnamed(b.problems) || a.problems.length - b.problems.length,
  );
  if (!best) throw operationOf(contract, name, { soap: version }).defect!;
  const { operation, problems } = best;
  if (problems.length > 0 && !lax) {
    const advice = `Nothing was sent. To send ${source} as it is, add --writing lax.`;
    throw new Failure(`${advice}\n${problemLines(source, problems)}`, EXIT.invalid);
  }
  if (!written) return { operation, input: rawXml(xml.trim()), middleware: [] };
  // The client writes an envelope with an empty body, of which only the XML declaration is kept.
  const send = (own: string): string => DECLARATION.exec(own)![0] + xml;
  // WS-Addressing must know the file's MessageID, to check the answer against it.
  const headers = root.elements('Header', root.namespace)[0]?.elements() ?? [];
  return { operation, input: rawXml(''), headers, middleware: [{ send }] };
}
