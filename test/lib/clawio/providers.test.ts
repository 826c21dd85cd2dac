import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, it, onTestFinished, vi } from 'vitest'
import { parseAccounts } from '../../../lib/clawio/account-file.js'
import { askProviders } from '../../../lib/clawio/get-token.js'
import { homePath, makeHomes } from '../../../lib/clawio/home.js'

const credentials = { eppn: 'sam', password: 'plain words', extra: { otp: [1, 2] } }
const provider = (authenticate) => ({ authid: 'test', authenticate: vi.fn(authenticate) })
const [refusing, broken] = [provider(async () => undefined), provider(() => Promise.reject(new Error('down')))]

it('hands extra to each provider, and never an empty password', async () => {
  await askProviders([refusing], { ...credentials, password: '' })
  await askProviders([refusing], credentials)
  expect(refusing.authenticate.mock.calls).toEqual([[credentials]])
})

it('counts a guess that one provider refused, although another was down', async () => {
  expect(await askProviders([refusing, broken], credentials)).toEqual({ outage: new Error('down') })
  await expect(askProviders([broken], credentials)).rejects.toThrow('down')
})

it('refuses an account file with a damaged hash, which would otherwise be the password', () => {
  expect(() => parseAccounts(Buffer.from('[{"eppn":"sam","password":"$2b$12$cut short"}]'))).toThrow('0.password')
})

it('gives different names different homes, each three harmless steps deep', () => {
  const name = fc.string({
    unit: fc.constantFrom('a', '.', '/', '\\', '%', '2', 'F', 'E', '~', '\0', '\ud800', '\ufffd', 'é'.repeat(40)),
    minLength: 1,
    maxLength: 3,
  })
  const property = fc.property(name, name, (a, b) => {
    expect(homePath('ldap', a, b)).toMatch(/^ldap(\/[\w%@+-][\w%@+.~-]{0,199}){2}$/)
    expect(homePath('ldap', 'idp', a) === homePath('ldap', 'idp', b)).toBe(a === b)
  })
  fc.assert(property, {
    numRuns: 2000,
    examples: [
      ['/', '%2F'],
      ['\ud800', '\ufffd'],
    ],
  })
})

it('does not follow a link out of a storage', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'fleetauth-homes-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  for (const name of ['root/ldap', 'elsewhere']) mkdirSync(join(folder, name), { recursive: true })
  symlinkSync(join(folder, 'elsewhere'), join(folder, 'root/ldap/idp'))
  await expect(makeHomes([{ directory: join(folder, 'root') }], 'ldap/idp/sam')).rejects.toThrow('not a directory')
  expect(readdirSync(join(folder, 'elsewhere'))).toEqual([])
})
