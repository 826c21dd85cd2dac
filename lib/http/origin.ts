import { variable } from '../environment.js'
import { Refusal } from '../errors.js'
import { settings } from '../settings/current.js'

/** We take any Content-Type, so a foreign page can post to us without a preflight. Its Origin gives it away. */
export function checkOrigin(origin: string | undefined): void {
  if (origin === undefined) return
  if (variable('OWN_ORIGINS').split(',').includes(origin) || settings().allowedOrigins.includes(origin)) return
  throw new Refusal('forbidden', 'requests from this origin are refused: list it in the setting allowedOrigins')
}
