import { shorten } from '../quote.js';

/** Whether the text can stand in a header without ending it. */
export const fitsHeader = (text: string): boolean => !/[\p{Cc}\p{Cs}]/u.test(text);

export const unbracket = (id: string): string => id.trim().replace(/^<(.*)>$/s, '$1');

/** An id in an error. Ids are often longer than what `quote` shows, and differ only at the end. */
export const showId = (id: string): string => JSON.stringify(shorten(id, 200));
