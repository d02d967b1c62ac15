import type { CatalogView } from "@/lib/contracts/catalog";
import type { PlaygroundOutcome } from "@/lib/contracts/playground";
import { listOf, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { metaOf } from "@/lib/protocol/revisions";
import { api, withQuery } from "../data/api";
import { catalogPathOf, type Target } from "../playground/subject";

export interface View {
  html: string;
  /** The origins that it declares. */
  csp: JsonObject;
}

function decode(base64: string): string {
  return new TextDecoder().decode(Uint8Array.from(atob(base64), (char) => char.charCodeAt(0)));
}

/** `app` is the tool whose view it is. */
export async function readView(target: Target, app: string, uri: string, signal: AbortSignal): Promise<View> {
  const { result, error } = await api<PlaygroundOutcome>(
    "POST",
    "/playground",
    { ...target, app, method: "resources/read", params: { uri } },
    { signal },
  );
  if (error) throw new Error(`Its view could not be read. ${error.message}`);
  const content = listOf(result?.contents)
    .map(objectOf)
    .find(({ mimeType }) => stringOf(mimeType)?.startsWith("text/html"));
  if (!content) throw new Error(`${uri} is not HTML.`);
  // The policy may be given where the resource is listed instead.
  const listed = async (): Promise<JsonObject> =>
    (await api<CatalogView>("GET", withQuery(catalogPathOf(target), { name: uri }), undefined, { signal }))
      .resources[0] ?? {};
  const ui = objectOf(metaOf(content).ui ?? metaOf(await listed()).ui);
  return { html: stringOf(content.text) ?? decode(stringOf(content.blob) ?? ""), csp: objectOf(ui.csp) };
}
