import type { ServerResponse } from "node:http";
import { PROBLEM_STATUS, type ProblemCode } from "@/lib/contracts/problem";

export function sendJson(response: ServerResponse, status: number, body: unknown): void {
  response
    .writeHead(status, { "content-type": "application/json", "cache-control": "no-store" })
    .end(JSON.stringify(body));
}

export function sendProblem(response: ServerResponse, code: ProblemCode, message: string): void {
  sendJson(response, PROBLEM_STATUS[code], { error: { code, message } });
}
