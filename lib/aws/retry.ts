import { setTimeout as sleep } from 'node:timers/promises'
import { unavailable } from '../errors.js'

const MAX_TRIES = 24
const MAX_PAUSE_MS = 400

/** Thrown when another writer got in the way and nothing was written. `untilSettled` then tries again. */
export class Contention extends Error {
  override readonly name = 'Contention'
}

/** Pauses before the next try, with jitter, or gives up with a 503. All the pauses add up to about 4 s. */
export async function backOff(tries: number, reason: string): Promise<void> {
  if (tries >= MAX_TRIES) throw unavailable(reason)
  await sleep(Math.random() * Math.min(MAX_PAUSE_MS, 10 * 2 ** tries))
}

/** Runs read, decide and write until no other writer interferes. The SDK retries no conflict by itself. */
export async function untilSettled<T>(attempt: (isFirstTry: boolean) => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt(tries === 1)
    } catch (error) {
      if (!(error instanceof Contention)) throw error
      await backOff(tries, error.message)
    }
  }
}
