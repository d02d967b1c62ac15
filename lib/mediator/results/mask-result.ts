// The parts of a result that a model reads. Images, URIs and the protocol's own fields stay as they are.
import { isObject } from "@/lib/protocol/json";
import type { Masker } from "./masker";

const TEXT_FIELDS = ["text", "name", "title", "description", "statusMessage", "message"];
const NESTED_FIELDS = ["content", "contents", "messages", "resource", "result", "error", "task", "tasks"];
const JSON_FIELDS = ["structuredContent", "data"];

function maskPart(part: unknown, masker: Masker): unknown {
  if (Array.isArray(part)) return part.map((one) => maskPart(one, masker));
  // An app's page is a program, which a mask could break.
  if (!isObject(part) || String(part.mimeType).includes("profile=mcp-app")) return part;
  const masked = { ...part };
  const isMedia = part.type === "image" || part.type === "audio";
  for (const field of TEXT_FIELDS) if (typeof part[field] === "string") masked[field] = masker.text(part[field]);
  for (const field of NESTED_FIELDS) if (field in part) masked[field] = maskPart(part[field], masker);
  for (const field of JSON_FIELDS) if (field in part && !isMedia) masked[field] = masker.value(part[field]);
  return masked;
}

/** Takes an outcome, or the parameters of a notification. */
export function maskMessage<Message extends object>(message: Message, masker: Masker): Message {
  return maskPart(message, masker) as Message;
}
