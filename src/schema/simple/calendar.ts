const YEAR = '(-?(?:[1-9]\\d{4,15}|\\d{4}))';
const TWO = '(\\d\\d)';
const TIME = `${TWO}:${TWO}:(\\d\\d(?:\\.\\d+)?)`;
const ZONE = '(Z|[+-](?:(?:0\\d|1[0-3]):[0-5]\\d|14:00))?';
const NONE = '()';

/** Each form captures year, month, day, hour, minute, second and zone; a part that it lacks is empty. */
const form = (date: string, time = NONE.repeat(3)): RegExp => new RegExp(`^${date}${time}${ZONE}$`);

const FORMS = {
  dateTime: form(`${YEAR}-${TWO}-${TWO}T`, TIME),
  date: form(`${YEAR}-${TWO}-${TWO}`),
  time: form(NONE.repeat(3), TIME),
  gYearMonth: form(`${YEAR}-${TWO}${NONE}`),
  gYear: form(`${YEAR}${NONE}${NONE}`),
  gMonthDay: form(`--${NONE}${TWO}-${TWO}`),
  gMonth: form(`--${NONE}${TWO}${NONE}`),
  gDay: form(`---${NONE}${NONE}${TWO}`),
};

export type CalendarKind = keyof typeof FORMS;
export const CALENDAR_KINDS = Object.keys(FORMS) as CalendarKind[];

const DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const LEAP_YEAR = 1972;
const DAY = 86_400;

/** A point in time as seconds since 1970, read as UTC where the text has no zone. */
export interface Moment {
  seconds: number;
  fraction: number;
  zoned: boolean;
}

export function parseMoment(kind: CalendarKind, text: string): Moment | undefined {
  const match = FORMS[kind].exec(text);
  if (!match) return undefined;
  const year = match[1] ? Number(match[1]) : LEAP_YEAR;
  const month = match[2] ? Number(match[2]) : 1;
  const day = match[3] ? Number(match[3]) : 1;
  const hour = Number(match[4]);
  const minute = Number(match[5]);
  const second = Number(match[6]!.slice(0, 2));
  const fraction = match[6]!.length > 2 ? Number(match[6]!.slice(2)) : 0;
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = month === 2 && leap ? 29 : (DAYS[month - 1] ?? 0);
  if (year === 0 || day < 1 || day > days || minute > 59 || second > 59) return undefined;
  if (hour > 24 || (hour === 24 && minute + second + fraction > 0)) return undefined;
  const zone = match[7];
  const offset = !zone || zone === 'Z' ? 0 : Number(zone.slice(1, 3)) * 60 + Number(zone.slice(4));
  const minutes = (kind === 'time' ? hour % 24 : hour) * 60 + minute + (zone?.startsWith('-') ? offset : -offset);
  return { seconds: daysSince1970(year, month, day) * DAY + minutes * 60 + second, fraction, zoned: Boolean(zone) };
}

const USUAL_DATE =
  '(?!0000)\\d{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)';
const USUAL_TIME = '(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d+)?';
const USUAL_DATE_TIME = new RegExp(`^${USUAL_DATE}T${USUAL_TIME}${ZONE}$`);
const USUAL_DAY = new RegExp(`^${USUAL_DATE}${ZONE}$`);

/** Whether the text is valid. All but leap days and the like need no arithmetic. */
export const isMoment = (kind: CalendarKind, text: string): boolean =>
  (kind === 'dateTime' ? USUAL_DATE_TIME.test(text) : kind === 'date' && USUAL_DAY.test(text)) ||
  parseMoment(kind, text) !== undefined;

function daysSince1970(year: number, month: number, day: number): number {
  // Counting years from March puts the leap day last.
  const years = year + Math.floor((month - 3) / 12);
  const months = (((month - 3) % 12) + 12) % 12;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return years * 365 + leapDays + Math.floor((153 * months + 2) / 5) + day - 719_469;
}

/** `NaN` where only one has a zone and they are so near that the zone would decide. */
export function compareMoments(a: Moment, b: Moment): number {
  const difference = a.seconds - b.seconds || a.fraction - b.fraction;
  return a.zoned !== b.zoned && Math.abs(difference) <= 14 * 3600 ? NaN : difference;
}

/** A `Date` is written in UTC. Forms without a time get no zone. */
export function formatDate(kind: CalendarKind, date: Date): string | undefined {
  if (Number.isNaN(date.getTime())) return undefined;
  const [, sign, year, month, day, time] = /^(?:\+|(-))?0{0,2}(\d{4,})-(..)-(..)T(.*)$/.exec(date.toISOString())!;
  const fullYear = `${sign ?? ''}${year}`;
  const clock = time!.replace('.000Z', 'Z');
  return {
    dateTime: `${fullYear}-${month}-${day}T${clock}`,
    date: `${fullYear}-${month}-${day}`,
    time: clock,
    gYearMonth: `${fullYear}-${month}`,
    gYear: fullYear,
    gMonthDay: `--${month}-${day}`,
    gMonth: `--${month}`,
    gDay: `---${day}`,
  }[kind];
}

const DURATION =
  /^(-?)P(?!$)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?!$)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d*)?|\.\d+)S)?)?$/;

export function parseDuration(text: string): { months: number; seconds: number } | undefined {
  const match = DURATION.exec(text);
  if (!match) return undefined;
  const part = (index: number): number => Number(match[index] ?? 0) * (match[1] ? -1 : 1);
  return { months: part(2) * 12 + part(3), seconds: part(4) * DAY + part(5) * 3600 + part(6) * 60 + part(7) };
}

/** Months differ in length, so XML Schema compares durations from four dates; `NaN` if they disagree. */
export function compareDurations(left: string, right: string): number {
  const [a, b] = [parseDuration(left)!, parseDuration(right)!];
  const from = (year: number, month: number): number =>
    Math.sign(
      (daysSince1970(year, month + a.months, 1) - daysSince1970(year, month + b.months, 1)) * DAY +
        (a.seconds - b.seconds),
    );
  const orders = [from(1696, 9), from(1697, 2), from(1903, 3), from(1903, 7)];
  return orders.every((order) => order === orders[0]) ? orders[0]! : NaN;
}
