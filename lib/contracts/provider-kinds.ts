export const PROVIDER_KINDS = {
  "openai-compatible": { title: "OpenAI-compatible", baseUrl: null },
  anthropic: { title: "Anthropic", baseUrl: "https://api.anthropic.com/v1" },
  gemini: { title: "Gemini", baseUrl: "https://generativelanguage.googleapis.com/v1beta" },
  groq: { title: "Groq", baseUrl: "https://api.groq.com/openai/v1" },
};
export type ProviderKind = keyof typeof PROVIDER_KINDS;
