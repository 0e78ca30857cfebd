import type { ReplicationApi } from "../../gateway/redundancy/replication/api.ts";

/**
 * In a pair, holds back the answer to an action until both nodes have what it stored, or `takeover` has passed. An
 * answer that is a JSON object says which in `replicated`, and any answer in the header `Twinline-Replicated`.
 */
export async function confirming(
  handle: () => Response | Promise<Response>,
  replication: Pick<ReplicationApi, "changes" | "confirmed">,
): Promise<Response> {
  const { changes } = replication;
  const answer = await handle();
  if (!answer.ok || replication.changes === changes) return answer;
  const replicated = await replication.confirmed();
  const headers = new Headers(answer.headers);
  headers.set("twinline-replicated", String(replicated));
  const init = { status: answer.status, headers };
  if (!headers.get("content-type")?.startsWith("application/json")) return new Response(answer.body, init);
  const body = await answer.json();
  return Response.json(body?.constructor === Object ? { ...body, replicated } : body, init);
}
