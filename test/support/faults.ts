import { AwsError, type Interceptor, LostReply } from '../../infra/local/aws/protocol.js'
import { transactionCancelled } from '../../infra/local/dynamo/transactions.js'

/** How often, from 0 to 1, AWS misbehaves in each of its documented ways. Lag is `storage.lagIndexes`. */
export interface FaultRates {
  throttling?: number
  conflicts?: number
  shortPages?: number
  unprocessedKeys?: number
  lostReplies?: number
}

export const ALL_FAULTS: FaultRates = {
  throttling: 0.05,
  conflicts: 0.15,
  shortPages: 0.5,
  unprocessedKeys: 0.3,
  lostReplies: 0.08,
}

/** Mulberry32. */
export function seededRandom(seed: number) {
  let state = seed >>> 0
  return () => {
    state = (state + 0x6d2b79f5) >>> 0
    let mixed = Math.imul(state ^ (state >>> 15), state | 1)
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61)
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32
  }
}

/** Serves the first half of each table's keys, and hands the rest back. */
async function halfBatch(call, proceed) {
  const [RequestItems, UnprocessedKeys] = [{}, {}]
  for (const [table, request] of Object.entries(call.input.RequestItems)) {
    const half = Math.ceil(request.Keys.length / 2)
    RequestItems[table] = { ...request, Keys: request.Keys.slice(0, half) }
    if (half < request.Keys.length) UnprocessedKeys[table] = { ...request, Keys: request.Keys.slice(half) }
  }
  return { ...(await proceed({ ...call, input: { RequestItems } })), UnprocessedKeys }
}

export function faults(rates: FaultRates, seed = 1): Interceptor {
  const random = seededRandom(seed)
  const happens = (fault: keyof FaultRates) => random() < (rates[fault] ?? 0)
  // DynamoDB answers a repeat of a finished transaction from its token, so that repeat meets no conflict.
  const awaitingRepeat = new Set()

  return async (call, proceed) => {
    const { service, operation, input } = call
    if (service !== 'dynamodb' && service !== 'kms') return proceed(call)
    if (happens('throttling')) throw new AwsError('ThrottlingException', 'Rate exceeded')
    if (operation === 'UpdateItem' && happens('conflicts')) {
      throw new AwsError('TransactionConflictException', 'Transaction is ongoing for the item')
    }
    if (operation === 'TransactWriteItems' && !awaitingRepeat.has(input.ClientRequestToken) && happens('conflicts')) {
      const at = Math.floor(random() * input.TransactItems.length)
      const Code = random() < 0.8 ? 'TransactionConflict' : 'ThrottlingError'
      throw transactionCancelled(input.TransactItems.map((_, index) => ({ Code: index === at ? Code : 'None' })))
    }
    if (operation === 'BatchGetItem' && happens('unprocessedKeys')) return halfBatch(call, proceed)
    if (operation === 'Query' && happens('shortPages')) {
      return proceed({ ...call, input: { ...input, Limit: Math.min(input.Limit ?? 3, 1 + Math.floor(random() * 3)) } })
    }
    const output = await proceed(call)
    if (!happens('lostReplies')) return output
    awaitingRepeat.add(input.ClientRequestToken)
    throw new LostReply()
  }
}

/** Fails every call that `matches`, as a broken service would. */
export function outage(
  matches: (call) => boolean = () => true,
  name = 'InternalServerError',
  status = 400,
): Interceptor {
  return (call, proceed) => (matches(call) ? Promise.reject(new AwsError(name, 'it is broken', status)) : proceed(call))
}
