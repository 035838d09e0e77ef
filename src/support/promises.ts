export type Awaitable<T> = T | Promise<T>;

export const isPromise = <T>(value: T | PromiseLike<T>): value is PromiseLike<T> =>
  typeof (value as PromiseLike<T> | undefined)?.then === 'function';

/** For a result or an error that nobody needs. */
export const ignore = (): void => undefined;
