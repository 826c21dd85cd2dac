import { Contention, untilSettled } from '../aws/retry.js'
import { type ItemKey, ROW_PREFIXES, soleKey } from '../aws/tables.js'
import { updateItem } from '../aws/writes.js'
import { DAY_SECONDS, nowSeconds } from '../clock.js'
import { digest } from '../ids.js'
import { settings } from '../settings/current.js'

const KNOWN_FOR_SECONDS = 90 * DAY_SECONDS

/** Attempts are sets of ids rather than counts, so a write that the SDK repeats counts once. */
export interface Tally {
  /** Attempts that failed or are still being checked. */
  held?: Set<string>
  failed?: Set<string>
  /** When the attempts are forgotten. */
  until: number
  reservedAt: number
  /** Set by a right password: until then, the name's owner is known at this address. */
  knownUntil?: number
}

export interface Counter {
  key: ItemKey
  limit: number
  /** Only the counter of a name at an address remembers its owner, and restarts its window at each failure. */
  narrow: boolean
}

/** Names are hashed, as people type their passwords into the name field. */
export function counter(parts: string[], limit: number, narrow = false): Counter {
  return { key: soleKey('logins', ROW_PREFIXES.attempts + digest(JSON.stringify(parts))), limit, narrow }
}

function windowEnd(): number {
  return nowSeconds() + settings().loginThrottle.windowSeconds
}

/** Takes one of the counter's places for an attempt, if one is free. */
export function reserve(from: Counter, attempt: string): Promise<{ reserved: boolean; tally: Tally }> {
  const times = {
    ':now': nowSeconds(),
    ':until': windowEnd(),
    ':expiry': windowEnd() + (from.narrow ? KNOWN_FOR_SECONDS : 0),
    ':attempts': new Set([attempt]),
  }
  return untilSettled(async () => {
    // With no attempt held, a new window opens. So a regular's login takes one write however long ago the last was.
    const opened = await updateItem<Tally>(from.key, {
      change: 'SET #held = :attempts, #until = :until, #reservedAt = :now, #expiresAt = :expiry REMOVE #failed',
      onlyIf: 'attribute_not_exists(#held) OR #until <= :now',
      values: times,
    })
    if (opened.applied) return { reserved: true, tally: opened.item }
    const found = opened.item
    if (found?.held?.has(attempt)) return { reserved: true, tally: found }
    if (found?.held && found.held.size >= from.limit) return { reserved: false, tally: found }

    const joined = await updateItem<Tally>(from.key, {
      change: 'SET #reservedAt = :now ADD #held :attempts',
      onlyIf: 'size(#held) < :limit OR contains(#held, :attempt)',
      values: { ':now': times[':now'], ':attempts': times[':attempts'], ':attempt': attempt, ':limit': from.limit },
    })
    if (joined.applied) return { reserved: true, tally: joined.item }
    throw new Contention('other attempts changed the counter')
  })
}

const STILL_THERE = 'attribute_exists(#pk)'

export async function refund(to: Counter, attempt: string, passwordWasRight: boolean): Promise<void> {
  const remember = passwordWasRight && to.narrow
  await updateItem(to.key, {
    change: `${remember ? 'SET #knownUntil = :known ' : ''}DELETE #held :attempts`,
    onlyIf: STILL_THERE,
    values: { ':attempts': new Set([attempt]), ...(remember && { ':known': nowSeconds() + KNOWN_FOR_SECONDS }) },
  })
}

export async function recordFailure(on: Counter, attempt: string): Promise<void> {
  await updateItem(on.key, {
    change: `${on.narrow ? 'SET #until = :until ' : ''}ADD #failed :attempts`,
    onlyIf: STILL_THERE,
    values: { ':attempts': new Set([attempt]), ...(on.narrow && { ':until': windowEnd() }) },
  })
}
