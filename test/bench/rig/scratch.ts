import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

/** A folder for this run's data, logs and bundles. */
export const scratch = mkdtempSync(join(tmpdir(), 'fleetauth-bench-'))

process.on('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }))
process.on('SIGINT', () => process.exit(130))
