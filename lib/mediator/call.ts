// A request on its way through the mediator. Its type says what is known by then.
import type { CallApproval, CallTiming } from "@/lib/contracts/activity";
import type { Server } from "@/lib/inventory/records";
import type { Lists } from "@/lib/protocol/catalog";
import { ErrorCode, failure } from "@/lib/protocol/errors";
import type { CallContext, Caller } from "@/lib/protocol/exchange";
import type { JsonObject } from "@/lib/protocol/json";
import type { Failure, Outcome } from "@/lib/protocol/messages";
import type { Next, Step } from "@/lib/protocol/steps";
import type { Entry } from "./catalog/entry";
import type { RouteCatalog } from "./catalog/route-catalog";
import type { RuleEffects } from "@/lib/contracts/rules";

export interface Target {
  server: Server;
  /** The server's own name for the tool, prompt, resource or task. */
  ownName?: string;
  /** Missing for what a pass-through forwards without having seen it listed. */
  entry?: Entry;
}

/** What the steps leave behind for those after the answer, which also see calls that were refused on the way. */
export interface CallNotes extends CallTiming {
  target: Target | undefined;
  /** How long it waited for a person, which is no part of a server's latency. */
  heldMs: number;
  approval: CallApproval | undefined;
  /** A person or a rule refused it, which is no failure of the tool. */
  isDenied: boolean;
  /** Which of a stateless client's windows it came from. */
  workspace: string | undefined;
  /** As the request came: a session's next one may bring other headers while this one waits. */
  readonly caller: Caller;
  /** The caller's own values and headers that it was sent with. */
  secrets: string[] | undefined;
  rules: RuleEffects | undefined;
  /** What the server is sent, where rules on arguments have had a say. */
  sentArguments: JsonObject | undefined;
}

export interface Call {
  readonly method: string;
  readonly params: JsonObject;
  readonly context: CallContext;
  readonly routeCatalog: RouteCatalog;
  /** It came inside a `call_tool`, whose parameters it has taken the place of. */
  readonly isFromSearch: boolean;
  readonly notes: CallNotes;
}

export interface ResolvedCall extends Call {
  readonly target: Target;
  /** The parameters under the server's own names. */
  readonly serverParams: JsonObject;
  /** Set by a step that has made it wait, during which the rules may have changed. */
  readonly hasWaited: boolean;
}

export interface ReviewedCall extends ResolvedCall {
  /** Is shown what the connection lists just before the call is sent on it, and may refuse. */
  readonly checkLists?: (lists: Lists) => Failure | undefined;
}

export interface AnsweredCall extends Call {
  readonly outcome: Outcome;
  readonly durationMs: number;
}

export type CallStep<Input = ResolvedCall, Output = Input> = Step<Input, Output, Outcome>;
export type Forward = Next<ResolvedCall, Outcome>;

/** Gives the outcome from here on. */
export type AnswerStep = (call: AnsweredCall) => Outcome;

/** Plugins, metrics and traces, which the mediator does not know. */
export interface CallWatcher {
  /** Gives the answer of a refused call. With nobody to ask, it gives no promise, so that nothing waits. */
  before(call: ResolvedCall): Promise<Outcome | undefined> | undefined;
  after(call: AnsweredCall): void;
}

export function newNotes(caller: Caller): CallNotes {
  const [target, approval, workspace, secrets] = [undefined, undefined, undefined, undefined];
  return {
    target,
    heldMs: 0,
    pluginsMs: 0,
    queuedMs: 0,
    connectMs: 0,
    approval,
    isDenied: false,
    workspace,
    caller,
    secrets,
    rules: undefined,
    sentArguments: undefined,
  };
}

/** Gives the answer of a step that refuses a call. */
export function deny({ notes }: Call, refusal: Outcome): Outcome {
  notes.isDenied = true;
  return refusal;
}

export function resolvedTo(call: Call, target: Target, serverParams: JsonObject): ResolvedCall {
  const { method, params, context, routeCatalog, isFromSearch, notes } = call;
  notes.target = target;
  return { method, params, context, routeCatalog, isFromSearch, notes, target, serverParams, hasWaited: false };
}

export function invalidParams(message: string): Failure {
  return failure(ErrorCode.invalidParams, message);
}
