/** The field of an order that names one of two lines or media. */
import { z } from "zod";
import { type Fault, refusing } from "../checking.ts";
import { say } from "./messages.ts";

/** For an action that needs it. */
export const SIDE: z.ZodType<"a" | "b"> = refusing(z.enum(["a", "b"]), (fault) => say.needsSide(wordsOf(fault)));

/** For an action that takes none. */
export const NO_SIDE: z.ZodOptional<z.ZodNever> = refusing(z.never(), (fault) => say.takesNoSide(wordsOf(fault)))
  .optional();

function wordsOf({ name, given }: Fault): { name: string; action: string } {
  return { name, action: (given as { action: string }).action };
}
