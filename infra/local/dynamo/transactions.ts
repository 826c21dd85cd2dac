import { digest } from '../../../lib/ids.js'
import { AwsError } from '../aws/protocol.js'
import { type Action, type Input, validationError } from './dynalite.js'
import type { Step, Writer } from './writer.js'

const MAX_ACTIONS = 100
const MAX_BYTES = 4 * 1024 * 1024
const TOKEN_LIFE_MS = 10 * 60_000
const ACTIONS: Record<string, Action> = {
  Put: 'putItem',
  Update: 'updateItem',
  Delete: 'deleteItem',
  ConditionCheck: 'deleteItem',
}

function stepOf(item: Record<string, Input>): Step {
  const [[kind = '', input] = [], ...others] = Object.entries(item)
  const action = ACTIONS[kind]
  if (!action || !input || others.length > 0)
    throw validationError('TransactItems can only contain one of Check, Put, Update or Delete')
  return { action, input, checkOnly: kind === 'ConditionCheck' }
}

export function transactionCancelled(reasons: { Code: string }[]): AwsError {
  const message = `Transaction cancelled, please refer cancellation reasons for specific reasons [${reasons.map(({ Code }) => Code).join(', ')}]`
  return new AwsError('TransactionCanceledException', message, 400, { CancellationReasons: reasons })
}

/** TransactWriteItems, which dynalite lacks. */
export function transactions(writer: Writer): (input: Input) => Promise<object> {
  const byToken = new Map<unknown, { content: string; until: number; done: Promise<object> }>()

  async function apply(items: Record<string, Input>[]): Promise<object> {
    const results = await writer.write(items.map(stepOf))
    if (!results.some((result) => result instanceof AwsError)) return {}
    throw transactionCancelled(
      results.map((it) =>
        it instanceof AwsError
          ? { Code: 'ConditionalCheckFailed', Message: it.message, ...it.extra }
          : { Code: 'None' },
      ),
    )
  }

  return async ({ TransactItems: items, ClientRequestToken: token }) => {
    if (!Array.isArray(items) || items.length < 1 || items.length > MAX_ACTIONS) {
      throw validationError(`Member must have length between 1 and ${MAX_ACTIONS}`)
    }
    const json = JSON.stringify(items)
    if (Buffer.byteLength(json) > MAX_BYTES) throw validationError('Transaction request cannot be larger than 4 MB')
    if (!token) return apply(items)

    for (const [old, { until }] of byToken) {
      if (until > Date.now()) break
      byToken.delete(old)
    }
    const [earlier, content] = [byToken.get(token), digest(json)]
    if (earlier && earlier.content !== content) {
      throw new AwsError('IdempotentParameterMismatchException', 'The request token was used with other parameters')
    }
    if (earlier) return earlier.done
    const done = apply(items)
    byToken.set(token, { content, until: Date.now() + TOKEN_LIFE_MS, done })
    done.catch(() => byToken.delete(token))
    return done
  }
}
