/** The pages' static files, by URL path. */
export type Assets = Record<string, { type: string; text: string }>;
