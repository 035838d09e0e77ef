// What ten times the input costs, for each shape of message.
import { figure, interleave, node, printTable, ratio, report } from './support.js';
import { SHAPES } from './shapes.js';

export async function growth() {
  const rows = [];
  for (const shape of Object.keys(SHAPES)) {
    const cost = (unit) =>
      interleave({ one: 1, ten: 10 }, async (scale) => (await report(measuring(shape, scale)))[unit], 3);
    const [bytes, time, memory] = [
      SHAPES[shape].request(10).length,
      await cost('milliseconds'),
      await cost('megabytes'),
    ];
    rows.push([
      shape,
      figure(bytes / 1e6),
      figure(time.ten),
      ratio(time.ten, time.one),
      figure(memory.ten),
      ratio(memory.ten, memory.one),
    ]);
  }
  printTable('Ten times the input', [['shape', 'MB of XML', 'ms', 'to a tenth', 'MB held', 'to a tenth'], ...rows]);
}

const measuring = (shape, scale) => {
  const [command, ...args] = node('servers/one-shape.js', shape, scale);
  return [command, '--expose-gc', '--max-old-space-size=512', ...args];
};
