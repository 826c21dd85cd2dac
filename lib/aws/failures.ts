import { isRefusal, Refusal, unavailable } from '../errors.js'

/** Failures that pass. KMS reports throttling with status 400, so they are told by name, never by status. */
const PASSING = new Set([
  'ThrottlingException',
  'ProvisionedThroughputExceededException',
  'RequestLimitExceeded',
  'TransactionInProgressException',
  'DependencyTimeoutException',
  'KeyUnavailableException',
  'ServiceUnavailable',
  'SlowDown',
  'TimeoutError',
])

export function errorName(error: unknown): string {
  return error instanceof Error ? error.name : ''
}

/** What the caller is told. A failure of AWS or of our own code is a 5xx, and gives nothing away. */
export function asRefusal(error: unknown): Refusal {
  if (isRefusal(error)) return error
  if (PASSING.has(errorName(error))) return unavailable(errorName(error), error)
  return new Refusal('internal', 'internal error', { cause: error })
}
