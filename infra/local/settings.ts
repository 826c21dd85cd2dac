import { readFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { parseAccounts } from '../../lib/clawio/account-file.js'
import { parseJsonBytes } from '../../lib/json/parse.js'
import { isJsonObject } from '../../lib/json/raw.js'
import type { ClawioSettings, SecretSource } from '../../lib/settings/clawio.js'
import { resolveSettings, type Settings, SettingsError } from '../../lib/settings/resolve.js'
import type { DataFolder } from './data-folder.js'

export interface SettingsSource {
  input: unknown
  /** What relative paths in the settings start from. */
  base: string
}

/** Takes a file of settings, or a cdk.json that holds them. */
export function readSettingsFile(path: string): SettingsSource {
  const content = parseJsonBytes(readFileSync(path), path)
  const context = isJsonObject(content) && 'app' in content ? (content.context ?? {}) : undefined
  return { input: isJsonObject(context) ? context.fleetauth : content, base: dirname(resolve(path)) }
}

function isLoopback(host: string): boolean {
  return /^(127\.\d+\.\d+\.\d+|::1|localhost)$/.test(host)
}

function checkAccounts(source: SecretSource): void {
  try {
    if ('file' in source) parseAccounts(readFileSync(source.file))
  } catch (error) {
    throw new SettingsError(`clawio.accounts: ${(error as Error).message}`)
  }
}

function localClawio(clawio: ClawioSettings, base: string, folder: DataFolder): ClawioSettings {
  const placed = (source: SecretSource | undefined): SecretSource | undefined =>
    source && 'file' in source ? { file: resolve(base, source.file) } : source
  const accounts = placed(clawio.accounts)
  if (accounts) checkAccounts(accounts)
  return {
    ...clawio,
    accounts: accounts ?? { file: folder.path('accounts.json') },
    ldap: clawio.ldap.map((it) => ({ ...it, ca: placed(it.ca), bindPassword: placed(it.bindPassword) })),
    storages: (clawio.storages ?? [{ directory: folder.path('homes') }]).map((it) =>
      'directory' in it ? { directory: resolve(base, it.directory) } : it,
    ),
  }
}

/** The settings, with what only a local host has by default: an account file and a storage in its data folder. */
export function localSettings({ input, base }: SettingsSource, host: string, folder: DataFolder): Settings {
  const settings = resolveSettings(input, { loopback: isLoopback(host) })
  return { ...settings, clawio: localClawio(settings.clawio, base, folder) }
}
