/**
 * Shared by every SDK client. The SDK has no timeout of its own, and only warns about one unless told to throw.
 * Four tries of 3 s and their pauses end well inside a function's timeout, which ends inside the gateway's 30 s.
 */
export const CLIENT_CONFIG = {
  maxAttempts: 4,
  requestHandler: { connectionTimeout: 1500, requestTimeout: 3000, throwOnRequestTimeout: true },
} as const

export const FUNCTION_TIMEOUT_SECONDS = 25
