import { config } from "zod";

// Zod tries `eval` when it builds a schema, which the pages' policy reports as a breach. Import this before any that do.
config({ jitless: true });
