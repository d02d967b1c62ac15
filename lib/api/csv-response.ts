import { Readable } from "node:stream";

export function csvResponse(fileName: string, lines: AsyncIterable<string | Uint8Array>): Response {
  return new Response(Readable.toWeb(Readable.from(lines, { objectMode: false })) as ReadableStream, {
    headers: {
      "content-type": "text/csv; charset=utf-8",
      "content-disposition": `attachment; filename="${fileName}"`,
      "cache-control": "no-store",
    },
  });
}
