export interface SseEvent {
  data: string;
  event?: string;
  id?: string;
}

export const SSE_KEEP_ALIVE = ": keep-alive\n\n";

export const SSE_HEADERS = {
  "content-type": "text/event-stream",
  "cache-control": "no-cache, no-transform",
  "x-accel-buffering": "no",
} as const;

export function encodeSseEvent({ data, event, id }: SseEvent): string {
  const hasBreaks = data.includes("\n") || data.includes("\r");
  const lines = hasBreaks ? data.replace(/\r\n|[\r\n]/g, "\ndata: ") : data;
  return `${event ? `event: ${event}\n` : ""}${id ? `id: ${id}\n` : ""}data: ${lines}\n\n`;
}
