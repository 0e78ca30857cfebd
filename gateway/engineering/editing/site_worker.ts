import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import type { Stream } from "../../os/contract/output.ts";
import { replaceConsole } from "../../os/output.ts";
import type { SiteReport } from "../../site/site.ts";
import { EditError } from "./draft.ts";
import { JOBS, type Jobs } from "./jobs.ts";
import { packDevices } from "./site_pieces.ts";

const MAX_PRINTS = 1000;

/** The devices of an answer that holds a site travel in `pieces`, which the scan thread takes in one by one. */
export type SiteMessage = "ready" | { answer: unknown; pieces: string[] } | {
  error: Message;
  kind?: EditError["kind"];
};

/** What a plug-in prints as it is loaded. The scan thread's console knows how not to wait. */
export type Printed = { stream: Stream; text: string };

type JobOrder = { job: keyof Jobs; request: never };

/** Never rejects. */
export async function answerJob({ job, request }: JobOrder): Promise<SiteMessage> {
  try {
    const answer = await JOBS[job](request);
    return { answer, pieces: [...packDevices((answer as Partial<SiteReport>).site?.devices?.splice(0) ?? [])] };
  } catch (error) {
    return { error: messageOf(error), kind: error instanceof EditError ? error.kind : undefined };
  }
}

/** Does one job on a site's files, away from the scan thread. */
export function serve(): void {
  const post = (message: SiteMessage | Printed): void => self.postMessage(message);
  let prints = 0;
  replaceConsole((stream, text) => ++prints <= MAX_PRINTS && post({ stream, text }));
  // A plug-in's stray errors are met again, and logged, on the scan thread.
  for (const type of ["error", "unhandledrejection"]) self.addEventListener(type, (event) => event.preventDefault());
  self.onmessage = async ({ data }: MessageEvent<JobOrder>) => {
    const message = await answerJob(data);
    try {
      post(message);
    } catch (error) {
      post({ error: messageOf(error) });
    }
  };
  post("ready");
}
