import { isIP } from 'node:net'
import type { ConnectionOptions } from 'node:tls'
import { AndFilter, Client, type Entry, EqualityFilter, type Filter, FilterParser, ResultCodeError } from 'ldapts'
import { Refusal } from '../errors.js'
import { foldCase } from '../letter-case.js'
import type { Directory } from '../settings/clawio.js'
import type { ClawioCredentials, ClawioIdentity, Provider } from './provider.js'
import { readSourceText } from './secret-source.js'

/** Results of a user's bind that mean no: a locked account, no password set, a wrong one, no right to bind. */
const BIND_REFUSED = [19, 48, 49, 50, 53]
const SIZE_LIMIT_EXCEEDED = 4

function valuesOf(entry: Entry, attribute: string): string[] {
  const name = Object.keys(entry).find((key) => key.toLowerCase() === attribute.toLowerCase())
  return name ? [entry[name] ?? []].flat().map(String) : []
}

/** The name goes into the filter as a value, never as text, so it needs no escaping and cannot add a clause. */
function filterFor({ nameAttribute, filter }: Directory, eppn: string): Filter {
  const named = new EqualityFilter({ attribute: nameAttribute, value: eppn })
  return filter ? new AndFilter({ filters: [named, FilterParser.parseString(filter)] }) : named
}

/**
 * The directory's own spelling of the name, so that every spelling that it matches leads to one home.
 * Among an entry's several names, only the one that was searched for is known to be nobody else's.
 */
function ownSpelling(names: string[], typed: string): string | undefined {
  const plain = (name: string): string => foldCase(name).replace(/\s+/g, ' ').trim()
  return names.length === 1 ? names[0] : names.find((name) => plain(name) === plain(typed))
}

function hasCode(error: unknown, codes: number[]): boolean {
  return error instanceof ResultCodeError && codes.includes(error.code)
}

async function findEntry(client: Client, directory: Directory, eppn: string): Promise<Entry | undefined> {
  const attributes = [directory.nameAttribute, directory.displayNameAttribute, directory.emailAttribute]
  try {
    const { searchEntries } = await client.search(directory.baseDn, {
      filter: filterFor(directory, eppn),
      attributes,
      sizeLimit: 2,
    })
    // A name that two entries share would give them one home.
    return searchEntries.length === 1 ? searchEntries[0] : undefined
  } catch (error) {
    if (hasCode(error, [SIZE_LIMIT_EXCEEDED])) return undefined
    throw error
  }
}

async function searchThenBind(
  client: Client,
  directory: Directory,
  credentials: ClawioCredentials,
): Promise<ClawioIdentity | undefined> {
  const entry = await findEntry(client, directory, credentials.eppn)
  // ldapts reconnects by itself, without StartTLS. The password must not follow it onto such a connection.
  if (!client.isConnected) throw new Error('the directory closed the connection')
  try {
    // An unknown name costs a bind too, with a password that is not the caller's.
    await client.bind(entry?.dn ?? `cn=no such user,${directory.baseDn}`, entry ? credentials.password : 'none')
  } catch (error) {
    if (hasCode(error, BIND_REFUSED) || (!entry && error instanceof ResultCodeError)) return undefined
    throw error
  }
  if (!entry) return undefined

  const eppn = ownSpelling(valuesOf(entry, directory.nameAttribute), credentials.eppn)
  if (!eppn) throw new Error(`no value of the entry's ${directory.nameAttribute} can be read that fits the name`)
  const first = (attribute: string): string => valuesOf(entry, attribute)[0] ?? ''
  const details = { displayname: first(directory.displayNameAttribute), email: first(directory.emailAttribute) }
  return { eppn, idp: directory.idp, homeName: eppn, ...details }
}

async function ask(directory: Directory, credentials: ClawioCredentials): Promise<ClawioIdentity | undefined> {
  const [ca, bindPassword] = await Promise.all(
    [directory.ca, directory.bindPassword].map((it) => it && readSourceText(it)),
  )
  if (bindPassword === '') throw new Error('the bind password is empty')
  const host = new URL(directory.url).hostname.replace(/^\[|\]$/g, '')
  const tls: ConnectionOptions = { ca, host, servername: isIP(host) ? undefined : host, minVersion: 'TLSv1.2' }
  const isLdaps = directory.url.startsWith('ldaps:')
  const timeout = directory.timeoutSeconds * 1000
  const client = new Client({
    url: directory.url,
    timeout,
    connectTimeout: timeout,
    ...(isLdaps && { tlsOptions: tls }),
  })

  async function converse(): Promise<ClawioIdentity | undefined> {
    if (!isLdaps) await client.startTLS(tls)
    if (directory.bindDn) await client.bind(directory.bindDn, bindPassword)
    return searchThenBind(client, directory, credentials)
  }
  let timer: NodeJS.Timeout | undefined
  const deadline = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => reject(new Error('the directory did not answer in time')), timeout)
  })
  try {
    return await Promise.race([converse(), deadline])
  } finally {
    await Promise.race([client.unbind(), deadline]).catch(() => undefined)
    clearTimeout(timer)
  }
}

/** With several directories the idp must choose one: a password is never tried on another organisation's server. */
export function ldapProvider(directories: Directory[]): Provider {
  return {
    authid: 'ldap',
    async authenticate(credentials) {
      const idp = credentials.idp?.toLowerCase() ?? (directories.length === 1 ? directories[0]?.idp : undefined)
      const directory = directories.find((it) => it.idp === idp)
      // To a directory, an empty password is an anonymous bind, which succeeds. Some cut a password at its first NUL.
      if (!directory || credentials.password === '' || /\0/.test(credentials.password + credentials.eppn))
        return undefined
      try {
        return await ask(directory, credentials)
      } catch (cause) {
        const particulars = { reason: `directory ${directory.idp}`, cause, retryAfterSeconds: 5 }
        throw new Refusal('unavailable', 'the directory is not available: try again', particulars)
      }
    },
  }
}
