/** Samples, a column to each part. The value of a text is its place in `texts`. */
export interface Columns {
  ids: Uint32Array<ArrayBuffer>;
  timesMs: Float64Array<ArrayBuffer>;
  values: Float64Array<ArrayBuffer>;
  qualities: Uint8Array<ArrayBuffer>;
  texts: string[];
}

/** Added to a quality: the sample takes the place of one that is stored with the same time. */
export const REPLACES = 4;
/** Added to a quality: the sample is late, and gives way to one that is stored with the same time. */
export const PAST = 8;

/** 40 seconds of 50,000 samples a second, in 44 MB. */
const MAX_QUEUED_SAMPLES = 2 ** 21;
export const MAX_QUEUED_CHARACTERS = 2 ** 24;
const USUAL_CAPACITY = 2 ** 15;

/** The samples that wait for the history worker. */
export class SampleQueue {
  #columns = columnsOf(USUAL_CAPACITY);
  #length = 0;
  #characters = 0;

  /** False if there is no room. */
  push(id: number, timeMs: number, value: number, quality: number): boolean {
    const at = this.#length;
    if (at === this.#columns.ids.length && !this.#grow()) return false;
    const columns = this.#columns;
    columns.ids[at] = id;
    columns.timesMs[at] = timeMs;
    columns.values[at] = value;
    columns.qualities[at] = quality;
    this.#length++;
    return true;
  }

  pushText(id: number, timeMs: number, text: string, quality: number): boolean {
    if (this.#characters + text.length > MAX_QUEUED_CHARACTERS) return false;
    if (!this.push(id, timeMs, this.#columns.texts.length, quality)) return false;
    this.#columns.texts.push(text);
    this.#characters += text.length;
    return true;
  }

  /** Empties the queue into arrays that can be transferred. */
  take(): Columns {
    const { ids, timesMs, values, qualities, texts } = this.#columns;
    const length = this.#length;
    if (ids.length > Math.max(USUAL_CAPACITY, length * 4)) this.#columns = columnsOf(USUAL_CAPACITY);
    this.#columns.texts = [];
    this.#length = this.#characters = 0;
    return {
      ids: ids.slice(0, length),
      timesMs: timesMs.slice(0, length),
      values: values.slice(0, length),
      qualities: qualities.slice(0, length),
      texts,
    };
  }

  #grow(): boolean {
    if (this.#length >= MAX_QUEUED_SAMPLES) return false;
    const old = this.#columns;
    this.#columns = { ...columnsOf(this.#length * 2), texts: old.texts };
    for (const column of ["ids", "timesMs", "values", "qualities"] as const) this.#columns[column].set(old[column]);
    return true;
  }
}

function columnsOf(capacity: number): Columns {
  return {
    ids: new Uint32Array(capacity),
    timesMs: new Float64Array(capacity),
    values: new Float64Array(capacity),
    qualities: new Uint8Array(capacity),
    texts: [],
  };
}
