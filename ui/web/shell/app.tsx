import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { SessionView } from "../../server/shapes.ts";
import { SetupPage, SignInPage } from "../account/door_pages.tsx";
import { call, session } from "../core/api.ts";
import { arrive } from "../pair/follow.ts";
import { Notice } from "../parts/marks.tsx";
import { Shell } from "./shell.tsx";

const RETRY_MS = 2000;

/** Set-up, sign-in or the pages, by what the gateway says of this browser. */
export function App(): VNode {
  const [error, setError] = useState<string>();
  useEffect(() => {
    const ask = async (): Promise<void> => {
      const answer = await call<SessionView>("/api/session");
      session.value = answer.data;
      setError(answer.error);
      if (!answer.data) setTimeout(ask, RETRY_MS);
    };
    void arrive().then(ask);
  }, []);
  if (!session.value) return <Notice level="fault">{error}</Notice>;
  if (session.value.user) return <Shell />;
  return session.value.setup ? <SetupPage /> : <SignInPage />;
}
