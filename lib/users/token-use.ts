import { type ItemKey, ROW_PREFIXES, soleKey } from '../aws/tables.js'
import { assign, updateItem } from '../aws/writes.js'
import { DAY_SECONDS, nowSeconds } from '../clock.js'

const NOTE_EVERY_MS = 5 * 60_000
const KEPT_SECONDS = 730 * DAY_SECONDS

/** When a personal token was last used. It is kept apart from the user, so that checking a token needs no right to write users. */
export interface TokenUse {
  usedAt: number
}

export function tokenUseKey(tokenId: string): ItemKey {
  return soleKey('logins', ROW_PREFIXES.tokenUse + tokenId)
}

export async function noteTokenUse(tokenId: string, last: TokenUse | undefined): Promise<void> {
  if (last && Date.now() - last.usedAt < NOTE_EVERY_MS) return
  await updateItem(tokenUseKey(tokenId), assign({ usedAt: Date.now(), expiresAt: nowSeconds() + KEPT_SECONDS }))
}
