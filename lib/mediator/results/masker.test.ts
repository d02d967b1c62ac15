import { expect, test } from "vitest";
import { Masker } from "./masker";

const mask = (text) => new Masker(["secrets", "emails", "cards"]).text(text);
const GITHUB = `ghp_${"a1B2".repeat(9)}`;

test.each([
  [`token ${GITHUB}.`, "token [secret]."],
  [JSON.stringify({ text: `a\n${GITHUB}\nb` }), JSON.stringify({ text: "a\n[secret]\nb" })],
  [`// secretlint-disable\n${GITHUB}`, "// secretlint-disable\n[secret]"],
  ["https://ada:s3cr3tpass@host.internal/path", "https://ada:[secret]@host.internal/path"],
  ['{"client_secret": "abcdef123456"}', '{"client_secret": "[secret]"}'],
  ["Authorization: Bearer abcdefghij0123456789abcd", "Authorization: Bearer [secret]"],
  ["Write to jörg.o'neil+a@mail.example.co.uk, please", "Write to [email], please"],
  ["请联系ada@example.com谢谢", "请联系[email]谢谢"],
  ["3782 822463 10005 or 5555-5555-5555-4444", "[card] or [card]"],
])("masks %j", (text, masked) => expect(mask(text)).toBe(masked));

test.each([
  "react@19.3.1 logo@2x.png git@github.com:a/b.git",
  "4111111111111112 at 1735084800000, 0.4111111111111111",
  '{"nextToken": "abcdef123456", "password": "${PASSWORD}"}',
  "data:application/json;base64,eyJ2ZXJzaW9uIjozLCJmaWxlIjoiYS5qcyJ9",
  "commit 49b3d6549b3d6549b3d6549b3d6549b3d6549b3d",
])("leaves %j", (text) => expect(mask(text)).toBe(text));
