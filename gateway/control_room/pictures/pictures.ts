import { randomBytes } from "node:crypto";
import type { Merged } from "../../../data/replica.ts";
import type { Fact } from "../../../data/store.ts";
import { WorkQueue } from "../../base/work_queue.ts";
import type { Core, Feature } from "../../core/feature.ts";
import { type JournalKinds, touches } from "../../core/journal.ts";
import { renamed, type Renaming } from "../../core/tags/rename.ts";
import { inspectImage } from "./image.ts";
import { withNames } from "./item_names.ts";
import { checkOneStation, itemsAfter, type Plant, readItems, readName, readStations } from "./items.ts";
import { say } from "./messages.ts";
import { type Content, type Image, type Picture, PictureError } from "./picture.ts";
import { DRAWING_KIND, factsOf, PICTURE_KIND, pictureOf } from "./picture_entries.ts";
import { sealSvg } from "./svg.ts";

const MAX_PICTURES = 200;

/** Who changes a picture, and the revision that they saw. */
interface Editor {
  user: string;
  revision: string;
}

/** As it was given, unchecked. */
type Given = Partial<Record<"name" | "items" | "stations", unknown>>;

/** The plant pictures, each a state in the journal. A refused change throws a {@link PictureError}. */
export class Pictures implements Feature {
  readonly kinds: JournalKinds = { own: { [PICTURE_KIND]: { shown: "audit" }, [DRAWING_KIND]: { shown: "audit" } } };
  readonly #core: Pick<Core, "clock" | "journal"> & Plant;
  #pictures = new Map<string, Picture>();
  /** The ids of all that have ever been, and of those that are stored as drawings. */
  #used = { all: new Set<string>(), drawings: new Set<string>() };
  /** One change at a time, so that two cannot both be based on one revision. */
  readonly #queue = new WorkQueue();

  constructor(core: Pick<Core, "clock" | "journal"> & Plant) {
    this.#core = core;
  }

