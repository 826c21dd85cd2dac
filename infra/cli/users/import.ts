import { createReadStream } from 'node:fs'
import { type BatchRow, sendInBatches } from '../../../lib/fleet-file/upload.js'
import type { Role } from '../../../lib/users/user.js'
import { OWN } from '../api/paths.js'
import { openSession } from '../api/session.js'
import { readAtMost } from '../files.js'
import type { GlobalOptions } from '../options.js'
import { type ReportedRow, reportRows } from '../terminal/row-report.js'
import type { Terminal } from '../terminal/terminal.js'
import type { UserRow } from './user-file.js'

const MAX_FILE_BYTES = 16 * 1024 * 1024

async function* checked(rows: UserRow[]): AsyncGenerator<ReportedRow> {
  for (const it of rows) {
    if ('error' in it) yield { ...it, result: 'failed' }
    else {
      const { username: name, role, disabled } = it.user
      const valid = { row: it.row, result: 'valid', name, role, disabled } as const
      yield valid
    }
  }
}

/** A service without users takes only an active admin as its first. */
function inSendingOrder(rows: UserRow[]): BatchRow[] {
  const admin = rows.find((it) => 'user' in it && it.user.role === 'admin' && !it.user.disabled)
  return (admin ? [admin, ...rows.filter((it) => it !== admin)] : rows).map((it) =>
    'user' in it ? { row: it.row, path: `${OWN}/import/users`, json: JSON.stringify(it.user) } : it,
  )
}

export async function importUsers(
  terminal: Terminal,
  file: string,
  options: GlobalOptions & { role: Role; dryRun?: boolean },
): Promise<void> {
  const { readUserFile } = await import('./user-file.js')
  const source = file === '-' ? terminal.streams.stdin : createReadStream(file)
  const rows = await readUserFile(await readAtMost(MAX_FILE_BYTES, source, 'the file'), options.role)
  const results = options.dryRun
    ? checked(rows)
    : sendInBatches(inSendingOrder(rows), openSession(options, terminal).post)
  function label({ row }: ReportedRow): string {
    const given = rows[row - 1]
    return given && 'user' in given ? `user ${row} (${given.user.username})` : `user ${row}`
  }
  await reportRows(terminal, results, { json: options.json, applied: 'imported', label })
}
