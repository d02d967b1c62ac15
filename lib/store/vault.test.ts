import { expect, test } from "vitest";
import { Vault } from "./vault";

test("a sealed value opens only under its secret, for its owner, and unchanged", () => {
  const vault = new Vault("one secret");
  const sealed = vault.seal("pässword", "row");
  expect(vault.unseal(sealed, "row")).toBe("pässword");
  expect(vault.seal("pässword", "row")).not.toBe(sealed);
  expect(() => new Vault("another").unseal(sealed, "row")).toThrow();
  expect(() => vault.unseal(sealed, "another row")).toThrow();
  expect(() => vault.unseal(sealed.slice(0, -2), "row")).toThrow();
});
