import { Readable } from 'node:stream'
import { ClassicLevel, type Snapshot } from 'classic-level'
import { AwsError } from '../aws/protocol.js'
import type { Item, Range, Shelf, Store, TableDescription } from './dynalite.js'

export type Change = { type: 'put'; key: string; value: Item } | { type: 'del'; key: string }

export class FolderInUse extends Error {
  override readonly name = 'FolderInUse'
}

export function itemPrefix(table: string): string {
  return `item/${table}/`
}

function within(prefix: string, { gt, gte = '', lt = '\xff', lte, reverse, limit }: Range): Range {
  const lower = gt ? { gt: prefix + gt } : { gte: prefix + gte }
  return { ...lower, ...(lte ? { lte: prefix + lte } : { lt: prefix + lt }), reverse, limit }
}

/** All tables and indexes in one LevelDB, so that any set of changes to them is one atomic batch. */
export class Storage {
  readonly level: ClassicLevel<string, Item>
  readonly tables: Map<string, TableDescription>
  readonly #durable: boolean
  #indexView: Snapshot | undefined

  private constructor(path: string, tables: TableDescription[], durable: boolean) {
    this.level = new ClassicLevel(path, { valueEncoding: 'json' })
    this.tables = new Map(tables.map((table) => [table.TableName, table]))
    this.#durable = durable
  }

  /** @param durable whether a write waits for the disk. Without it, writes survive `kill -9` but not a power cut. */
  static async open(path: string, tables: TableDescription[], durable: boolean): Promise<Storage> {
    const storage = new Storage(path, tables, durable)
    await storage.level.open().catch((error: Error & { cause?: { code?: string } }) => {
      throw error.cause?.code === 'LEVEL_LOCKED' ? new FolderInUse(path) : error
    })
    return storage
  }

  table(name: unknown): TableDescription {
    const table = this.tables.get(String(name))
    if (!table) throw new AwsError('ResourceNotFoundException', 'Requested resource not found')
    return table
  }

  /** A store for dynalite that reads what is committed, and only adds its writes to `changes`. */
  view(changes: Change[] = []): Store {
    const shelf = (prefix: string, snapshot?: Snapshot): Shelf => ({
      get: (key, callback) => callback(null, this.level.getSync(prefix + key)),
      put: (key, value, callback) => callback(void changes.push({ type: 'put', key: prefix + key, value })),
      del: (key, callback) => callback(void changes.push({ type: 'del', key: prefix + key })),
      // The caller holds the lock already, and keeps it until the changes are committed.
      lock: (_key, run) => run((callback) => callback),
      createValueStream: (range) => Readable.from(this.level.values({ ...within(prefix, range), snapshot })),
    })
    return {
      options: { maxItemSize: 400 * 1024 },
      getTable: (name, callback) => callback(null, this.table(name)),
      getItemDb: (table) => shelf(itemPrefix(table)),
      getIndexDb: (_type, table, index) => shelf(`index/${table}/${index}/`, this.#indexView),
    }
  }

  commit(changes: Change[]): Promise<void> {
    return this.level.batch(changes, { sync: this.#durable })
  }

  /** With `true`, indexes go on showing this moment, as lagging ones do, until the next call. */
  async lagIndexes(lag: boolean): Promise<void> {
    // A query may still be reading the view before, so that one is left to close with the database.
    this.#indexView = lag ? this.level.snapshot() : undefined
  }
}
