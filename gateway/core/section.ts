import type { Fields, Values } from "../formats/config/fields.ts";
import type { Item } from "../formats/config/item.ts";
import type { SiteFolder } from "../formats/config/site_folder.ts";
import type { DeviceConfig } from "./devices/config.ts";
import type { CoreSite } from "./site.ts";
import { fits } from "./tags/name_pattern.ts";
import type { TagInfo } from "./tags/tag.ts";

/** A device, and where the site file gives it. */
export interface ReadDevice {
  item: Item;
  device: DeviceConfig;
}

/** What a section is told, once the polled devices are read. */
export interface SectionContext<Site = CoreSite> {
  root: Item;
  folder: SiteFolder;
  /** With the parts of the sections before this one. */
  site: Site;
  /** The entries of `devices` that are polled, and those of them that could be read. */
  polled: { items: Item[]; read: ReadDevice[] };
  /** The entries of `devices` whose driver is a section's. Their tags are known only once the gateway runs. */
  unpolled: Item[];
  /** Those of the polled devices, and of the sections before this one. */
  tags(): TagInfo[];
}

/** A driver whose devices the gateway does not poll. */
export interface SectionDriver {
  name: string;
  /** The keys that its devices take. */
  fields: Fields;
  options: Fields;
  /** It is newer than plug-ins, so one that has its name takes its place. */
  yieldsToPlugin?: true;
  /** For the forms: the values that some of its options may have in this site file. */
  choices?(root: Item): Record<string, string[]>;
}

/** A feature's keys at the top of the site file, and the `Part` of the checked site that it makes of them. */
export interface Section<F extends Fields = Fields, Part = object, Site = CoreSite> {
  fields: F;
  /** A driver whose entries of `devices` this section reads. */
  driver?: SectionDriver;
  /** Called for every site. It reports mistakes on their items. */
  read(values: Values<F>, context: SectionContext<Site>): Part;
  /** The tags that its part declares. */
  tags?(part: NoInfer<Part>): TagInfo[];
}

/** Whether a pattern can fit a tag of the site: a known one, or one that comes only once the gateway runs. */
export function mayFit(pattern: string, { known, unpolled }: { known: TagInfo[]; unpolled: Item[] }): boolean {
  return /^(\*|system\.)/.test(pattern) || unpolled.some(({ key }) => fits(key, pattern.split(".")[0]!)) ||
    known.some(({ name }) => fits(name, pattern));
}

/** Gives a section the types of its own fields and part. */
export function defineSection<F extends Fields, Part, Site = CoreSite>(
  section: Section<F, Part, Site>,
): Section<F, Part, Site> {
  return section;
}
