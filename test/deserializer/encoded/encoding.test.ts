import { describe, expect, test } from 'vitest';
import { readCall } from '../../support/encoded.js';

const read = async (xml, options?) => (await readCall(xml, options)).v;
const items = (...texts) => texts.map((text) => `<i>${text}</i>`).join('');
const array = (type, content, more = '') => `<v enc:arrayType="${type}" ${more}>${content}</v>`;
const holed = (length, entries) => Object.assign(new Array(length), entries);
const APACHE = 'xmlns:a="http://xml.apache.org/xml-soap"';

describe('simple values', () => {
  test.for([
    ['xsd:string', ' 007 ', ' 007 '],
    ['xsd:int', ' 7 ', 7],
    ['xsd:long', '9007199254740993', 9007199254740993n],
    ['xsd:decimal', '1.10', '1.10'],
    ['xsd:double', '-INF', -Infinity],
    ['xsd:boolean', '1', true],
    ['xsd:dateTime', '2001-02-03T04:05:06', '2001-02-03T04:05:06'],
    ['xsd:base64Binary', 'AP8=', Buffer.from([0, 255])],
    ['enc:base64', 'AP8=', Buffer.from([0, 255])],
    ['enc:int', '7', 7],
    ['xsd:int', '4294967296', 4294967296],
    ['xsd:int', '9007199254740993', 9007199254740993n],
    ['xsd:float', '0.1234567890123', 0.1234567890123],
    ['xsd:float', '1e300', 1e300],
    ['xsd:float', '179786188494338223936513', 179786188494338223936513n],
    ['xsd:float', 'Inf', Infinity],
  ])('%s "%s"', async ([type, text, value]) => expect(await read(`<v xsi:type="${type}">${text}</v>`)).toEqual(value));

  test('with no type stay text', async () => expect(await readCall('<a>12</a><b/>')).toEqual({ a: '12', b: '' }));

  test('may be typed by the name of their element', async () =>
    expect(await read(array('xsd:anyType[2]', '<enc:int>1</enc:int><enc:string>1</enc:string>'))).toEqual([1, '1']));

  test('may be nil', async () => {
    const xml = '<a xsi:nil="true"/><b xsi:nil="1" xsi:type="xsd:int"/><c xsi:nil="false">x</c>';
    expect(await readCall(xml)).toEqual({ a: null, b: null, c: 'x' });
  });

  test.for(['1999', '2000/10'])('are read in the namespaces of %s', async (draft) => {
    const ns = `xmlns:d="http://www.w3.org/${draft}/XMLSchema" xmlns:i="http://www.w3.org/${draft}/XMLSchema-instance"`;
    const xml =
      `<v ${ns}><a i:type="d:int">1</a><b i:null="1"/><c i:type="d:timeInstant">2001-02-03T04:05:06Z</c>` +
      '<e enc:arrayType="d:ur-type[1]"><x i:type="d:boolean">0</x></e></v>';
    expect(await read(xml)).toEqual({ a: 1, b: null, c: '2001-02-03T04:05:06Z', e: [false] });
  });

  test('that do not fit their type are refused, with their path', () =>
    expect(read(`<v><w enc:arrayType="xsd:int[2]">${items(1, 'two')}</w></v>`)).rejects.toThrow(
      'Client: call/v/w/i[2]: expected xs:int, got "two"',
    ));
});

describe('structs', () => {
  test('nest, and a name that repeats gives an array', async () =>
    expect(await read('<v><a><b>1</b></a><c>1</c><c>2</c><c>3</c></v>')).toEqual({
      a: { b: '1' },
      c: ['1', '2', '3'],
    }));

  test('keep a type and attributes of their own', async () =>
    expect(await read('<v xsi:type="m:Size" unit="cm"><w note="n" xsi:type="xsd:int">1</w></v>')).toEqual({
      $type: '{urn:t}Size',
      '@unit': 'cm',
      w: { '@note': 'n', $value: 1 },
    }));

  test('may be empty', async () => expect(await read('<v xsi:type="enc:Struct"/>')).toEqual({}));

  test('hold __proto__ as data', async () => {
    const value = await read('<v><__proto__><admin>1</admin></__proto__></v>');
    expect([Object.keys(value), value.admin]).toEqual([['__proto__'], undefined]);
  });

  test('of Apache are maps, with keys of any type', async () => {
    const xml = `<v ${APACHE} xsi:type="a:Map"><item><key xsi:type="xsd:int">1</key><value>a</value></item>
      <item><key>two words</key><value xsi:nil="true"/></item></v>`;
    expect([...(await read(xml))]).toEqual([
      [1, 'a'],
      ['two words', null],
    ]);
    await expect(read(`<v ${APACHE} xsi:type="a:Map"><item/></v>`)).rejects.toThrow('call/v/item: expected <key>');
  });
});

