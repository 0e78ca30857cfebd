/** Long answers share the scan thread, so they are made a slice at a time. */
import { letScansRun } from "../../gateway/base/slices.ts";

const SLICE_ITEMS = 500;
const WORK_MS = 4;

/** The items in slices, with a pause after every few milliseconds. `setImmediate` would leave the sockets unread. */
export async function* slices<T>(items: readonly T[]): AsyncGenerator<T[]> {
  let restedMs = performance.now();
  for (let start = 0; start < items.length; start += SLICE_ITEMS) {
    if (performance.now() - restedMs > WORK_MS) {
      await letScansRun();
      restedMs = performance.now();
    }
    yield items.slice(start, start + SLICE_ITEMS);
  }
}

/** The pieces of one JSON array. An item for which `view` gives nothing is left out. */
export async function* jsonArray<T>(
  source: AsyncIterable<T[]>,
  view: (item: T) => object | undefined,
): AsyncGenerator<string> {
  let lead = "[";
  for await (const slice of source) {
    const views = slice.map(view).filter((item) => item !== undefined);
    if (views.length === 0) continue;
    yield lead + JSON.stringify(views).slice(1, -1);
    lead = ",";
  }
  yield lead === "[" ? "[]" : "]";
}

/** A response whose pieces are made only as fast as the client takes them. */
export function streamed(pieces: AsyncGenerator<string>, headers: Record<string, string> = {}): Response {
  const encoder = new TextEncoder();
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const { done, value } = await pieces.next();
      if (done) controller.close();
      else controller.enqueue(encoder.encode(value));
    },
    cancel: () => void pieces.return(undefined).catch(() => {}),
  }, { highWaterMark: 0 });
  return new Response(body, { headers: { "content-type": "application/json", ...headers } });
}
