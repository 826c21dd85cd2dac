import { type ItemKey, soleKey } from '../aws/tables.js'
import { assign, updateItem } from '../aws/writes.js'
import { nowSeconds } from '../clock.js'
import { randomId } from '../ids.js'
import type { User } from './user.js'

export interface Login {
  id: string
  userId: string
  /** The user's epoch when their password was checked. */
  epoch: string
  expiresAt: number
}

/** Keeps a record a little longer than the tokens that rest on it, which are signed a moment apart from it. */
const MARGIN_SECONDS = 60

export function loginKey(id: string): ItemKey {
  return soleKey('logins', `login#${id}`)
}

export function isLive(login: Login | undefined, user: User): boolean {
  return login?.userId === user.id && (login.epoch === user.epoch || login.id === user.keptLogin)
}

export async function recordLogin(id: string, user: User, lifetime: number): Promise<void> {
  const login: Login = { id, userId: user.id, epoch: user.epoch, expiresAt: nowSeconds() + lifetime + MARGIN_SECONDS }
  await updateItem(loginKey(id), assign(login))
}

/** False if the login has ended: it is never brought back. */
export async function extendLogin(id: string, lifetime: number): Promise<boolean> {
  const expiresAt = nowSeconds() + lifetime + MARGIN_SECONDS
  return (await updateItem(loginKey(id), assign({ expiresAt }, { onlyIf: 'attribute_exists(#pk)' }))).applied
}

/** Marks a refresh token as spent. Gives the milliseconds since its first use, or `undefined` if this is it. */
export async function spendRefreshToken(jti: string, expiresAt: number): Promise<number | undefined> {
  const use = randomId()
  const { item } = await updateItem<{ spentAt: number; spentBy: string }>(soleKey('logins', `spent#${jti}`), {
    change:
      'SET #spentAt = if_not_exists(#spentAt, :now), #spentBy = if_not_exists(#spentBy, :use), #expiresAt = :expiry',
    values: { ':now': Date.now(), ':use': use, ':expiry': expiresAt + MARGIN_SECONDS },
  })
  return item && item.spentBy !== use ? Date.now() - item.spentAt : undefined
}