describe('arrays', () => {
  const at = (position, text) => `<i enc:position="[${position}]">${text}</i>`;
  test.for([
    ['empty', array('xsd:int[0]', ''), []],
    ['of one', array('xsd:int[1]', items(1)), [1]],
    ['of open size', array('xsd:int[]', items(1, 2)), [1, 2]],
    ['with only a type', `<v xsi:type="enc:Array">${items(1)}</v>`, ['1']],
    ['as a Vector', `<v ${APACHE} xsi:type="a:Vector">${items(1)}</v>`, ['1']],
    ['nested', array('xsd:int[][2]', array('xsd:int[1]', items(1)) + array('xsd:int[2]', items(2, 3))), [[1], [2, 3]]],
    ['of two dimensions', array('xsd:int[1,3]', items(1, 2, 3)), [[1, 2, 3]]],
    ['of three', array('xsd:int[2,1,2]', items(1, 2, 3, 4)), [[[1, 2]], [[3, 4]]]],
    ['partial', array('xsd:int[5]', items(1, 2), 'enc:offset="[2]"'), holed(5, { 2: 1, 3: 2 })],
    ['sparse', array('xsd:int[4]', at(3, 1) + at(0, 2)), holed(4, { 0: 2, 3: 1 })],
    ['sparse in two dimensions', array('xsd:int[2,2]', at('1,0', 7)), [holed(2, {}), holed(2, { 0: 7 })]],
  ])('%s', async ([, xml, value]) => expect(await read(xml)).toStrictEqual(value));

  test.for([
    ['enc:itemType="xsd:int" enc:arraySize="2"', [1, 2]],
    ['enc:itemType="xsd:int"', [1, 2]],
    ['enc:itemType="xsd:int" enc:arraySize="* 1"', [[1], [2]]],
    ['enc:nodeType="array"', ['1', '2']],
  ])('in SOAP 1.2, %s', async ([attributes, value]) =>
    expect(await read(`<v ${attributes}>${items(1, 2)}</v>`, { version: '1.2' })).toEqual(value),
  );

  test.for([
    [array('xsd:int[1]', items(1, 2)), 'expected at most 1 items, got 2'],
    [array('xsd:int[-1]', ''), 'expected the sizes of an array, got "[-1]"'],
    [array('xsd:int[2]', at(2, 1)), 'expected a position within "[2]", got "[2]"'],
    [array('xsd:int[2]', at(1, 1) + at(1, 1)), 'expected one item at each position'],
    [array('xsd:int[1]', '1'), 'expected elements, got "1"'],
  ])('%s is refused', ([xml, reason]) => expect(read(xml)).rejects.toThrow(`Client: call/v: ${reason}`));
});

describe('references', () => {
  test('point forward, backward and into the header, and keep identity', async () => {
    const { a, b, c, d, e } = await readCall(
      '<a href="#x"/><b href="#x"/><c id="y"><n>2</n></c><d href="#y"/><e href="#h"/>',
      { after: '<multiRef id="x" enc:root="0"><n>1</n></multiRef>', header: '<h xmlns="urn:h" id="h">3</h>' },
    );
    expect([a, c, e]).toEqual([{ n: '1' }, { n: '2' }, '3']);
    expect(b).toBe(a);
    expect(d).toBe(c);
  });

  test('may be cyclic, through structs, arrays and maps', async () => {
    const after = `<r id="s"><list href="#l"/></r><r id="l" enc:arrayType="xsd:anyType[1]"><i href="#m"/></r>
      <r id="m" ${APACHE} xsi:type="a:Map"><item><key>k</key><value href="#s"/></item></r>`;
    const value = await read('<v href="#s"/>', { after });
    expect(value.list[0].get('k')).toBe(value);
  });

  test('are enc:ref and enc:id in SOAP 1.2', async () => {
    const value = await read('<v enc:id="x"><self enc:ref="x"/></v>', { version: '1.2' });
    expect(value.self).toBe(value);
  });

  test('take the type of the array that holds them', async () =>
    expect(await read(array('xsd:int[1]', '<i href="#x"/>'), { after: '<r id="x">5</r>' })).toEqual([5]));

  test.for([
    ['', 'got none'],
    ['<r id="x"/><r id="x"/>', 'got two'],
    ['<r id="x" href="#y"/><r id="y" href="#x"/>', 'got only references to itself'],
  ])('to %j are refused', ([after, reason]) => expect(read('<v href="#x"/>', { after })).rejects.toThrow(reason));
});

describe('nothing explodes', () => {
  test.for([
    '[999999999999]',
    '[100001]',
    '[10000,0]',
    '[10000,1]',
    '[100000,100000]',
    '[9999999,0]',
    `[${'2,'.repeat(30)}2]`,
  ])('by the size %s', (size) => expect(read(array(`xsd:int${size}`, ''))).rejects.toThrow(/^Client: .*untypedNodes/));

  test('by many sizes that are each allowed', () =>
    expect(readCall(array('xsd:int[90000]', '').repeat(1000))).rejects.toThrow('untypedNodes'));

  test('by an offset or a position', async () => {
    const far = 'enc:offset="[99999999999]"';
    await expect(read(array('xsd:int[]', items(1), far))).rejects.toThrow('untypedNodes');
    await expect(read(array('xsd:int[]', '<i enc:position="[99999999999]">1</i>'))).rejects.toThrow('untypedNodes');
  });

  test('by holes, which count as memory in flight', () =>
    expect(read(array('xsd:int[90000]', ''), { limits: { bytesInFlight: 1e6 } })).rejects.toThrow('bytesInFlight'));

  const chain = (length, link) => Array.from({ length }, (_, i) => link(`n${i}`, `#n${i + 1}`)).join('');

  test('by references that double at each level', async () => {
    const after = chain(100, (id, next) => `<r id="${id}"><a href="${next}"/><b href="${next}"/></r>`);
    const value = await read('<v href="#n0"/>', { after: `${after}<r id="n100"/>` });
    expect(value.a === value.b).toBe(true);
  });

  test('by a list too long for the stack', async () => {
    const after = chain(30_000, (id, next) => `<r id="${id}"><next href="${next}"/></r>`);
    let [node, length] = [await read('<v href="#n0"/>', { after: `${after}<r id="n30000" xsi:nil="1"/>` }), 0];
    for (; node; node = node.next) length++;
    expect(length).toBe(30_000);
  });

  test('by one long text with many references', () =>
    expect(
      read(array('xsd:string[]', '<i href="#x"/>'.repeat(1000)), { after: `<r id="x">${'x'.repeat(100_000)}</r>` }),
    ).rejects.toThrow('xmlBytes'));
});
