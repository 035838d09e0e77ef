import { expect, test } from 'vitest';
import { codecOf, contentOf, message, root } from './codec.js';

test('a list is written again though one of its patterns leads the search far astray', async () => {
  const list = '<xs:simpleType><xs:list itemType="xs:double"/></xs:simpleType>';
  const patterns = String.raw`<xs:pattern value="\d+ \+\d"/><xs:pattern value="\dE\d+ \dE\d{2}"/>`;
  const type = `<xs:simpleType><xs:restriction>${list}${patterns}</xs:restriction></xs:simpleType>`;
  const { read, write } = await codecOf(root(`<xs:element name="v">${type}</xs:element>`));
  expect(contentOf(await write(await read(message('<v>1E21 1E21</v>'))))).toBe('<v>1E21 1E21</v>');
});
