import type { Approvals } from "./approvals/approvals";
import type { Continuations } from "./approvals/continuations";
import type { CallCaps } from "./call-caps";
import type { RateLimits } from "./rate-limits";
import type { Review } from "./review/review";

/** What an admin can put between an agent and a server. */
export interface Guards {
  review: Review;
  approvals: Approvals;
  continuations: Continuations;
  rateLimits: RateLimits;
  caps: CallCaps;
}
