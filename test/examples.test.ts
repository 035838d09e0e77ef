import { expect, test } from 'vitest';
import { expectInOrder } from './support/examples.js';

test('the output of an example may have more than it shows, and other spaces', () => {
  expect(() => expectInOrder('id: 3\n{\n  a: [ 1 ]\n}\n3\n', ['3', '{ a: [ 1 ] }', '3'])).not.toThrow();
});

test.for([
  ['in another order', '4\n3\n', ['3', '4']],
  ['only once', '3\n', ['3', '3']],
  ['inside a number', '135\n', ['3']],
])('an example fails if it prints a text %s', ([, output, expected]) => {
  expect(() => expectInOrder(output, expected)).toThrow('does not print');
});