  restore(): Promise<void> {
    return this.#queue.run(async () => {
      const [plain, drawings] = await Promise.all(
        [PICTURE_KIND, DRAWING_KIND].map((kind) => this.#core.journal.state(kind)),
      );
      const byId = Map.groupBy([...plain!, ...drawings!], ({ key }) => key);
      this.#pictures = new Map(
        byId.values().flatMap((entries) => [pictureOf(entries) ?? []].flat()).map((it) => [it.id, it]),
      );
      this.#used = { all: new Set(byId.keys()), drawings: new Set(drawings!.map(({ key }) => key)) };
    });
  }

  /** Pictures name tags and devices, and hold nothing of them. */
  async merged(merged: Merged): Promise<void> {
    if (touches(merged, PICTURE_KIND) || touches(merged, DRAWING_KIND)) await this.restore();
  }

  /** Keeps renamed tags and devices in their places. */
  async rename({ renames, user }: Renaming): Promise<void> {
    await this.restore();
    await this.#queue.run(async () => {
      const follow = (name: string): string => renamed(name, renames);
      for (const picture of this.list()) {
        const { items, stations } = picture;
        const after = { items: items.map((item) => withNames(item, follow)), stations: stations?.map(follow) };
        if (JSON.stringify(after) !== JSON.stringify({ items, stations })) {
          await this.#put({ ...picture, ...after }, user);
        }
      }
    });
  }

  async close(): Promise<void> {
    await this.#queue.ended();
  }

  /** By name. */
  list(): Picture[] {
    return [...this.#pictures.values()].sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  }

  get(id: string): Picture {
    const picture = this.#pictures.get(id);
    if (!picture) throw new PictureError("not_found", say.noPicture({ id }));
    return picture;
  }

  /** The image as it was uploaded. */
  async upload({ hash }: Image): Promise<Uint8Array> {
    const content = await this.#core.journal.file(hash);
    if (!content) throw new PictureError("not_found", say.noImage);
    return content;
  }

  /** The image, in a form that is safe to hand to a browser. */
  async content(image: Image): Promise<Uint8Array> {
    const content = await this.upload(image);
    return image.type === "image/svg+xml" ? await sealSvg(content, image) : content;
  }

  /** It may come from another site, and name what this one lacks. It keeps a free `id`, so that links to it hold. */
  create(
    { id, name, items = [], stations = [], image, user }: Given & { id?: string; image?: Uint8Array; user: string },
  ): Promise<Picture> {
    return this.#queue.run(async () => {
      if (this.#pictures.size >= MAX_PICTURES) {
        throw new PictureError("invalid", say.tooMany({ limit: MAX_PICTURES }));
      }
      const content = { name: readName(name), items: readItems(items, {}), stations: readStations(stations, {}) };
      checkOneStation(content);
      const isFree = /^[0-9a-f]{12}$/.test(id ?? "") && !this.#used.all.has(id!);
      return this.#put({
        ...content,
        id: isFree ? id! : randomBytes(6).toString("hex"),
        image: image && await this.#keep(image),
      }, user);
    });
  }

  /** Changes what is given. An `image` of null takes the background away. */
  change(id: string, change: Editor & Given & { image?: Uint8Array | null; start?: boolean }): Promise<Picture> {
    return this.#queue.run(async () => {
      const [old, plant] = [this.#unchanged(id, change), this.#core];
      const next = { ...old };
      if (change.name !== undefined) next.name = readName(change.name);
      if (change.items !== undefined) next.items = readItems(change.items, { plant, kept: old.items });
      if (change.stations !== undefined) next.stations = readStations(change.stations, { plant, kept: old.stations });
      if (change.start !== undefined) next.start = change.start || undefined;
      next.items = itemsAfter(next, old);
      checkOneStation(next);
      if (change.image !== undefined) next.image = change.image ? await this.#keep(change.image) : undefined;
      const saved = await this.#put(next, change.user);
      const rivals = change.start ? this.list().filter((other) => other.start && other !== saved) : [];
      for (const other of rivals) await this.#put({ ...other, start: undefined }, change.user);
      return saved;
    });
  }

  delete(id: string, editor: Editor): Promise<void> {
    return this.#queue.run(async () => {
      const { name } = this.#unchanged(id, editor);
      const { journal, clock } = this.#core;
      const fact: Fact = {
        kind: PICTURE_KIND,
        key: id,
        user: editor.user,
        data: { name },
        state: "final",
        timeMs: clock.utc(),
      };
      // The drawing goes too, or its items and its image would be kept for ever.
      await journal.append([
        fact,
        ...this.#used.drawings.has(id) ? [{ ...fact, kind: DRAWING_KIND, user: undefined }] : [],
      ]);
      this.#pictures.delete(id);
    });
  }

  #unchanged(id: string, { revision }: Editor): Picture {
    const picture = this.get(id);
    if (picture.revision === revision) return picture;
    const { name, user, changed } = picture;
    throw new PictureError("conflict", say.changedMeanwhile({ user: String(user), name, time: changed }));
  }

  async #keep(content: Uint8Array): Promise<Image> {
    return { ...await inspectImage(content), hash: await this.#core.journal.putFile(content) };
  }

  async #put({ id, name, image, items, stations, start }: Content & { id: string }, user: string): Promise<Picture> {
    const { journal, clock } = this.#core;
    const facts = factsOf({ name, image, items, stations, start }, {
      key: id,
      user,
      wasDrawing: this.#used.drawings.has(id),
    });
    const picture = pictureOf(await journal.append(facts.map((fact) => ({ ...fact, timeMs: clock.utc() }))))!;
    this.#pictures.set(id, picture);
    this.#used.all.add(id);
    if (facts.at(-1)!.kind === DRAWING_KIND) this.#used.drawings.add(id);
    return picture;
  }
}
