import type { Path } from "../../../drivers/custom/protocol_file.ts";
import type { Branch, Tree } from "../../../gateway/site/protocol_file/shapes.ts";

/** Mappings that mean nothing when empty, and so go with their last key. */
const OPTIONAL = ["stations", "numbers", "codes", "commands", "errors"];

export function valueAt(tree: Tree | undefined, path: Path): Tree | undefined {
  return path.reduce<Tree | undefined>(
    (tree, step) => typeof tree === "object" ? (tree as Branch)[step] : undefined,
    tree,
  );
}

/** A copy with one value replaced or, with nothing, removed. */
export function withValue(tree: Tree | undefined, ...[path, value]: [Path, Tree | undefined]): Tree | undefined {
  const [step, ...rest] = path;
  if (step === undefined) return value;
  const child = withValue(valueAt(tree, [step]), rest, value);
  if (typeof step === "number") {
    const list = Array.isArray(tree) ? [...tree] : [];
    list.splice(step, 1, ...child === undefined ? [] : [child]);
    return list;
  }
  const branch: Branch = { ...typeof tree === "object" ? tree as Branch : {}, [step]: child };
  if (child === undefined || (OPTIONAL.includes(step) && Object.keys(child).length === 0)) delete branch[step];
  return branch;
}

/** `stem`, or `stem2` and so on, whichever is not taken. */
export function freeName(stem: string, taken: readonly string[]): string {
  for (let number = 1;; number++) {
    const name = number === 1 ? stem : `${stem}${number}`;
    if (!taken.includes(name)) return name;
  }
}
