// On a connection with one caller's own credentials, a failure is often theirs alone, and its text may hold them.
import { isPersonal } from "@/lib/contracts/grant-kinds";
import { authOf, type Server } from "@/lib/inventory/records";
import { Redactor, redactValue } from "@/lib/inventory/redaction";
import type { Lists } from "@/lib/protocol/catalog";
import { secretsOf, type OwnCredentials } from "../auth/own-credentials";
import { faultOf, type Fault } from "../fault";
import type { Owner } from "./connection-host";

export class OwnFaults {
  readonly secrets: string[];
  readonly #redactor: Redactor | undefined;

  constructor(
    private readonly server: Server,
    private readonly owner: Owner,
    private readonly credentials: OwnCredentials,
  ) {
    // Without `own`, it is the gateway's connection, or the server takes none.
    const own = owner.own ?? credentials.forCatalog(server);
    this.secrets = own ? secretsOf(own) : [];
    this.#redactor = own && new Redactor(this.secrets);
  }

  /** Why it cannot even be opened. */
  get missing(): Fault | undefined {
    const { caller, own } = this.owner;
    return caller && own && this.credentials.missing(this.server, caller, own);
  }

  clean(text: string): string {
    return this.#redactor?.clean(text) ?? text;
  }

  /** For the record of changes, which others read. */
  cleanLists<Given extends Lists | undefined>(lists: Given): Given {
    if (!lists || !this.#redactor) return lists;
    const json = JSON.stringify(lists);
    return this.clean(json) === json ? lists : redactValue(lists, [this.#redactor]);
  }

  read(error: unknown): Fault {
    const fault = faultOf(error);
    return this.#redactor
      ? fault.with({ detail: fault.detail && this.clean(fault.detail) }, this.clean(fault.message))
      : fault;
  }

  /** Whether a failure to open says nothing about the server. A program may exit on a value that it does not like. */
  isCallers({ kind, step }: Fault): boolean {
    const { caller, own } = this.owner;
    if (kind === "account") return true;
    if (kind === "auth" && caller && isPersonal(authOf(this.server))) return true;
    return (
      own !== undefined &&
      step !== "install" &&
      (kind === "auth" || Object.keys(own.forwarded).length > 0 || own.held !== undefined)
    );
  }

  /** With a link to the values, where they are the likely cause. */
  explain(fault: Fault, isOpening: boolean): Fault {
    const { caller, own } = this.owner;
    const isLikely = fault.kind === "auth" || (isOpening && fault.kind === "ended" && fault.step !== "install");
    return caller && own?.held && isLikely ? this.credentials.blame(this.server, caller, own.held, fault) : fault;
  }
}
