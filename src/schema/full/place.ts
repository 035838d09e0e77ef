import type { QName } from '../../xml/names.js';
import { joinPath } from '../errors.js';

/** An element or an attribute of the message. Its path is worked out only for an error. */
export interface Place extends QName {
  readonly step: string;
  readonly line: number;
  readonly depth: number;
  readonly parent: Place | undefined;
}

export function pathTo(place: Place): string {
  const steps: string[] = [];
  for (let at: Place | undefined = place; at; at = at.parent) steps.push(at.step);
  return joinPath(steps.reverse());
}

/** The other place that an error speaks of. */
export const describePlace = (place: Place): string =>
  `${pathTo(place)}${place.line > 0 ? ` (line ${place.line})` : ''}`;

export type Report = (place: Place, reason: string) => void;
