/** The site file's `relays`, and the boards that `relay-board` devices are without it. */

import { kindOf } from "../../../drivers/data_types.ts";
import { RELAYS } from "../../../drivers/relay_board/frames.ts";
import { keepMs } from "../../../drivers/relay_board/master_list.ts";
import type { Message } from "../../../messages/message.ts";
import { didYouMean, nearestWord } from "../../base/suggest.ts";
import { renamedExpression } from "../../core/expressions/expression.ts";
import { defineSection, type ReadDevice, type SectionContext } from "../../core/section.ts";
import type { TagInfo } from "../../core/tags/tag.ts";
import {
  badValue,
  deferred,
  duration,
  entriesOf,
  type Field,
  integer,
  mapping,
  named,
  quoted,
  readKeys,
  readText,
  type Values,
} from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import { checkName, nameProblem } from "../../formats/config/names.ts";
import {
  type Binding,
  type BoardConfig,
  DEFAULT_SETTINGS,
  MAX_RELAYS,
  type RelayConfig,
  relayId,
  type RelaysConfig,
  type RelaysSite,
  SIGNALS,
} from "./config.ts";
import { IDENTIFIER } from "./entry.ts";
import { say } from "./messages.ts";

const tagField = (description: Message): Field<Item> =>
  deferred({ schema: { description, type: "string" }, namesTags: (text, renames) => renamedExpression(text, renames) });

const TAG_FIELDS = {
  drive: tagField(say.driveHelp),
  coil: tagField(say.coilHelp),
  contact: tagField(say.contactHelp),
  fuse: tagField(say.fuseHelp),
  replaced: tagField(say.replacedHelp),
  count: tagField(say.countHelp),
};

const BOARD_FIELDS = {
  cabinet: { ...IDENTIFIER, schema: { description: say.cabinetHelp, type: "string" } },
  size: integer(say.sizeHelp, {
    min: 1,
    max: MAX_RELAYS,
  }),
  ...TAG_FIELDS,
  relays: named(say.singlesHelp, mapping(say.relayHelp, TAG_FIELDS)),
};

const RELAYS_FIELDS = {
  fault_after: duration(say.faultAfterHelp, { minMs: 0, maxMs: 60_000 }),
  warn_at: integer(say.warnAtHelp, { min: 1, max: 100 }),
  warn_before: duration(say.warnBeforeHelp, { minMs: 0, maxMs: 5 * 365 * 86_400_000 }),
  boards: named(
    say.boardsHelp,
    mapping(say.boardHelp, BOARD_FIELDS),
    { mayBeEmpty: true },
  ),
};

/** The key `relays`. */
export const RELAYS_SECTION = defineSection({
  fields: { relays: mapping(say.relaysHelp, RELAYS_FIELDS) },
  read: ({ relays }, { polled }): RelaysSite => ({ relays: readRelays(relays, polled) }),
});

interface Context {
  /** Every tag that a relay may be bound to. */
  tags: ReadonlyMap<string, TagInfo>;
  /** Devices that had a mistake of their own, so that their tags are unknown. */
  unread: ReadonlySet<string>;
}

/** Nothing for a site with no relays and no settings for them. */
function readRelays(
  values: Values<typeof RELAYS_FIELDS> | undefined,
  { read: devices, items: all }: SectionContext["polled"],
): RelaysConfig | undefined {
  const native = devices.filter(({ device }) => device.driver === "relay-board" && !device.fault).map(nativeBoard);
  if (!values && native.length === 0) return undefined;
  const items = entriesOf(values?.boards);
  const context = {
    tags: new Map(items.length > 0 ? devices.flatMap(({ device }) => device.tags.map((tag) => [tag.name, tag])) : []),
    unread: new Set(all.filter((item) => !devices.some((read) => read.item === item)).map(({ key }) => key)),
  };
  for (const item of items) {
    if (native.some(({ name }) => name === item.key)) {
      item.failKey(say.alreadyBoard({ name: item.key }));
    }
  }
  return {
    faultAfterMs: values?.fault_after ?? DEFAULT_SETTINGS.faultAfterMs,
    warnAt: values?.warn_at === undefined ? DEFAULT_SETTINGS.warnAt : values.warn_at / 100,
    warnBeforeMs: values?.warn_before ?? DEFAULT_SETTINGS.warnBeforeMs,
    boards: [...native, ...items.map((item) => boundBoard(item, context))],
  };
}

