import { AsyncLocalStorage } from 'node:async_hooks'
import { unavailable } from '../errors.js'

const deadline = new AsyncLocalStorage<number>()

export function withDeadline<T>(milliseconds: number, work: () => T): T {
  return deadline.run(Date.now() + milliseconds, work)
}

/**
 * A handler that has answered 503 for lack of time is not stopped: Lambda thaws it with some later request.
 * It must not write then, or an accept that timed out could land after the reject that followed it.
 */
export function checkDeadline(): void {
  if (Date.now() > (deadline.getStore() ?? Number.POSITIVE_INFINITY)) throw unavailable('the function ran out of time')
}
