// Runs an ONNX model in a process of its own, where neither its memory nor a crash touches the gateway.
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import { messageOf } from "@/lib/contracts/problem";
import { installRuntime } from "./runtime";

export type ModelAnswer = { vector: Float32Array } | { error: string } | { isReady: true };

interface Tensor {
  data: Float32Array;
  dims: number[];
}

/** What is used of onnxruntime-node and @huggingface/tokenizers, which are not there at build time. */
interface Runtime {
  Tensor: new (type: "int64", data: BigInt64Array, dims: number[]) => unknown;
  InferenceSession: {
    create(
      file: string,
      options: object,
    ): Promise<{ inputNames: string[]; outputNames: string[]; run(feeds: object): Promise<Record<string, Tensor>> }>;
  };
  Tokenizer: new (
    definition: unknown,
    config: unknown,
  ) => { encode(text: string): { ids: number[]; tokens: string[] } };
}

const MOST_TOKENS = 128;

const readJson = async (file: string): Promise<Record<string, unknown>> =>
  JSON.parse(await readFile(file, "utf8")) as Record<string, unknown>;

function pooled({ data, dims }: Tensor, takesFirst: boolean): Float32Array {
  const width = dims.at(-1)!;
  const sum = data.slice(0, width);
  if (!takesFirst) for (let at = width; at < data.length; at++) sum[at % width]! += data[at]!;
  return sum;
}

async function openModel(
  root: string,
  folder: string,
  weights: string,
  pooling: string,
): Promise<(text: string) => Promise<Float32Array>> {
  const load = createRequire(join(await installRuntime(root), "index.js"));
  const [{ Tensor, InferenceSession }, { Tokenizer }] = [load("onnxruntime-node"), load("@huggingface/tokenizers")] as [
    Runtime,
    Runtime,
  ];
  const config = await readJson(join(folder, "tokenizer_config.json"));
  const tokenizer = new Tokenizer(await readJson(join(folder, "tokenizer.json")), config);
  const takesFirst = (await readJson(join(folder, pooling)).catch(() => undefined))?.pooling_mode_cls_token === true;
  // One thread leaves the other cores to calls.
  const session = await InferenceSession.create(weights, { intraOpNumThreads: 1, interOpNumThreads: 1 });
  return async (text) => {
    const { ids: all, tokens } = tokenizer.encode(text);
    // A script that the model does not know would make all such texts alike.
    const known = all.filter((_id, at) => tokens[at] !== config.unk_token);
    const ids = known.length > MOST_TOKENS ? [...known.slice(0, MOST_TOKENS - 1), known.at(-1)!] : known;
    const feed = (name: string): unknown => {
      const values = BigInt64Array.from(ids, (id) =>
        BigInt(name === "input_ids" ? id : name === "attention_mask" ? 1 : 0),
      );
      return new Tensor("int64", values, [1, ids.length]);
    };
    const outputs = await session.run(Object.fromEntries(session.inputNames.map((name) => [name, feed(name)])));
    return pooled(outputs.sentence_embedding ?? outputs[session.outputNames[0]!]!, takesFirst);
  };
}

const answer = (message: ModelAnswer): void => void process.send!(message);
const fail = (error: unknown): void => answer({ error: messageOf(error) });

for (const event of ["disconnect", "SIGTERM"]) process.once(event, () => process.exit());
openModel(...(process.argv.slice(2) as [string, string, string, string])).then((embed) => {
  process.on("message", (text: string) => void embed(text).then((vector) => answer({ vector }), fail));
  answer({ isReady: true });
}, fail);
