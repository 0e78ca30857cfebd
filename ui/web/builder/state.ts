/** The protocol that is being built. It outlives the page, so that a look at the tags or the traffic loses nothing. */

import { batch, signal } from "@preact/signals";
import type { Path } from "../../../drivers/custom/protocol_file.ts";
import type {
  Branch,
  Catalogue,
  Preview,
  PreviewRequest,
  Sample,
  ScanList,
  Tree,
} from "../../../gateway/site/protocol_file/shapes.ts";
import { call } from "../core/api.ts";
import { language } from "../core/language.ts";
import { said } from "../core/said.ts";
import { valueAt, withValue } from "./tree.ts";

const TYPING_MS = 120;

export type Step = "ports" | "frames" | "trial" | "scan" | "file";

export const catalogue = signal<Catalogue | undefined>(undefined);
/** `name` is the file or shipped protocol that was opened, and `text` what it held. */
export const opened = signal<{ name?: string; text: string } | undefined>(undefined);
export const text = signal("");
/** Nothing while the text is being typed, or is not YAML. */
export const tree = signal<Branch | undefined>(undefined);
export const shown = signal<Preview | undefined>(undefined);
export const failure = signal<string | undefined>(undefined);
export const step = signal<Step>("ports");
export const exchange = signal<Path>(["read", 0]);
export const sample = signal<Record<keyof Sample, string>>({ station: "1", address: "", count: "1" });
/** By the exchange's path. */
export const pasted = signal<Record<string, PreviewRequest["pasted"]>>({});
/** Pasted once, they serve to find the check of every frame. */
export const manualFrames = signal("");
export const trialLine = signal("");
export const scanLists = signal<ScanList[]>([]);
export const unsaved = signal(false);

let timer: ReturnType<typeof setTimeout> | undefined;
let latest = 0;

addEventListener("beforeunload", (event) => unsaved.value && event.preventDefault());

export async function loadCatalogue(): Promise<void> {
  const { data, error } = await call<Catalogue>("/api/builder");
  failure.value = error;
  if (data) catalogue.value = data;
}

export function open(source: { name?: string; text: string } | undefined): void {
  batch(() => {
    opened.value = source;
    text.value = source?.text ?? "";
    tree.value = shown.value = undefined;
    step.value = source?.name ? "frames" : "ports";
    exchange.value = ["read", 0];
    sample.value = { ...sample.value, address: "" };
    pasted.value = {};
    manualFrames.value = "";
    scanLists.value = catalogue.value!.devices.filter(({ protocol }) => protocol === source?.name);
    unsaved.value = false;
  });
  if (source) void refresh();
}

export function sampleNow(): Sample {
  const { station, address, count } = sample.value;
  const whole = (text: string): number | undefined => /^\d{1,10}$/.test(text.trim()) ? Number(text) : undefined;
  return { station: whole(station), address: address.trim() || undefined, count: whole(count) || undefined };
}

/** Has the gateway write the form into the text, and say what follows from it. Gives whether `text` is now current. */
export async function refresh(): Promise<boolean> {
  clearTimeout(timer);
  const turn = ++latest;
  const body: PreviewRequest = {
    text: text.value,
    tree: tree.value,
    sample: sampleNow(),
    exchange: exchange.value,
    pasted: pasted.value[exchange.value.join()],
  };
  const { data, error } = await call<Preview>("/api/builder/preview", { method: "POST", body });
  if (turn !== latest) return false;
  batch(() => {
    failure.value = error;
    if (!data) return;
    shown.value = data;
    text.value = data.text;
    tree.value ??= data.tree;
  });
  return data !== undefined;
}

export function refreshSoon(): void {
  latest++;
  clearTimeout(timer);
  timer = setTimeout(refresh, TYPING_MS);
}

export function get(path: Path): Tree | undefined {
  return valueAt(tree.value, path);
}

export function textAt(path: Path): string {
  const value = get(path);
  return typeof value === "string" ? value : "";
}

/** A description or a meaning from a shipped protocol, in the language in use. Other words stay as they are. */
export function shippedWords(words: string): string {
  const korean = language.value === "ko" ? catalogue.value?.shippedKo : undefined;
  return korean && Object.hasOwn(korean, words) ? korean[words]! : words;
}

/** What a box shows for such words. The file keeps its own until somebody types there. */
export function shownWords(words: string): string {
  return Object.hasOwn(catalogue.value?.shipped ?? {}, textAt(["protocol"])) ? shippedWords(words) : words;
}

export function branchAt(path: Path): Branch {
  const value = get(path);
  return typeof value === "object" && !Array.isArray(value) ? value : {};
}

/** One value stands for a list of one. */
export function listAt(path: Path): Tree[] {
  return [get(path) || []].flat();
}

/** Changes one value of the protocol; nothing, or an empty text, removes it. */
export function set(path: Path, value: Tree | undefined): void {
  tree.value = withValue(tree.value, path, value === "" ? undefined : value) as Branch;
  unsaved.value = true;
  refreshSoon();
}

export function setText(typed: string): void {
  text.value = typed;
  tree.value = undefined;
  unsaved.value = true;
  refreshSoon();
}

export function showExchange(path: Path): void {
  exchange.value = path;
  void refresh();
}

/** Renames a key, in its place. An empty name, or one that is taken, changes nothing. */
export function rename(path: Path, name: string): boolean {
  const [parent, old] = [path.slice(0, -1), path.at(-1)];
  const branch = branchAt(parent);
  if (!name || name in branch) return false;
  set(parent, Object.fromEntries(Object.entries(branch).map(([key, value]) => [key === old ? name : key, value])));
  return true;
}

/** The mistakes at a path, or anywhere under it. */
export function problemsAt(path: Path, { under }: { under: boolean }): string[] {
  return (shown.value?.problems ?? [])
    .filter((problem) =>
      (under || problem.path.length === path.length) && path.every((step, at) => problem.path[at] === step)
    )
    .map((problem) => said(problem, "message"));
}
