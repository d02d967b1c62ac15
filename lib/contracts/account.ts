import { z } from "zod";

export const SIGN_IN_SECONDS = 14 * 24 * 60 * 60;

export const email = z
  .string()
  .trim()
  .toLowerCase()
  .max(254)
  .regex(/^[^\s@\0]+@[^\s@\0]+$/, "Use an address such as you@example.com.");

export const password = z.string().min(8, "Use at least 8 characters.").max(1024);

export const setupInput = z.strictObject({ token: z.string().max(200), email, password });
export const passwordChange = z.strictObject({ currentPassword: z.string().max(1024), newPassword: password });

export const passwordProof = z.strictObject({ currentPassword: z.string().max(1024) });
export const codeInput = z.strictObject({ code: z.string().max(20) });
export const invitationAnswer = z.strictObject({ token: z.string().max(200), password });

export const terminalInput = z.strictObject({
  challenge: z.string().regex(/^[\da-f]{64}$/, "This link is not complete. Copy all of it from the terminal."),
  code: z.string().max(20),
});

export const accountView = z.object({ email: z.string() });

export const secondFactorSetup = z.object({ secret: z.string(), uri: z.string().describe("For a QR code.") });
export type SecondFactorSetup = z.output<typeof secondFactorSetup>;
