// A PATCH of a group's members. The library tells them apart by all their fields, so it would miss one whose `display` differs.
import { listOf, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { matcherFor } from "./filters";
import { badRequest } from "./messages";

const PATH = /^members(?:\[(.+)\])?$/is;
const BY_ID = /^value eq "([^"\\]*)"$/i;

export function isOfMembers(operation: unknown): boolean {
  return PATH.test(stringOf(objectOf(operation).path) ?? "");
}

function idsIn(value: unknown): string[] {
  return [value].flat().map((one) => {
    const id = stringOf(objectOf(one).value);
    if (id === undefined) throw badRequest("invalidValue", 'A member is written as {"value": "<the user\'s id>"}.');
    return id;
  });
}

function idsMatching(filter: string, members: Map<string, JsonObject>): string[] {
  const id = BY_ID.exec(filter)?.[1];
  if (id !== undefined) return [id];
  const matches = matcherFor(filter);
  return [...members].flatMap(([one, member]) => (matches(member) ? one : []));
}

export function patchMembers(before: unknown, operations: unknown[]): JsonObject[] {
  const members = new Map(listOf(before).map((one) => [idsIn(one)[0]!, objectOf(one)]));
  for (const { op, path, value } of operations.map(objectOf)) {
    if (op !== "add" && op !== "remove" && op !== "replace")
      throw badRequest("invalidSyntax", "An op is add, remove or replace.");
    const filter = PATH.exec(path as string)![1];
    if (op !== "add") {
      const named = op === "remove" && value !== undefined ? idsIn(value) : [...members.keys()];
      for (const id of filter ? idsMatching(filter, members) : named) members.delete(id);
    }
    if (op !== "remove") for (const id of idsIn(value)) members.set(id, { value: id });
  }
  return [...members.values()];
}
