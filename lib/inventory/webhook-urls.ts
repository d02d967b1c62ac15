import { MASK } from "@/lib/contracts/mask";
import { fieldProblem } from "@/lib/contracts/problem";
import { maskUrl, unmaskUrl } from "./secret-masks";

/** Slack, Mattermost and Discord put a webhook's secret in its path. */
const PATH_SECRET = /(?<=^https?:\/\/[^/]+(?:\/[^?#]*)?\/)[\w-]{20,}(?=[/?#]|$)/g;

export function maskWebhookUrl(url: string): string {
  return maskUrl(url).replace(PATH_SECRET, MASK);
}

export function unmaskWebhookUrl(url: string, saved: string | undefined, field: string): string {
  if (saved && url === maskWebhookUrl(saved)) return saved;
  if (new URL(url).pathname.includes(MASK)) throw fieldProblem(field, `Replace ${MASK} with the real value.`);
  return unmaskUrl(url, saved, field);
}
