import type { Access } from './iam.js'
import type { Json } from './synthesis.js'

const WRITE = /^dynamodb:(Put|Update|Delete)Item$/

/** A grant counts by table, or for the keys as a whole. Writing and signing must each be seen for themselves. */
function labelsOf(name: string, { action, resource }: Access, isNarrowed = false): string[] {
  if (action.startsWith('kms:')) return [`${name}: the keys`, ...(action === 'kms:Sign' ? [`${name}: signing`] : [])]
  const table = /:table\/([^/]+)/.exec(resource)?.[1]
  if (!table) return []
  return [`${name}: the ${table} table`, ...(WRITE.test(action) && !isNarrowed ? [`${name}: writing ${table}`] : [])]
}

export interface GrantUse {
  held: string[]
  used: string[]
}

export function grantUse(host: { policies: Json[]; accesses: Json[] }): GrantUse {
  const held = host.policies.flatMap(({ name, statements }) =>
    statements.flatMap(({ Action, Resource, Condition }) =>
      [Action]
        .flat()
        .flatMap((action) =>
          [Resource].flat().flatMap((resource) => labelsOf(name, { action, resource }, !!Condition)),
        ),
    ),
  )
  const used = host.accesses.flatMap((access) => (access.allowed ? labelsOf(access.by, access) : []))
  return { held: [...new Set(held)], used: [...new Set(used)] }
}

export function unusedGrants(uses: GrantUse[]): string[] {
  const used = new Set(uses.flatMap((it) => it.used))
  return [...new Set(uses.flatMap((it) => it.held))].filter((label) => !used.has(label)).sort()
}
