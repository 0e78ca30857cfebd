import type { Gateway } from "./gateway.ts";

/** What the web server may ask of a running gateway. A site changes only through its `editor`. */
export type GatewayApi = Omit<Gateway, "apply" | "rename" | "close" | "refusedSite">;
