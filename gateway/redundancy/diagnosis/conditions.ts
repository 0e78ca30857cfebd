import type { Condition } from "../../alarms/api.ts";
import type { PairProblem } from "../pair/api.ts";
import type { Fault } from "./diagnose.ts";
import type { Layout } from "./layout.ts";
import { observationsOf, routeOf } from "./observations.ts";
import { sentenceOf } from "./words.ts";

const PROBLEMS_KO: Record<PairProblem["kind"], string> = {
  wrong_key: "이중화 키 불일치",
  same_name: "노드 이름 중복",
  other_site: "상대 노드의 사이트가 다름",
  clocks: "노드 간 시각 불일치",
  plugins: "노드 간 플러그인 불일치",
  witness: "위트니스 사용 불가",
  address: "이중화 주소 사용 불가",
};

/** An alarm for each fault: high where a node or a device is lost by it, and medium where only a spare is. */
export function faultConditions(
  faults: Fault[],
  { layout, isLost }: { layout: Layout; isLost(device: string): boolean },
): Condition[] {
  const node = layout.nodes[0]!;
  const costly = new Set(
    layout.lines.filter(({ device }) => isLost(device)).flatMap((line) => [
      ...routeOf(line, { node, layout }),
      `line.${node}.${line.device}.${line.side}`,
    ]),
  );
  return faults.map((fault) => ({
    source: fault.element,
    kind: "lost",
    priority: fault.element.startsWith("node.") || costly.has(fault.element) ? "high" : "medium",
    ...sentenceOf(fault),
  }));
}

/** By element: the alarm of each part that can be named, so that it can be set aside before work on that part. */
export function possibleConditions(layout: Layout): Map<string, Condition> {
  const routes = layout.nodes.flatMap((node) => observationsOf(undefined, { node, layout }));
  const elements = [...new Set(routes.flatMap(({ route }) => route))];
  const faults = elements.map((element): Fault => ({ element, alternatives: [], sign: "silent" }));
  return new Map(faultConditions(faults, { layout, isLost: () => false }).map((each) => [each.source, each]));
}

export function problemCondition({ kind, message }: PairProblem): Condition {
  return { source: "pair", kind, priority: "high", message, messageKo: `${PROBLEMS_KO[kind]}: ${message}` };
}
