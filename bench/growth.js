// What ten times the input costs, for each shape of message.
import { SHAPES } from './shapes.js';
import { figure, node, printTable, ratio, report } from './support.js';

function measure(shape, scale) {
  const [command, ...args] = node('servers/one-shape.js', shape, scale);
  return report([command, '--expose-gc', '--single-threaded-gc', '--max-old-space-size=512', ...args]);
}

export async function growth() {
  const rows = [];
  for (const shape of Object.keys(SHAPES)) {
    const [one, ten] = [await measure(shape, 1), await measure(shape, 10)];
    const costs = ['milliseconds', 'megabytes'].flatMap((unit) => [
      figure(ten[unit]),
      ratio(10 * one[unit], ten[unit]),
    ]);
    rows.push([shape, figure(SHAPES[shape].request(10).length / 1e6), ...costs]);
  }
  printTable('Ten times the input', [
    [
      'shape',
      'MB of XML',
      'ms',
      'times as fast as the small one, per byte',
      'MB held',
      'times as compact as the small one',
    ],
    ...rows,
  ]);
}
