import { Token } from 'aws-cdk-lib'
import type { Construct } from 'constructs'
import type { ClawioSettings, SecretSource } from '../../lib/settings/clawio.js'
import { resolveSettings, type Settings, SettingsError } from '../../lib/settings/resolve.js'

/** The settings that may be another construct's attribute, each with a value that is checked in its place. */
const STAND_INS: Record<string, (serial: number) => string> = {
  certificateArn: (serial) => `arn:aws:acm:unresolved:000000000000:certificate/${serial}`,
  hostedZoneId: (serial) => `ZUNRESOLVED${serial}`,
  alarmTopicArn: (serial) => `arn:aws:sns:unresolved:000000000000:${serial}`,
  allowedOrigins: (serial) => `https://${serial}.unresolved.invalid`,
  publicUrl: (serial) => `https://${serial}.unresolved.invalid`,
  bucket: (serial) => `unresolved-token-${serial}`,
  subnetIds: (serial) => `subnet-${'0'.repeat(24)}${serial}`,
  securityGroupIds: (serial) => `sg-${'0'.repeat(24)}${serial}`,
}

function mapStrings(value: unknown, change: (text: string, name: string) => string, name = ''): unknown {
  if (typeof value === 'string') return change(value, name)
  if (Array.isArray(value)) return value.map((it) => mapStrings(it, change, name))
  if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) !== Object.prototype) return value
  return Object.fromEntries(Object.entries(value).map(([key, it]) => [key, mapStrings(it, change, key)]))
}

/** Every place that ClawIO's providers read a secret from, by the name of its setting. */
export function secretSources({ accounts, ldap }: ClawioSettings): [string, SecretSource][] {
  const named: [string, SecretSource | undefined][] = [['clawio.accounts', accounts]]
  for (const [index, { ca, bindPassword }] of ldap.entries()) {
    named.push([`clawio.ldap.${index}.ca`, ca], [`clawio.ldap.${index}.bindPassword`, bindPassword])
  }
  return named.filter((entry): entry is [string, SecretSource] => entry[1] !== undefined)
}

function refuseFiles(clawio: ClawioSettings): void {
  for (const [name, source] of secretSources(clawio)) {
    if ('file' in source) throw new SettingsError(`${name}: Lambda cannot read your files: use {"secret": NAME_OR_ARN}`)
  }
  const index = clawio.storages?.findIndex((storage) => 'directory' in storage) ?? -1
  if (index >= 0) {
    throw new SettingsError(`clawio.storages.${index}: Lambda keeps no directories: use {"bucket": NAME}`)
  }
}

/** Checks the settings as the local host does, and refuses those that only work there. */
export function stackSettings(input: unknown): Settings {
  const tokens = new Map<string, string>()
  const checkable = mapStrings(input, (text, name) => {
    const standIn = Token.isUnresolved(text) ? STAND_INS[name]?.(tokens.size) : undefined
    if (standIn) tokens.set(standIn, text)
    return standIn ?? text
  })
  const settings = resolveSettings(checkable, { loopback: false })
  refuseFiles(settings.clawio)
  return mapStrings(settings, (text) => tokens.get(text) ?? text) as Settings
}

/** cdk.json gives an object, and `-c fleetauth=…` gives text. */
export function contextSettings(scope: Construct): unknown {
  const value: unknown = scope.node.tryGetContext('fleetauth')
  try {
    return typeof value === 'string' ? JSON.parse(value) : value
  } catch (error) {
    throw new SettingsError(`object: -c fleetauth=… must be JSON: ${(error as Error).message}`)
  }
}
