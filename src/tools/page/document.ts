import { createHash } from 'node:crypto';
import type { Contract, PageContent } from '../../index.js';
import answerScript from './answer.browser.js?raw';
import body from './body.html?raw';
import carryScript from './carry.browser.js?raw';
import domScript from './dom.browser.js?raw';
import pageScript from './page.browser.js?raw';
import rawStyle from './page.css?raw';
import requestScript from './request.browser.js?raw';
import { serviceView } from './views.js';

/** A browser hashes inline text after it has turned CRLF into LF. */
const withLf = (text: string): string => text.replaceAll('\r\n', '\n');

/** The page is one document, so its modules are joined into one script, each after those that it imports. */
const joined = (modules: readonly string[]): string => modules.join('\n').replace(/^import .*;$|^export /gm, '');

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** The whole page. The contract's text is in it only as JSON, which the script turns into text nodes. */
export function documentOf(contract: Contract<unknown>): PageContent {
  const style = withLf(rawStyle);
  const script = joined([domScript, answerScript, carryScript, requestScript, pageScript].map(withLf));
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    "connect-src 'self'",
    // For the empty icon, without which a browser asks for /favicon.ico.
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ];
  return {
    headers: { 'content-type': 'text/html; charset=utf-8', 'content-security-policy': policy.join('; ') },
    content: `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>SOAP service</title>
<link rel="icon" href="data:,">
<style>${style}</style>
${body}
<script type="application/json" id="data">${JSON.stringify(serviceView(contract)).replaceAll('<', '\\u003c')}</script>
<script type="module">${script}</script>
</html>
`,
  };
}
