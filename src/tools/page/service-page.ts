import type { Contract, Page, PageContent } from '../../index.js';
import { documentOf } from './document.js';
import { operationView } from './views.js';

const COMMON_HEADERS = { 'cache-control': 'no-store', vary: 'accept', 'x-content-type-options': 'nosniff' };

const documents = new WeakMap<Contract<unknown>, PageContent>();

/**
 * Shows a browser the operations, and lets it call them: `createServer({ contract, page: servicePage })`. Like `?wsdl`
 * it is open to anyone; the calls that it sends pass through middleware as any others do.
 */
export const servicePage: Page = async (request, contract) => {
  const accept = request.header('accept') ?? '';
  let answer: PageContent;
  if (/\btext\/html\b/i.test(accept)) {
    answer = documents.get(contract) ?? documentOf(contract);
    documents.set(contract, answer);
  } else if (/\bapplication\/json\b/i.test(accept)) {
    const view = await operationView(contract, request.url);
    if (!view) return undefined;
    answer = { headers: { 'content-type': 'application/json' }, content: JSON.stringify(view) };
  } else return undefined;
  return { headers: { ...COMMON_HEADERS, ...answer.headers }, content: answer.content };
};
