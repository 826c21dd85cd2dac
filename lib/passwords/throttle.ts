import { setTimeout as sleep } from 'node:timers/promises'
import { networkOf } from '../addresses.js'
import { nowSeconds } from '../clock.js'
import { Refusal } from '../errors.js'
import { randomId } from '../ids.js'
import { settings } from '../settings/current.js'
import { count } from '../telemetry.js'
import { foldName } from '../users/names.js'
import { type Counter, counter, recordFailure, refund, reserve, type Tally } from './attempts.js'

/** How long an attempt waits for a place that attempts still being checked may give back. */
const PATIENCE_SECONDS = 8

/** No spelling that finds a user may buy more guesses, and a directory also ignores spacing and invisible characters. */
function bareName(name: string): string {
  return foldName(name).replace(/[\s\p{C}\p{Default_Ignorable_Code_Point}]/gu, '')
}

/** A script's parallel logins with the right password wait their turn, while parallel guesses are refused. */
async function reserveOrRefuse(from: Counter, attempt: string): Promise<Tally> {
  const patientUntil = performance.now() + PATIENCE_SECONDS * 1000
  for (;;) {
    const { reserved, tally } = await reserve(from, attempt)
    if (reserved) return tally
    const undecided = (tally.failed?.size ?? 0) < from.limit && tally.reservedAt + PATIENCE_SECONDS > nowSeconds()
    if (!undecided || performance.now() > patientUntil) {
      throw new Refusal('throttled', 'too many failed logins: try again later', {
        retryAfterSeconds: undecided ? 1 : Math.max(1, tally.until - nowSeconds()),
      })
    }
    await sleep(100 + Math.random() * 300)
  }
}

export interface Attempt {
  name: string
  address: string
}

/**
 * The one throttle for every password check. A place is reserved before `check` runs, and given back unless it
 * answers `undefined` for a wrong password. `then` runs on success, beside the refund rather than after it.
 */
export async function throttled<Found, Result>(
  { name, address }: Attempt,
  check: () => Promise<Found | undefined>,
  then: (found: Found) => Promise<Result>,
): Promise<Result | undefined> {
  const limits = settings().loginThrottle
  const [who, where, attempt] = [bareName(name), networkOf(address), randomId(6)]
  const held: Counter[] = []
  const hold = (from: Counter): Promise<Tally> => {
    held.push(from)
    return reserveOrRefuse(from, attempt)
  }

  let found: Found | undefined
  try {
    const { knownUntil = 0 } = await hold(counter(['pair', who, where], limits.failures, true))
    // The wide ceilings, which strangers can fill, do not apply where the owner has logged in before.
    if (knownUntil <= nowSeconds()) {
      await hold(counter(['address', where], limits.perAddress))
      await hold(counter(['name', who], limits.perName))
    }
    found = await check()
  } catch (error) {
    await Promise.allSettled(held.map((from) => refund(from, attempt, false)))
    throw error
  }

  if (found === undefined) {
    count('FailedLogins')
    await Promise.all(held.map((from) => recordFailure(from, attempt)))
    return undefined
  }
  const refunds = Promise.allSettled(held.map((from) => refund(from, attempt, true)))
  return then(found).finally(() => refunds)
}
