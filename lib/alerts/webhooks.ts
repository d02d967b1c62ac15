import { setTimeout as sleep } from "node:timers/promises";
import PQueue from "p-queue";
import type { Logger } from "pino";
import { Webhook } from "standardwebhooks";
import { LIMITS } from "@/lib/contracts/limits";
import { messageOf } from "@/lib/contracts/problem";
import type { WebhookName, WebhookSettings } from "@/lib/contracts/settings";
import type { Inventory } from "@/lib/inventory/inventory";
import type { Outbound } from "@/lib/network/guarded-fetch";
import type { Origins } from "@/lib/network/origins";
import type { JsonObject } from "@/lib/protocol/json";
import { newSortedId } from "@/lib/store/tokens";

export interface WebhookEvent {
  type: string;
  /** A sentence for a chat room. */
  text: string;
  /** The console's page about it. */
  path?: string;
  data: JsonObject;
}

interface Parts {
  inventory: Inventory;
  outbound: Outbound;
  origins: Origins;
  logger: Logger;
}

interface Message {
  id: string;
  body: string;
}

const RETRY_AFTER_MS = [1000, 5000, 25_000];
const TEST_TYPES = { approvals: "approval.test", alerts: "server.test" };

/** Slack reads `<!channel>` and `<url|label>` in text, and Mattermost `@all`. Names and errors come from others. */
function escapeForChat(text: string): string {
  const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  return escaped.replace(/(?<!\w)@(?=\w)/g, "@\u200B");
}

function signatureOf(secret: string, { id, body }: Message, now: Date): string {
  const signer = secret.startsWith("whsec_")
    ? new Webhook(secret)
    : new Webhook(Buffer.from(secret), { format: "raw" });
  return signer.sign(id, now, body);
}

/** Sends events as Standard Webhooks describes, each with the `text` that Slack shows. Nothing waits for a delivery. */
export class Webhooks {
  /** Apart, so that a receiver which is down does not delay the other. */
  readonly #queues = { approvals: new PQueue({ concurrency: 8 }), alerts: new PQueue({ concurrency: 1 }) };

  constructor(private readonly parts: Parts) {}

  send(name: WebhookName, event: WebhookEvent): void {
    const [{ inventory, logger }, queue] = [this.parts, this.#queues[name]];
    if (!inventory.snapshot.policy[name].webhook) return;
    if (queue.size >= LIMITS.queuedWebhooks) return logger.warn({ webhook: name }, "A webhook is too far behind");
    const message = this.#messageOf(event);
    void queue.add(() => this.#deliver(name, message));
  }

  /** Gives the reason if it fails. */
  test(name: WebhookName, settings: WebhookSettings): Promise<string | undefined> {
    const text = "This is a test from MCP Fleet.";
    return this.#post(settings, this.#messageOf({ type: TEST_TYPES[name], text, data: {} }));
  }

  #messageOf({ type, text, path, data }: WebhookEvent): Message {
    const url = path && this.parts.origins.publicUrl + path;
    const shown = url ? `${escapeForChat(text)}\n${url}` : escapeForChat(text);
    const body = { type, timestamp: new Date().toISOString(), text: shown, data: { ...data, url } };
    return { id: `msg_${newSortedId()}`, body: JSON.stringify(body) };
  }

  async #deliver(name: WebhookName, message: Message): Promise<void> {
    for (const pause of [...RETRY_AFTER_MS, undefined]) {
      const { webhook } = this.parts.inventory.snapshot.policy[name];
      const cause = webhook && (await this.#post(webhook, message));
      if (!cause) return;
      if (pause) await sleep(pause, undefined, { ref: false });
      else this.parts.logger.warn({ webhook: name, cause }, "A webhook could not be delivered");
    }
  }

  async #post({ url, secret }: WebhookSettings, message: Message): Promise<string | undefined> {
    const now = new Date();
    try {
      const headers = {
        "content-type": "application/json",
        "webhook-id": message.id,
        "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
        ...(secret && { "webhook-signature": signatureOf(secret, message, now) }),
      };
      const fetch = this.parts.outbound.fetchFor({ trusted: [url] });
      const response = await fetch(url, { method: "POST", headers, body: message.body });
      return response.ok ? undefined : `${new URL(url).origin} answered with HTTP ${response.status}.`;
    } catch (error) {
      return messageOf(error);
    }
  }
}
