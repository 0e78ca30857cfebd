/** The stretch of dates that a saved report covers. */

/** The most days that each has. A week starts on Monday. */
export const COVERED_DAYS = { day: 1, week: 7, month: 31, year: 366 } as const;
export type Covers = keyof typeof COVERED_DAYS;

/** Both included. */
export type Dates = { from: Temporal.PlainDate; to: Temporal.PlainDate };

export function spanAround(date: Temporal.PlainDate, covers: Covers): Dates {
  const day = { day: 1, week: date.dayOfWeek, month: date.day, year: date.dayOfYear }[covers];
  const from = date.subtract({ days: day - 1 });
  return { from, to: from.add({ [`${covers}s`]: 1 }).subtract({ days: 1 }) };
}

export function spanBefore({ from }: Dates, covers: Covers): Dates {
  return spanAround(from.subtract({ days: 1 }), covers);
}
