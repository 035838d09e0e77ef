/** Whether it was written with the `class` keyword. */
export const isClassSyntax = (value: unknown): boolean =>
  typeof value === 'function' && /^class\b/.test(Function.prototype.toString.call(value));
