import type { AlarmsApi } from "../../gateway/alarms/api.ts";
import { slices } from "../../gateway/base/turns.ts";
import type { EventSource } from "./event_streams.ts";
import { jsonArray } from "./streamed.ts";

/** The alarms that changed since a cursor: the next cursor, and the pieces of their `AlarmNews`. */
export function alarmNews(alarms: AlarmsApi, since: string): { cursor: string; pieces: AsyncGenerator<string> } {
  const { cursor } = alarms;
  const changed = alarms.changedSince(since);
  const ids = changed ?? alarms.ids();
  async function* pieces(): AsyncGenerator<string> {
    yield `{"cursor":"${cursor}","whole":${!changed},"changed":`;
    yield* jsonArray(slices(ids), (id) => alarms.get(id));
    yield "}";
  }
  return { cursor, pieces: pieces() };
}

/** Adds `alarms` to the events of a stream. It keeps a cursor and nothing else, so a stalled client costs nothing. */
export function withAlarms(source: EventSource, { alarms, since }: { alarms: AlarmsApi; since: string }): EventSource {
  return {
    hasNews: () => since !== alarms.cursor || source.hasNews(),
    isUrgent: () => since !== alarms.cursor,
    close: () => source.close(),
    async *take() {
      if (since === alarms.cursor) return yield* source.take();
      const news = alarmNews(alarms, since);
      since = news.cursor;
      yield '{"alarms":';
      yield* news.pieces;
      let first = true;
      for await (const piece of source.take()) {
        // The other source's object goes on where this one stands.
        yield first ? `,${piece.slice(1)}` : piece;
        first = false;
      }
    },
  };
}
