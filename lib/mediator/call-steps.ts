// The order of a call's steps. A new rule is a file in steps/ and a line here.
import type { Outcome } from "@/lib/protocol/messages";
import { Steps, type Next } from "@/lib/protocol/steps";
import type { AnswerStep, Call } from "./call";
import type { StepParts } from "./parts";
import { approval } from "./steps/approval";
import { argumentRules } from "./steps/argument-rules";
import { authorize } from "./steps/authorize";
import { capacity } from "./steps/capacity";
import { mapResult } from "./steps/map-result";
import { plugins } from "./steps/plugins";
import { rateLimit } from "./steps/rate-limit";
import { recheck } from "./steps/recheck";
import { record } from "./steps/record";
import { report } from "./steps/report";
import { resolve } from "./steps/resolve";
import { resultRules } from "./steps/result-rules";
import { review } from "./steps/review";
import { search } from "./steps/search";
import { send } from "./steps/send";
import { workspace } from "./steps/workspace";

/** From the client to the server. Any of them may answer instead of handing on. */
export function requestSteps(parts: StepParts): Next<Call, Outcome> {
  return Steps.begin<Call, Outcome>()
    .use(rateLimit(parts))
    .use(resultRules(parts))
    .use(search(parts))
    .use(resolve(parts))
    .use(authorize)
    .use(argumentRules(parts))
    .use(workspace)
    .use(plugins(parts))
    .use(approval(parts))
    .use(capacity(parts))
    .use(recheck(parts))
    .use(review(parts))
    .end(send(parts));
}

/** On the way back. Every answer passes all of them, a refusal too. */
export function answerSteps(parts: StepParts): AnswerStep[] {
  return [mapResult(parts), record(parts), report(parts)];
}
