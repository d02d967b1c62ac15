import type { ToolRule } from "@/lib/contracts/route";
import type { ArgumentRule } from "@/lib/contracts/rules";
import { isObject, type JsonObject } from "@/lib/protocol/json";
import { namesCaller, withEmail } from "./caller-values";
import { confinedPath } from "./folders";
import { Place } from "./places";
import { doubtIn, misspeltName } from "./spellings";
import { compileValidator, type Validator } from "./validator";

export type RuleSet = Pick<ToolRule, "arguments" | "approvalWhen">;

/** `set` names the arguments that are not as the caller gave them. */
export type Verdict =
  { refusal: string } | { refusal?: undefined; arguments: JsonObject; set: string[]; isHeld: boolean };

interface Compiled {
  place: Place;
  validator: Validator;
}

const NO_PERSON =
  "This tool acts for a person, and these credentials belong to nobody. Use a sign-in, or a key that has an owner.";

/** As a server would parse it: a long integer is a number. */
const plain = (value: unknown): unknown => (typeof value === "object" ? JSON.parse(JSON.stringify(value)) : value);

class Refusal extends Error {}

/** One tool's rules on its arguments, against the schema that its server gives now. */
export class ArgumentRules {
  /** Why no call can be judged, if that is so. */
  readonly fault: string | undefined;
  readonly #tool: Place;
  readonly #rules: Array<[name: string, rule: ArgumentRule, isPersonal: boolean]>;
  readonly #names: string[];
  readonly #compiled = new Map<JsonObject, Compiled>();

  constructor(
    readonly given: RuleSet,
    readonly inputSchema: JsonObject,
  ) {
    this.#tool = new Place([inputSchema], inputSchema);
    this.#rules = Object.entries(given.arguments ?? {}).map(([name, rule]) => [name, rule, namesCaller(rule)]);
    this.#names = [...new Set([...Object.keys(given.arguments ?? {}), ...new Place([given.approvalWhen]).names])];
    const gone = this.#tool.isOpen ? [] : this.#names.filter((name) => !this.#tool.names.has(name));
    this.fault = gone.length > 0 ? `A rule is about ${gone.join(" and ")}, which the tool does not take.` : undefined;
  }

  /** See `Validator.weight`. */
  get weight(): number {
    const schemas = [...this.#rules.map(([, { schema }]) => schema), this.given.approvalWhen];
    return schemas.reduce((sum, schema) => sum + (schema ? this.#compile(schema).validator.weight : 0), 1);
  }

  judge(given: unknown, email: string | undefined): Verdict {
    if (this.fault) return { refusal: `${this.fault} No call is made until an admin has mended the rule.` };
    if (!isObject(given)) return { refusal: "The arguments must be an object." };
    const misspelt = misspeltName(given, this.#names, this.#tool.names);
    if (misspelt) return { refusal: misspelt };
    const [sent, set, faults] = [{ ...given }, [] as string[], [] as string[]];
    for (const [name, rule, isPersonal] of this.#rules) {
      const own = Object.hasOwn(given, name) ? given[name] : undefined;
      try {
        const value = this.#valueFor(name, own, isPersonal ? this.#forPerson(rule, own, email) : rule);
        if (value === own) continue;
        sent[name] = value;
        set.push(name);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        faults.push(error.message);
      }
    }
    if (faults.length > 0) return { refusal: [...new Set(faults)].join("\n") };
    const isHeld = this.given.approvalWhen ? this.#meets(this.given.approvalWhen, sent) : false;
    return typeof isHeld === "string" ? { refusal: isHeld } : { arguments: sent, set, isHeld };
  }

  #forPerson({ schema, ...rule }: ArgumentRule, own: unknown, email: string | undefined): ArgumentRule {
    const isNeeded = namesCaller([rule.fixed, rule.within, own == null && rule.default]);
    // In a folder's name, an address with a slash would lead into someone else's.
    if (isNeeded && (!email || /[\\/]/.test(email))) throw new Refusal(NO_PERSON);
    return { ...(withEmail(rule, email ?? "") as ArgumentRule), schema };
  }

  #valueFor(name: string, own: unknown, rule: ArgumentRule): unknown {
    if (rule.fixed !== undefined) return rule.fixed;
    const [value, place] = [own ?? rule.default ?? own, this.#tool.at(name)];
    if (!this.#isLeftOut(name, value)) return this.#constrained(name, value, rule);
    if (place.default == null) return value;
    // The server would fill in its own default, which must pass too.
    try {
      this.#constrained(name, place.default, rule);
      return value;
    } catch (error) {
      throw error instanceof Refusal ? new Refusal(`Give ${name}. ${error.message}`) : error;
    }
  }

  /** Python's servers take null for an optional argument that is left out. */
  #isLeftOut(name: string, value: unknown): boolean {
    if (value !== null) return value === undefined;
    return this.#tool.at(name).declaredTypes?.includes("null") === true && !this.#tool.isRequired(name);
  }

  #constrained(name: string, value: unknown, { schema, within }: ArgumentRule): unknown {
    const confine = (path: unknown): string => {
      const inside = typeof path === "string" && confinedPath(path, within!);
      if (!inside)
        throw new Refusal(`${name} must be a path that begins with ${within!.join(" or ")}, and stays in there.`);
      return inside;
    };
    const paths = within && (Array.isArray(value) ? value : [value]).map(confine);
    const isAsGiven = !paths || [value].flat().every((one, at) => one === paths[at]);
    const sent = isAsGiven ? value : Array.isArray(value) ? paths : paths[0];
    if (!schema) return sent;
    const [{ place, validator }, judged] = [this.#compile(schema), plain(sent)];
    const fault = validator.faultOf(judged);
    const text = fault ? `${name}${fault}.` : doubtIn(judged, place, this.#tool.at(name), name)?.text;
    if (text) throw new Refusal(text);
    return sent;
  }

  /** What cannot be judged is held. A text says why it is refused instead. */
  #meets(condition: JsonObject, sent: JsonObject): boolean | string {
    const [{ place, validator }, judged] = [this.#compile(condition), plain(sent) as JsonObject];
    let isDoubtful = false;
    for (const name of place.names) {
      const own = Object.hasOwn(judged, name) ? judged[name] : undefined;
      const value = this.#isLeftOut(name, own) ? (this.#tool.at(name).default ?? undefined) : own;
      if (value === undefined) delete judged[name];
      else judged[name] = value;
      const doubt = value === undefined ? undefined : doubtIn(value, place.at(name), this.#tool.at(name), name);
      if (doubt && !doubt.isValidForTool) return doubt.text;
      isDoubtful ||= doubt !== undefined;
    }
    return isDoubtful || validator.faultOf(judged) === undefined;
  }

  #compile(schema: JsonObject): Compiled {
    if (!this.#compiled.has(schema))
      this.#compiled.set(schema, { place: new Place([schema]), validator: compileValidator(schema) });
    return this.#compiled.get(schema)!;
  }
}
