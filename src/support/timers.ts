const LONGEST_TIMER = 2 ** 31 - 1;

/** A timer that a time beyond its range never fires, where `setTimeout` would fire at once. */
export const startTimer = (milliseconds: number, expire: () => void): NodeJS.Timeout | undefined =>
  milliseconds > LONGEST_TIMER ? undefined : setTimeout(expire, milliseconds);
