/** Where the links between pictures lead, and whose alarms they carry. Pure. */
import type { Link } from "../../../gateway/control_room/pictures/picture.ts";
import type { PictureSources, PictureSummary } from "../../server/routes/pictures.ts";
import type { Subjects } from "../alarms/live.ts";

/** A picture, and its station. */
export type Place = Pick<Link, "picture" | "device">;

export class Links {
  readonly #stations: Map<string | undefined, string[] | undefined>;
  readonly #reach: PictureSources;
  readonly #here: Place;
  /** By picture: the fewest links that lead to it from here. */
  readonly #depths: Map<string | undefined, number>;
  readonly #found = new Map<string, Subjects>();

  constructor(here: Place, { list = [], reach = {} }: { list?: PictureSummary[]; reach?: PictureSources }) {
    this.#stations = new Map(list.map(({ id, stations }) => [id, stations]));
    [this.#here, this.#reach] = [here, reach];
    this.#depths = new Map([[here.picture, 0]]);
    for (const [id, depth] of this.#depths) {
      for (const { picture } of reach[id ?? ""]?.links ?? []) {
        this.#depths.set(picture, this.#depths.get(picture) ?? depth + 1);
      }
    }
  }

  /** A link that names no station keeps the one on show, if its picture serves that too. */
  target({ picture, device }: Place, from = this.#here): Place {
    return { picture, device: device ?? this.#stations.get(picture)?.find((name) => name === from.device) };
  }

  /** Those of one picture. With no `device`, those of all its stations. */
  own({ picture = "", device }: Place): Subjects {
    return { sources: this.#reach[picture]?.sources, devices: device ? [device] : this.#stations.get(picture) };
  }

  /** Those of a link's picture, and of all to which it is a shortest way. So a menu or a way back adds nothing. */
  behind(link: Place): Subjects {
    const keyOf = ({ picture, device }: Place): string => `${picture} ${device}`;
    const first = this.target(link);
    if (this.#found.has(keyOf(first))) return this.#found.get(keyOf(first))!;
    const places = new Map([[keyOf(first), first]]);
    for (const place of places.values()) {
      const depth = this.#depths.get(place.picture) || Infinity;
      for (const next of this.#reach[place.picture ?? ""]?.links ?? []) {
        const target = this.target(next, place);
        if (this.#depths.get(next.picture)! > depth) places.set(keyOf(target), target);
      }
    }
    const all = [...places.values()].map((place) => this.own(place));
    const [sources, devices] = (["sources", "devices"] as const)
      .map((key) => [...new Set(all.flatMap((one) => one[key] ?? []))]);
    this.#found.set(keyOf(first), { sources, devices });
    return { sources, devices };
  }
}
