import { loadWsdl } from 'soapwright';
import { expect, test } from 'vitest';
import { typesOf } from '../../src/cli/generate/file.js';
import { plainText } from '../../src/tools/outline/plain-text.js';
import { serviceView } from '../../src/tools/page/views.js';
import { VARIED } from '../cli/contracts.js';

test.for([
  ['One.<br />Two.<BR><br/>\n Three.', 'One.\nTwo.\n\nThree.'],
  ['<p>Is <b>not</b> &lt; 5&nbsp;kg&#x21;</p>\n<p class="a>b">Next</p>', 'Is not < 5 kg!\nNext'],
  ['Either:<ul><li>one<li>two</li></ul>', 'Either:\n- one\n- two'],
  ['See <a href="https://example.org/?a=1&amp;b=2">the list</a>.', 'See the list (https://example.org/?a=1&b=2).'],
  ['Fills <order>, <code> and List<B> if a < b &amp; c', 'Fills <order>, <code> and List<B> if a < b &amp; c'],
  ['<br>&#0; &#9999999;', '&#0; &#9999999;'],
])('%j becomes %j', ([markup, text]) => {
  expect(plainText(markup)).toBe(text);
});

test('the page and the generated comments show no markup', async () => {
  const contract = await loadWsdl({ xml: VARIED.replace('is left in', 'is left&lt;br /&gt;in') });
  expect(serviceView(contract).operations[0].documentation).toBe('What is left in the café’s account.');
  expect(typesOf(contract)).toContain(' * What is left\n   * in the café’s account.');
});
