/** The parameters `from` and `to`. Each pair is in the order in which it is checked. */
import type { z } from "zod";
import { time } from "../parameters.ts";
import { dependent, type Parameter } from "../query.ts";
import { fail } from "../refusal.ts";
import { say } from "./messages.ts";

const DEFAULT_SPAN_MS = 3_600_000;

export const FROM: z.ZodType<number | undefined> = time().optional().describe("The start of the range");
export const TO: z.ZodType<number | undefined> = time().optional().describe("The end of the range");

/** The hour until now, unless they say otherwise. */
export const RECENT_RANGE: Record<"to" | "from", Parameter<number>> = {
  to: dependent(
    TO.describe("The end of the range, which is not part of it; now by default"),
    (own, { services }) => own() ?? services.gateway.clock.utc() + 1,
  ),
  from: dependent(FROM.describe("The start of the range; an hour before its end by default"), (own, { earlier }) => {
    const toMs = earlier.to as number;
    const fromMs = own() ?? toMs - DEFAULT_SPAN_MS;
    return fromMs > toMs ? fail(400, say.reversedRange) : fromMs;
  }),
};

/** All of time, unless they say otherwise. */
export const OPEN_RANGE: { from: typeof FROM; to: Parameter<number | undefined> } = {
  from: FROM,
  to: dependent(TO, (own, { earlier }) => {
    const toMs = own();
    return (earlier.from as number) > toMs! ? fail(400, say.reversedRange) : toMs;
  }),
};
