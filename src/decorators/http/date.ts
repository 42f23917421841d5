const MONTHS = 'janfebmaraprmayjunjulaugsepoctnovdec';
const TIME = '(?<time>\\d\\d:\\d\\d:\\d\\d)';

// The three forms of RFC 9110, 5.6.7. Date.parse would take "0" or "-1" for a date as well.
const FORMS = [
  `[a-z]{3}, (?<day>\\d\\d) (?<month>[a-z]{3}) (?<year>\\d{4}) ${TIME} GMT`,
  `[a-z]{6,9}, (?<day>\\d\\d)-(?<month>[a-z]{3})-(?<year>\\d\\d) ${TIME} GMT`,
  `[a-z]{3} (?<month>[a-z]{3}) (?<day>[ \\d]\\d) ${TIME} (?<year>\\d{4})`,
].map((form) => new RegExp(`^${form}$`, 'i'));

/** Milliseconds since 1970, or NaN. */
export function parseHttpDate(text: string | undefined): number {
  const parts = text && FORMS.map((form) => form.exec(text)).find(Boolean)?.groups;
  if (!parts) return NaN;
  const month = MONTHS.indexOf(parts.month!.toLowerCase()) / 3;
  let year = Number(parts.year);
  if (year < 100) year += year + 2000 > new Date().getUTCFullYear() + 50 ? 1900 : 2000;
  const [hours, minutes, seconds] = parts.time!.split(':').map(Number);
  return Number.isInteger(month) ? Date.UTC(year, month, Number(parts.day), hours, minutes, seconds) : NaN;
}
