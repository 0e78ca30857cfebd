import { randomBytes } from "node:crypto";
import type { Merged } from "../../../data/replica.ts";
import type { JournalEntry } from "../../../data/store.ts";
import { WorkQueue } from "../../base/work_queue.ts";
import type { Core, Feature } from "../../core/feature.ts";
import { type JournalKinds, touches } from "../../core/journal.ts";
import { renamed, type Renaming } from "../../core/tags/rename.ts";
import { inspectImage } from "./image.ts";
import { type Plant, readItems, readName } from "./items.ts";
import { say } from "./messages.ts";
import { type Content, type Image, type Picture, PictureError } from "./picture.ts";
import { sealSvg } from "./svg.ts";

const KIND = "picture";
const MAX_PICTURES = 200;

/** Who changes a picture, and the revision that they saw. */
interface Editor {
  user: string;
  revision: string;
}

/** The plant pictures, each a state in the journal. A refused change throws a {@link PictureError}. */
export class Pictures implements Feature {
  readonly kinds: JournalKinds = { own: { [KIND]: { shown: "audit" } } };
  readonly #core: Pick<Core, "clock" | "journal"> & Plant;
  #pictures = new Map<string, Picture>();
  /** One change at a time, so that two cannot both be based on one revision. */
  readonly #queue = new WorkQueue();

  constructor(core: Pick<Core, "clock" | "journal"> & Plant) {
    this.#core = core;
  }

  restore(): Promise<void> {
    return this.#queue.run(async () => {
      const entries = (await this.#core.journal.state(KIND)).filter((entry) => entry.state === "set" && isWhole(entry));
      this.#pictures = new Map(entries.map((entry) => [entry.key, pictureOf(entry)]));
    });
  }

  /** Pictures name tags and devices, and hold nothing of them. */
  async merged(merged: Merged): Promise<void> {
    if (touches(merged, KIND)) await this.restore();
  }

  /** Keeps renamed tags and devices in their places. */
  async rename({ renames, user }: Renaming): Promise<void> {
    await this.restore();
    await this.#queue.run(async () => {
      for (const { id, name, image, items: before } of this.list()) {
        const items = before.map((item) => ({
          ...item,
          ...item.tag && { tag: renamed(item.tag, renames) },
          ..."device" in item && { device: renamed(item.device, renames) },
        }));
        if (JSON.stringify(items) !== JSON.stringify(before)) {
          await this.#put(id, { content: { name, image, items }, user });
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

  /** The image, in a form that is safe to hand to a browser. */
  async content(image: Image): Promise<Uint8Array> {
    const content = await this.#core.journal.file(image.hash);
    if (!content) throw new PictureError("not_found", say.noImage);
    return image.type === "image/svg+xml" ? await sealSvg(content, image) : content;
  }

  create({ name, image, user }: { name: unknown; image: Uint8Array; user: string }): Promise<Picture> {
    return this.#queue.run(async () => {
      if (this.#pictures.size >= MAX_PICTURES) {
        throw new PictureError("invalid", say.tooMany({ limit: MAX_PICTURES }));
      }
      const content = { name: readName(name), image: await this.#keep(image), items: [] };
      return this.#put(randomBytes(6).toString("hex"), { content, user });
    });
  }

  /** Changes whichever of the name, the items and the image are given. */
  change(id: string, change: Editor & { name?: unknown; items?: unknown; image?: Uint8Array }): Promise<Picture> {
    return this.#queue.run(async () => {
      const { name, items, image } = this.#unchanged(id, change);
      const content = {
        name: change.name === undefined ? name : readName(change.name),
        items: change.items === undefined ? items : readItems(change.items, { plant: this.#core, kept: items }),
        image: change.image ? await this.#keep(change.image) : image,
      };
      return this.#put(id, { content, user: change.user });
    });
  }

  delete(id: string, editor: Editor): Promise<void> {
    return this.#queue.run(async () => {
      const { name } = this.#unchanged(id, editor);
      const { journal, clock } = this.#core;
      await journal.append([{
        kind: KIND,
        key: id,
        user: editor.user,
        data: { name },
        state: "final",
        timeMs: clock.utc(),
      }]);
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

  async #put(id: string, { content, user }: { content: Content; user: string }): Promise<Picture> {
    const { journal, clock } = this.#core;
    const [entry] = await journal.append([{
      kind: KIND,
      key: id,
      user,
      data: content,
      state: "set",
      timeMs: clock.utc(),
    }]);
    const picture = pictureOf(entry!);
    this.#pictures.set(id, picture);
    return picture;
  }
}

/** A damaged entry may be valid JSON of another shape. */
function isWhole({ data }: JournalEntry): boolean {
  const { name, image, items } = Object(data) as Partial<Content>;
  return typeof name === "string" && typeof image?.hash === "string" && Array.isArray(items);
}

function pictureOf({ key, data, logical, run, timeMs, user }: JournalEntry): Picture {
  return { ...data as Content, id: key, revision: `${logical}-${run}`, changed: new Date(timeMs).toISOString(), user };
}
