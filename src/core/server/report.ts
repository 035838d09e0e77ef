import { isPromise } from '../../support/promises.js';
import type { ServerContext } from '../plugins/context.js';

/** Where an unexpected error came from. */
export interface ErrorReport {
  /** Also in the fault that the caller got, so that a complaint can be matched with the log. */
  readonly id: string;
  /** None if the error came outside any call. */
  readonly context: ServerContext | undefined;
}

export type Report = (error: unknown, context?: ServerContext) => string;

function toStderr(error: unknown, { id, context }: ErrorReport): void {
  console.error(`soapwright: error ${id}${context?.operation ? ` in ${context.operation}` : ''}:`, error);
}

export function reporter(onError: (error: unknown, report: ErrorReport) => unknown = toStderr): Report {
  return (error, context) => {
    const report = { id: crypto.randomUUID(), context };
    const fallBack = (failure: unknown): void =>
      toStderr(new AggregateError([error, failure], 'onError failed'), report);
    try {
      const outcome = onError(error, report);
      if (isPromise(outcome)) outcome.then(undefined, fallBack);
    } catch (failure) {
      fallBack(failure);
    }
    return report.id;
  };
}
