import { LIMITS } from "@/lib/contracts/limits";
import { messageOf, Problem } from "@/lib/contracts/problem";
import { parseJson } from "@/lib/protocol/json";

export async function readBytes({ body }: Request): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  // Read to the end even past the limit: a client that is still sending would otherwise miss the answer.
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    if ((bytes += chunk.length) <= LIMITS.apiBodyBytes) chunks.push(chunk);
  }
  if (bytes > LIMITS.apiBodyBytes)
    throw new Problem("too_large", `The body is too large: the limit is ${LIMITS.apiBodyBytes} bytes.`);
  return Buffer.concat(chunks);
}

export async function readJson(request: Request): Promise<unknown> {
  const text = new TextDecoder().decode(await readBytes(request));
  try {
    return text === "" ? undefined : parseJson(text);
  } catch (error) {
    // The parser may quote the text around the fault, and that may be a secret.
    throw new Problem(
      "invalid_input",
      `The body is not valid JSON: ${messageOf(error).replace(/, (\.\.\.)?".*$/s, "")}.`,
    );
  }
}