function nativeBoard({ item, device: { name, options, line } }: ReadDevice): BoardConfig {
  const cabinet = (options.cabinet as string | undefined)?.normalize();
  const problem = cabinet === undefined ? undefined : nameProblem(cabinet);
  if (problem) item.get("options")!.failAt("cabinet", badValue("cabinet", cabinet!, problem));
  const lagMs = options.via === undefined ? undefined : keepMs(line.charMs);
  const relays = Array.from({ length: RELAYS }, (_, index): RelayConfig => {
    const id = relayId(name, index + 1);
    const signals = Object.fromEntries(SIGNALS.map((signal) => [signal, { tag: `${id}.${signal}` }]));
    return { id, number: index + 1, signals, count: `${id}.count`, lagMs };
  });
  return { name, cabinet, native: true, relays };
}

function boundBoard(item: Item, context: Context): BoardConfig {
  checkName(item);
  const { cabinet, size = 0, relays: singles, ...series } = readKeys(item, BOARD_FIELDS);
  const relays = new Map<number, RelayConfig>();
  const bind = (number: number, { cell, suffix = "" }: { cell: Item; suffix?: string }): boolean => {
    const relay = relays.getOrInsert(number, { id: relayId(item.key, number), number, signals: {} });
    const binding = readBinding(cell, { ...context, suffix });
    if (cell.key === "count") relay.count = binding?.tag;
    else if (binding) Object.assign(relay.signals, { [cell.key]: binding });
    return binding !== undefined;
  };
  const hasSeries = Object.keys(series).length > 0;
  if (hasSeries && !item.get("size")) item.failKey(say.noSize);
  if (!hasSeries && (size > 0 || entriesOf(singles).length === 0)) {
    item.failKey(say.boardUnbound);
  }
  for (const cell of Object.values(series)) {
    // One mistake in a series is reported once.
    for (let index = 0; index < size; index++) if (!bind(index + 1, { cell, suffix: `.${index}` })) break;
  }
  for (const single of entriesOf(singles)) {
    const number = /^[1-9]\d*$/.test(single.key) ? Number(single.key) : Infinity;
    const cells = Object.values(readKeys(single, TAG_FIELDS));
    if (number > MAX_RELAYS) single.failKey(say.notRelayNumber({ number: quoted(single.key), max: MAX_RELAYS }));
    else if (!single.content) single.failKey(say.relayUnbound({ number }));
    else for (const cell of cells) bind(number, { cell });
  }
  return { name: item.key, cabinet, native: false, relays: [...relays.values()].sort((a, b) => a.number - b.number) };
}

function readBinding(item: Item, { tags, unread, suffix }: Context & { suffix: string }): Binding | undefined {
  const written = readText(item)?.normalize();
  if (written === undefined) return undefined;
  const inverted = /^not\s/i.test(written);
  const tag = (inverted ? written.slice(3).trim() : written) + suffix;
  const info = tags.get(tag);
  const wanted = item.key === "count" ? "number" : "bool";
  if (!info) {
    if (unread.has(tag.split(".")[0]!)) return undefined;
    const nearest = suffix ? undefined : nearestWord(tag, [...tags.keys()]);
    const advice = suffix ? say.nameSeries : say.writeFullName;
    return item.fail(say.unknownTag({ tag: quoted(tag), advice: nearest ? didYouMean(nearest) : advice }));
  }
  if (kindOf(info.type) !== wanted) {
    return item.fail((wanted === "bool" ? say.needsBit : say.needsNumber)({ key: item.key, tag, type: info.type }));
  }
  if (inverted && wanted === "number") return item.fail(say.invertedCount);
  return inverted ? { tag, inverted } : { tag };
}
