/** As in `Mon 2026-03-02 10:45`. */
export function localTime(date: Date): string {
  const shifted = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  return `${date.toDateString().slice(0, 3)} ${shifted.toISOString().slice(0, 16).replace('T', ' ')}`;
}
