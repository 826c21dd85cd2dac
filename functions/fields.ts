import * as z from 'zod/mini'
import { isoTime } from '../lib/clock.js'

/** A time in a reply. */
export const timestamp = z.iso.datetime()

export function optionalTime(milliseconds: number | undefined): string | undefined {
  return milliseconds === undefined ? undefined : isoTime(milliseconds)
}

/** A name that people give to a token. It is shown in lists and terminals. */
export function label(maxBytes: number): z.ZodMiniString<string> {
  return z.string().check(
    z.trim(),
    z.minLength(1),
    z.refine((text) => Buffer.byteLength(text) <= maxBytes, `may have at most ${maxBytes} bytes`),
    z.refine((text) => !/[\p{Cc}\p{Cs}]/u.test(text), 'must not hold control characters'),
  )
}
