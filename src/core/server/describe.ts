import { ConfigurationError } from '../../support/errors.js';
import type { Contract } from '../../wsdl/contract.js';
import type { ContractDocument } from '../../wsdl/model.js';
import { ServerResponse, textResponse } from '../http/response.js';
import type { SoapRequest, SoapResponse } from '../plugins/transport.js';

/** Answers a browser's GET, or passes with `undefined`. `servicePage` from `soapwright/tools` is one. */
export type Page = (
  request: { readonly url: URL; header(name: string): string | null | undefined },
  contract: Contract<unknown>,
) => PageContent | undefined | Promise<PageContent | undefined>;

/** What a `Page` answers with. */
export interface PageContent {
  readonly headers: Readonly<Record<string, string>>;
  readonly content: string;
}

/** What a server answers to GET. */
export interface DescribeOptions {
  /** Whether `GET ?wsdl` serves the contract and its imports. By default it does. */
  wsdl?: boolean;
  /** The address for the served WSDL, where a proxy hides the real one. By default the one that the caller used. */
  publicUrl?: string;
  page?: Page;
}

const queryFor = (documents: readonly ContractDocument[], document: ContractDocument): string =>
  document === documents[0] ? '?wsdl' : `?${document.kind}=${documents.indexOf(document)}`;

export function checkDescribing({ publicUrl, page }: DescribeOptions): void {
  if (page !== undefined && typeof page !== 'function') {
    throw new ConfigurationError(
      '"page" must be a function, as servicePage from "soapwright/tools". Leave it out for none.',
    );
  }
  if (publicUrl !== undefined && !(URL.canParse(publicUrl) && new URL(publicUrl).host)) {
    throw new ConfigurationError('"publicUrl" must be a whole URL, as "https://example.org/orders".');
  }
}

/** Answers any request that is not a POST. Documents are named by number, so no file can be asked for. */
export async function describe(
  request: SoapRequest,
  contract: Contract<unknown> | undefined,
  { wsdl = true, publicUrl, page }: DescribeOptions,
): Promise<SoapResponse> {
  const readable = contract !== undefined && /^(GET|HEAD)$/i.test(request.method ?? '');
  if (readable && URL.canParse(request.url ?? '/', 'http://localhost')) {
    const url = new URL(request.url ?? '/', 'http://localhost');
    const asked = [...url.searchParams].find(([name]) => /^(wsdl|xsd)$/i.test(name));
    if (asked && wsdl) {
      const { documents } = contract;
      const query = `?${asked[0].toLowerCase()}${asked[1] && `=${asked[1]}`}`;
      const document = documents.find((candidate) => queryFor(documents, candidate) === query);
      if (!document) return textResponse(404, 'The contract has no such document.');
      const address = publicUrl ?? `${url.protocol}//${url.host}${url.pathname}`;
      const link = (target: ContractDocument): string =>
        address + queryFor(documents, target).replace('?', address.includes('?') ? '&' : '?');
      return new ServerResponse(200, { 'content-type': 'text/xml; charset=utf-8' }, document.render(link, address));
    }
    const shown = asked ? undefined : await page?.({ url, header: (name) => request.header(name) }, contract);
    if (shown) return new ServerResponse(200, { ...shown.headers }, shown.content);
  }
  const described = contract !== undefined && wsdl;
  return textResponse(405, `Send SOAP requests with POST.${described ? ' The contract is at ?wsdl.' : ''}`, {
    allow: described ? 'POST, GET, HEAD' : 'POST',
  });
}
