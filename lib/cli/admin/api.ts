import { printJson } from "../output";
import { readJsonObject } from "./flags";
import { Gateway } from "./gateway";

export async function requestApi(method: string, path: string, body?: string): Promise<void> {
  const own = path.replace(/^\/?(api\/v1\/)?/, "/");
  const answer = await Gateway.fromSettings().request(method.toUpperCase(), own, {}, body && readJsonObject(body));
  if (typeof answer === "string") process.stdout.write(answer);
  else if (answer !== undefined) printJson(answer);
}
