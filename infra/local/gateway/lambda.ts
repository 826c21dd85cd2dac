import { randomUUID } from 'node:crypto'
import type { Context } from 'aws-lambda'
import { FUNCTION_TIMEOUT_SECONDS } from '../../../lib/aws/client-config.js'
import type { LambdaHandler } from '../../deployment/functions.js'

/** Calls a function with an event, wherever it runs. */
export type Invoke = (event: object) => Promise<unknown>

export function inThisProcess(functionName: string, handler: LambdaHandler): Invoke {
  return (event) => {
    const deadline = performance.now() + FUNCTION_TIMEOUT_SECONDS * 1000
    const context = {
      functionName,
      awsRequestId: randomUUID(),
      getRemainingTimeInMillis: () => deadline - performance.now(),
    }
    return handler(event as never, context as Context)
  }
}
