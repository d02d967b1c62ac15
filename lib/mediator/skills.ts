// The Skills extension on a route with several servers. Only URIs are ever changed, so each file keeps its digest.
import { LIMITS } from "@/lib/contracts/limits";
import type { Server } from "@/lib/inventory/records";
import { methodNotFound } from "@/lib/protocol/errors";
import type { Outcome } from "@/lib/protocol/messages";
import { isObject, listOf, objectOf, sizeAsJson, stringOf, without, type JsonObject } from "@/lib/protocol/json";
import { invalidParams, resolvedTo, type Call, type Forward } from "./call";
import { tagged } from "./catalog/resource-map";
import { skillSources } from "./catalog/skill-sources";
import { NEEDS_URI, type Resources } from "./resources";

type Skill = JsonObject & { uri: string };

const isSkill = (value: unknown): value is Skill => isObject(value) && typeof value.uri === "string";
const folderOf = ({ uri }: Skill): string => uri.replace(/\/[^/]*$/, "");

/** The folder itself, and each above it. */
function foldersUpFrom(folder: string): string[] {
  const parts = folder.slice(0, 4096).split("/", 32);
  return parts.map((_part, at) => parts.slice(0, at + 1).join("/"));
}

function withTag(server: Server, holder: JsonObject): JsonObject {
  const { uri, resources } = holder;
  return {
    ...holder,
    ...(typeof uri === "string" && { uri: tagged(server, uri) }),
    ...(Array.isArray(resources) && { resources: resources.map((one) => withTag(server, objectOf(one))) }),
  };
}

export class Skills {
  constructor(private readonly resources: Resources) {}

  answer(call: Call, next: Forward): Outcome | Promise<Outcome> {
    const { passThrough, sources } = call.routeCatalog;
    if (passThrough) return next(resolvedTo(call, { server: passThrough.server }, call.params));
    const servers = skillSources(sources).map(({ server }) => server);
    if (servers.length === 0) return methodNotFound(call.method);
    return call.method === "skills/list" ? this.#list(call, servers, next) : this.#find(call, servers, next);
  }

  /** In one page. A skill keeps its URI unless an earlier server has, or may have, one in the same place. */
  async #list(call: Call, servers: Server[], next: Forward): Promise<Outcome> {
    if (call.params.cursor) return invalidParams("This cursor was not issued here: every list fits in one page.");
    const lists = await Promise.all(servers.map((server) => this.#listOf(call, server, next)));
    // The answer is no one server's.
    call.notes.target = undefined;
    if (lists.every((list) => !Array.isArray(list))) return lists[0] as Outcome;
    const [taken, above] = [new Set<string>(), new Set<string>()];
    const skills = lists.flatMap((list, at) => {
      if (!Array.isArray(list)) return [];
      const followsFailure = lists.slice(0, at).some((one) => !Array.isArray(one));
      const overlaps = (folder: string): boolean =>
        above.has(folder) || foldersUpFrom(folder).some((one) => taken.has(one));
      const shown = list.map((skill) =>
        this.#expose(call, servers[at]!, skill, followsFailure || overlaps(folderOf(skill))),
      );
      for (const folder of list.map(folderOf)) {
        taken.add(folder);
        for (const one of foldersUpFrom(folder)) above.add(one);
      }
      return shown;
    });
    return { result: { skills } };
  }

  async #listOf(call: Call, server: Server, next: Forward): Promise<Skill[] | Outcome> {
    const skills: Skill[] = [];
    for (
      let page = 0, bytes = 0, cursor: string | undefined;
      page < LIMITS.listPages && bytes < LIMITS.listBytes;
      page++
    ) {
      const outcome = await next(resolvedTo(call, { server }, cursor ? { cursor } : {}));
      if (!outcome.result) return outcome;
      for (const skill of listOf(outcome.result.skills).filter(isSkill)) skills.push(skill);
      bytes += sizeAsJson(outcome.result);
      if (!outcome.result.nextCursor || outcome.result.nextCursor === cursor) break;
      cursor = stringOf(outcome.result.nextCursor);
    }
    return skills;
  }

  /** A skill or a directory, which need not have been listed. */
  async #find(call: Call, servers: Server[], next: Forward): Promise<Outcome> {
    const [{ routeCatalog, context, params }, uri] = [call, stringOf(call.params.uri)];
    if (uri === undefined) return NEEDS_URI;
    const likely = this.resources
      .locate(routeCatalog, context.peer, uri)
      .filter(({ server }) => servers.includes(server));
    const isTagged = routeCatalog.resources.untag(uri) !== undefined;
    let outcome: Outcome = invalidParams(`Unknown skill: ${uri}`);
    for (const target of likely.length > 0 || isTagged ? likely : servers.map((server) => ({ server, uri }))) {
      const { server } = target;
      outcome = await next(resolvedTo(call, { server, ownName: target.uri }, { ...params, uri: target.uri }));
      const { result } = outcome;
      if (result && isSkill(result.skill))
        return { result: { ...result, skill: this.#expose(call, server, result.skill, isTagged) } };
      if (result) return isTagged ? { result: withTag(server, without(result, "uri")) } : outcome;
    }
    return outcome;
  }

  /** All of a skill's files get the server's name or none does, so that the links between them hold. */
  #expose(call: Call, server: Server, skill: Skill, isTaken: boolean): JsonObject {
    const { resources } = call.routeCatalog;
    const isOthers = ({ uri }: Skill): boolean => {
      const owner = resources.resolve(uri);
      return owner !== undefined && (owner.server !== server || owner.uri !== uri);
    };
    const files = [skill, ...listOf(skill.resources).filter(isSkill)];
    const shown = !resources.isTrivial && (isTaken || files.some(isOthers)) ? (withTag(server, skill) as Skill) : skill;
    this.resources.noteSkill(call, server, folderOf(shown));
    return shown;
  }
}
