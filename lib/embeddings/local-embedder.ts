import { fork } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { workerFile } from "@/lib/workers/worker-file";
import type { Embedder } from "./embedder";
import type { ModelAnswer } from "./local-model.worker";
import { DEFAULT_MODEL, findModel, POOLING } from "./model-files";

export interface LocalSettings {
  dataDir: string;
  modelHubUrl: string;
  /** For npm, which fetches the runtime. */
  childEnv: Record<string, string>;
}

/** `stopped` ends the process, also while it is still being set up. */
export async function openLocalEmbedder(
  model: string | null,
  settings: LocalSettings,
  stopped: AbortSignal,
): Promise<Embedder> {
  const root = join(settings.dataDir, "embeddings");
  const { id, folder, weights } = await findModel(model ?? DEFAULT_MODEL, root, settings.modelHubUrl, stopped);
  const child = fork(fileURLToPath(workerFile("local-model")), [root, folder, weights, POOLING], {
    // ONNX Runtime would otherwise report its use to its maker.
    env: { ...settings.childEnv, ORT_DISABLE_TELEMETRY: "1" } as unknown as NodeJS.ProcessEnv,
    execArgv: [],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "ignore", "ipc"],
    signal: stopped,
  });
  // It answers in order.
  const waiting: Array<(answer: ModelAnswer) => void> = [];
  let ending: ModelAnswer | undefined;
  const end = (cause: string): void => {
    ending ??= { error: `The model's process ended: ${cause}` };
    for (const settle of waiting.splice(0)) settle(ending);
  };
  child.on("message", (answer: ModelAnswer) => waiting.shift()?.(answer));
  child.on("error", ({ message }) => end(message)).on("exit", (code, signal) => end(signal ?? `code ${code}`));
  const next = (signal: AbortSignal): Promise<ModelAnswer> =>
    new Promise((resolve, reject) => {
      const giveUp = (): void => reject(new Error("The model did not answer in time."));
      const settle = (answer: ModelAnswer): void => {
        signal.removeEventListener("abort", giveUp);
        if ("error" in answer) reject(new Error(answer.error));
        else resolve(answer);
      };
      signal.addEventListener("abort", giveUp);
      if (ending) settle(ending);
      else waiting.push(settle);
    });
  await next(stopped).catch((error: Error) => (child.kill(), Promise.reject(error)));
  return {
    id,
    // So that a query waits for one text at most.
    batchSize: 1,
    async embed([text], signal) {
      if (!ending) child.send(text!);
      return [((await next(signal)) as { vector: Float32Array }).vector];
    },
    close: () => void child.kill(),
  };
}
