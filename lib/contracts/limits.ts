const KB = 1024;
const MB = 1024 * KB;

/** The fixed bounds. docs/limits.md explains each; those that can be set are in the settings. */
export const LIMITS = {
  jsonDepth: 500,
  batchMessages: 100,
  apiBodyBytes: 8 * MB,
  listPages: 1000,
  listItems: 50_000,
  inputRounds: 25,
  parkedCalls: 1000,
  parkedCallsPerCaller: 100,
  sessions: 20_000,
  sessionStateBytes: 64 * KB,
  callsPerSession: 1000,
  subscriptionsPerSession: 1000,
  connectionsPerCallerAndServer: 8,
  tasks: 50_000,
  replayEventsPerStream: 1000,
  replayBytesPerStream: 24 * MB,
  replayBytes: 64 * MB,
  replayMs: 5 * 60_000,
  unreadEventsPerStream: 10_000,
  unreadBytes: 256 * MB,
  unreadMs: 60_000,
  unsolicitedMessagesPerSecond: 10_000,
  unsolicitedBytesPerSecond: 16 * MB,
  serverLogLines: 1000,
  serverLogLineChars: 2000,
  payloadChars: 16 * KB,
  queuedCalls: 20_000,
  queuedCallChars: 64 * MB,
} as const;
