import { MessageError } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";
import { say } from "../messages.ts";
import type {
  ChangesPage,
  ChangesQuery,
  Sample,
  SampleAnswer,
  SampleQuery,
  Summary,
  SummaryQuery,
  TagsQuery,
} from "../store.ts";
import { END_OF_TIME_MS, HOUR_MS, hourOf, hoursBefore, PERIOD_MS } from "./layout.ts";
import { endOf } from "./packing.ts";
import { Readings } from "./readings.ts";
import { addSummary, emptySummary } from "./summary.ts";
import { type Reading, type TagHour, TagHours } from "./tag_hours.ts";
import { Thinner } from "./thinning.ts";

const MAX_SAMPLES = 1_000_000;
const MAX_SUMMARIES = 1_000_000;
/** How many files back to look for the last sample of a tag that the range does not open with. */
const MAX_LOOK_BACK = 48;

/** Answers queries of history, reading one file at a time and letting other requests in between. */
export class HistoryQueries {
  readonly #folder: string;
  readonly #warn: (message: Message) => void;
  readonly #warned = new Set<string>();

  constructor(folder: string, warn: (message: Message) => void) {
    this.#folder = folder;
    this.#warn = (message) => {
      if (this.#warned.size > 1000) this.#warned.clear();
      if (!this.#warned.has(message.en)) warn(message);
      this.#warned.add(message.en);
    };
  }

  async samples({ tag, ...query }: SampleQuery & Reading): Promise<SampleAnswer> {
    return (await this.samplesOfTags({ ...query, tags: [tag] }))[0]!;
  }

  /** Opening a file costs more than reading a tag from it, so the tags go through the hours together. */
  async samplesOfTags({ tags, recording, runFromMs, giveWay, ...query }: TagsQuery & Reading): Promise<SampleAnswer[]> {
    using files = new TagHours(this.#folder, { recording, runFromMs, giveWay, warn: this.#warn });
    const answers: SampleAnswer[] = [];
    const unfinished = new Map(tags.map((tag, index) => [index, this.#answer(files, { ...query, tag })]));
    while (unfinished.size > 0) {
      for (const [index, hours] of unfinished) {
        const { done, value } = await hours.next();
        if (!done) continue;
        answers[index] = value;
        unfinished.delete(index);
      }
    }
    return answers;
  }

  changes(query: ChangesQuery): ChangesPage {
    using files = new TagHours(this.#folder, { recording: true, warn: this.#warn });
    return files.changes(query);
  }

  /** Pauses after each hour. */
  async *#answer(files: TagHours, query: SampleQuery): AsyncGenerator<void, SampleAnswer> {
    const { tag, points, limit = MAX_SAMPLES } = query;
    if (!(query.fromMs <= query.toMs)) {
      throw new Error(
        `the history of ${tag} needs two times, the earlier first, not ${query.fromMs} and ${query.toMs}`,
      );
    }
    if (!((points ?? limit) >= 1)) {
      throw new Error(`the history of ${tag} needs room for at least one sample, not ${points ?? limit}`);
    }
    const [fromMs, toMs] = [query.fromMs, query.toMs].map((ms) => Math.min(Math.max(ms, 0), END_OF_TIME_MS - 1)) as [
      number,
      number,
    ];
    const thinner = points && new Thinner({ fromMs, toMs, points: Math.min(Math.floor(points), MAX_SAMPLES) });
    const answer: SampleAnswer = { samples: [] };
    for await (
      const samples of this.#timeline(files, { tag, fromMs, toMs, stretchMs: thinner ? thinner.stretchMs : 0 })
    ) {
      for (const sample of samples) {
        if (sample.timeMs < fromMs) answer.before = sample;
        else if (sample.timeMs >= toMs) break;
        else if (thinner) thinner.add(sample);
        else if (answer.samples.length + 1 <= Math.min(limit, MAX_SAMPLES)) answer.samples.push(sample);
        else return { ...answer, nextMs: sample.timeMs };
      }
      yield;
    }
    return thinner ? { ...answer, samples: thinner.samples() } : answer;
  }

  /** A purged hour counts wholly in the period that it starts in. */
  async summaries({ tags, boundsMs, readings, recording, giveWay }: SummaryQuery & Reading): Promise<Summary[][]> {
    if (!boundsMs.every((ms, index) => ms % PERIOD_MS === 0 && ms > (boundsMs[index - 1] ?? -Infinity))) {
      throw new Error("the bounds of summaries must rise, and lie on multiples of five minutes");
    }
    if (tags.length * boundsMs.length > MAX_SUMMARIES) {
      throw new MessageError(say.tooManySummaries({ most: MAX_SUMMARIES }));
    }
    const totals = tags.map(() => boundsMs.slice(1).map(emptySummary));
    if (boundsMs.length < 2) return totals;
    using files = new TagHours(this.#folder, { recording, giveWay, warn: this.#warn });
    let firstPlace = 0;
    const meters = readings ? tags.map((tag) => new Readings(files, tag)) : undefined;
    // The hour before tells what the first period began with.
    for (
      const hourMs of files.list({
        fromMs: boundsMs[0]! - (readings ? HOUR_MS : 0),
        toMs: boundsMs.at(-1)!,
        withPurged: true,
      })
    ) {
      while (boundsMs[firstPlace + 1]! <= hourMs) firstPlace++;
      for (const [index, tag] of tags.entries()) {
        let place = firstPlace;
        for (const period of await files.periods(tag, hourMs)) {
          while (boundsMs[place + 1]! <= period.startMs) place++;
          const total = period.startMs >= boundsMs[0]! ? totals[index]![place] : undefined;
          if (total) addSummary(total, period);
          if (meters) await meters[index]!.add(period, total);
        }
      }
    }
    return totals;
  }

  /**
   * A tag's samples in time order, from the last before the range, in one piece for each hour. Opening values are left
   * out where they say nothing new, and a good value ends where no file carries it on. `stretchMs` is 0 unless the
   * answer is thinned.
   */
  async *#timeline(files: TagHours, { tag, fromMs, toMs, stretchMs }: {
    tag: string;
    fromMs: number;
    toMs: number;
    stretchMs: number;
  }): AsyncGenerator<Sample[]> {
    const withPurged = stretchMs > 0;
    let last: Sample | undefined;
    let knownUntilMs = 0;
    let isOpenEnded = false;
    const follow = (hourMs: number, { opening, samples, isLive }: TagHour): Sample[] => {
      const joins: Sample[] = [];
      const isCarried = opening ? hourMs === knownUntilMs : samples[0]?.timeMs === knownUntilMs;
      if (last?.quality === "good" && !isCarried) joins.push(last = endOf(last, knownUntilMs));
      if (opening && (!last || opening.timeMs > last.timeMs)) joins.push(last = opening);
      else if (opening?.quality === "good" && last?.quality !== "good" && samples[0]?.timeMs !== hourMs) {
        joins.push(last = { ...opening, timeMs: hourMs });
      }
      last = samples.at(-1) ?? last;
      knownUntilMs = hourMs + HOUR_MS;
      isOpenEnded = isLive;
      return joins.length > 0 ? [...joins, ...samples] : samples;
    };
    let isFirst = true;
    const hours = files.list({ fromMs: hourOf(fromMs), toMs: Math.max(toMs, fromMs + 1), withPurged });
    if (hours[0] !== hourOf(fromMs)) hours.unshift(hourOf(fromMs));
    for (const hourMs of hours) {
      const isInside = hourMs >= fromMs && hourMs + HOUR_MS <= toMs;
      const found = await files.read(tag, {
        hourMs,
        fromMs,
        toMs,
        withPurged,
        outline: isInside && stretchMs >= PERIOD_MS,
      });
      let lead: Sample[] = [];
      if (isFirst && !found?.opening && !(found?.samples[0] && found.samples[0].timeMs < fromMs)) {
        for (const earlierMs of hoursBefore(this.#folder, hourMs).take(MAX_LOOK_BACK)) {
          const earlier = await files.read(tag, { hourMs: earlierMs, fromMs: hourMs, toMs, withPurged, outline: true });
          if (!earlier) continue;
          lead = follow(earlierMs, earlier);
          break;
        }
      }
      isFirst = false;
      yield found ? lead.concat(follow(hourMs, found)) : lead;
    }
    // The hour after the last one is not a gap while it has yet to come.
    if (last?.quality === "good" && !isOpenEnded && knownUntilMs < toMs) yield [endOf(last, knownUntilMs)];
  }
}
