import { fieldProblem } from "@/lib/contracts/problem";

export interface Upload {
  body: Uint8Array;
  contentType: string;
  /** Stands for the file, while the options are still the body's. */
  text?: string;
  /** Whether it is applied as a `--config` file is. */
  merges?: boolean;
}

/** The bare bytes of a file, or a form with `file` and `options`, which keeps the values of placeholders out of the URL. */
export async function readUpload({ body, contentType }: Upload): Promise<{ bytes: Buffer; options: unknown }> {
  if (!contentType.startsWith("multipart/form-data")) return { bytes: Buffer.from(body), options: {} };
  try {
    const form = await new Response(new Uint8Array(body), { headers: { "content-type": contentType } }).formData();
    const [file, options] = ["file", "options"].map(
      (field) => new Response(form.get(field) ?? (field === "options" ? "{}" : "")),
    );
    return { bytes: Buffer.from(await file!.arrayBuffer()), options: await options!.json() };
  } catch {
    throw fieldProblem("options", "Send a form with the config as `file`, and JSON as `options`.");
  }
}
