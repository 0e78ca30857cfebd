/** Long answers share the scan thread, so they are made and sent a piece at a time. */
import { slices } from "../../gateway/base/turns.ts";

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

/** A list of any length as JSON. */
export function streamedList(items: readonly object[]): Response {
  return streamed(jsonArray(slices(items, { size: 200 }), (item) => item));
}
