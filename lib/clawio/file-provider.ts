import { timingSafeEqual } from 'node:crypto'
import { digest } from '../ids.js'
import { isPasswordHash, verifyPassword } from '../passwords/hash.js'
import type { SecretSource } from '../settings/clawio.js'
import { type Account, parseAccounts } from './account-file.js'
import type { Provider } from './provider.js'
import { readSource } from './secret-source.js'

function sameText(a: string, b: string): boolean {
  const hash = (text: string): Buffer => Buffer.from(digest(text.normalize('NFC')))
  return timingSafeEqual(hash(a), hash(b))
}

/** An eppn may repeat. The idp chooses among its entries, and one that fits none is ignored, as ClawIO ignores it. */
function candidates(accounts: Account[], eppn: string, idp: string | undefined): Account[] {
  const named = accounts.filter((account) => account.eppn.normalize('NFC') === eppn.normalize('NFC'))
  const atIdp = named.filter((account) => account.idp === idp)
  return atIdp.length > 0 ? atIdp : named
}

export function fileProvider(source: SecretSource, defaultIdp: string): Provider {
  return {
    authid: 'fileauth',
    async authenticate({ eppn, password, idp }) {
      const accounts = await readSource(source)
        .then(parseAccounts)
        .catch((error: Error) => {
          // A broken file is the service's fault, so it must not reach the client as a refusal of their request.
          throw error.name === 'Refusal' ? new Error(`the account file cannot be used: ${error.message}`) : error
        })
      const named = candidates(accounts, eppn, idp)
      const hashes = (among: Account[]): string[] => among.map((it) => it.password).filter(isPasswordHash)
      // Where the file holds hashes, every name costs one, so that timing does not tell which exist.
      const [decoy] = hashes(accounts)
      if (decoy && hashes(named).length === 0) await verifyPassword(password, decoy)

      for (const { password: stored, ...account } of named) {
        if (!(isPasswordHash(stored) ? await verifyPassword(password, stored) : sameText(password, stored))) continue
        const [displayname, email] = [account.displayname ?? '', account.email ?? '']
        return { eppn: account.eppn, idp: account.idp || defaultIdp, displayname, email, homeName: account.eppn }
      }
      return undefined
    },
  }
}
