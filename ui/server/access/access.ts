export { MIN_TOKEN_CHARS } from "../../../gateway/access/api.ts";
