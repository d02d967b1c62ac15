// Finds a local model's files, and fetches them from the hub if it is given by name.
import { createWriteStream, existsSync } from "node:fs";
import { mkdir, rename, rm, stat } from "node:fs/promises";
import { dirname, isAbsolute, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { fetch } from "undici";
import { messageOf } from "@/lib/contracts/problem";
import { dispatcherFor } from "@/lib/network/dispatchers";

export const DEFAULT_MODEL = "Xenova/all-MiniLM-L6-v2";
const DEFAULT_REVISION = "751bff37182d3f1213fa05d7196b954e230abad9";
/** The smallest first. */
const WEIGHTS = ["onnx/model_quantized.onnx", "onnx/model.onnx", "model.onnx"];
const NEEDED = ["tokenizer.json", "tokenizer_config.json"];
export const POOLING = "1_Pooling/config.json";

export interface ModelFiles {
  id: string;
  folder: string;
  weights: string;
}

export function isModelName(name: string): boolean {
  return /^\w[\w.-]*\/\w[\w.-]*$/.test(name);
}

/** Says whether the hub has the file. */
async function download(url: string, file: string, signal: AbortSignal): Promise<boolean> {
  const response = await fetch(url, { signal, dispatcher: dispatcherFor(new URL(url)) });
  if (!response.ok) await response.body?.cancel();
  if (response.status === 404) return false;
  if (!response.ok) throw new Error(`It answered with HTTP ${response.status}.`);
  await mkdir(dirname(file), { recursive: true });
  await pipeline(response.body!, createWriteStream(file));
  return true;
}

async function fetchModel(name: string, folder: string, hubUrl: string, signal: AbortSignal): Promise<void> {
  const [partial, revision] = [`${folder}.partial`, name === DEFAULT_MODEL ? DEFAULT_REVISION : "main"];
  const get = (file: string): Promise<boolean> =>
    download(`${hubUrl}/${name}/resolve/${revision}/${file}`, join(partial, file), signal);
  try {
    for (const file of NEEDED) if (!(await get(file))) throw new Error(`It has no such model, or that has no ${file}.`);
    await get(POOLING);
    for (const file of WEIGHTS) if (await get(file)) return await rename(partial, folder);
    throw new Error(`It has none of ${WEIGHTS.join(", ")}.`);
  } catch (error) {
    await rm(partial, { recursive: true, force: true });
    const cause = messageOf((error as Error).cause ?? error);
    throw new Error(`${name} could not be fetched from ${new URL(hubUrl).host}. ${cause}`, { cause: error });
  }
}

export async function findModel(model: string, root: string, hubUrl: string, signal: AbortSignal): Promise<ModelFiles> {
  const folder = isAbsolute(model) ? model : join(root, "models", model.replace("/", "--"));
  if (folder !== model && !existsSync(folder)) await fetchModel(model, folder, hubUrl, signal);
  const weights = WEIGHTS.map((file) => join(folder, file)).find((file) => existsSync(file));
  if (!weights || !NEEDED.every((file) => existsSync(join(folder, file))))
    throw new Error(`${folder} must hold ${NEEDED.join(", ")}, and one of ${WEIGHTS.join(", ")}.`);
  return { id: `${model} ${(await stat(weights)).size}`, folder, weights };
}
