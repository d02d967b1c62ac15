import { createParser } from "eventsource-parser";
import { parseJson } from "@/lib/protocol/json";
import { send } from "./api";

/** Posts to an operation that answers with events, and resolves when its stream ends. */
export async function streamEvents<Event>(
  path: string,
  body: unknown,
  signal: AbortSignal,
  onEvent: (event: Event) => void,
): Promise<void> {
  const response = await send("POST", path, body, { signal, headers: { accept: "text/event-stream" } });
  const parser = createParser({ onEvent: ({ data }) => onEvent(parseJson(data) as Event) });
  await response.body
    ?.pipeThrough(new TextDecoderStream())
    .pipeTo(new WritableStream({ write: (chunk) => parser.feed(chunk) }));
}
