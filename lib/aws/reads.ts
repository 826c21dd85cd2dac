import { BatchGetCommand, type BatchGetCommandInput, GetCommand, QueryCommand } from '@aws-sdk/lib-dynamodb'
import { dynamo } from './dynamo-client.js'
import { backOff } from './retry.js'
import { type ItemKey, type Table, tableName } from './tables.js'

const BATCH_GET_KEYS = 100

/** Reads of a table are always consistent. Only an index can lag. */
export async function getItem<T>({ table, pk, sk }: ItemKey): Promise<T | undefined> {
  const { Item } = await dynamo().send(
    new GetCommand({ TableName: tableName(table), Key: { pk, sk }, ConsistentRead: true }),
  )
  return Item as T | undefined
}

function label(table: string, { pk, sk }: { pk?: string; sk?: string }): string {
  return `${table}\n${pk}\n${sk}`
}

async function getBatch(keys: ItemKey[], found: Map<string, unknown>): Promise<void> {
  let requests: NonNullable<BatchGetCommandInput['RequestItems']> = {}
  for (const { table, pk, sk } of keys) {
    const name = tableName(table)
    requests[name] = { Keys: [...(requests[name]?.Keys ?? []), { pk, sk }], ConsistentRead: true }
  }
  for (let tries = 1; ; tries++) {
    const { Responses = {}, UnprocessedKeys = {} } = await dynamo().send(
      new BatchGetCommand({ RequestItems: requests }),
    )
    for (const [name, items] of Object.entries(Responses)) {
      for (const item of items) found.set(label(name, item), item)
    }
    const left = Object.entries(UnprocessedKeys)
    if (left.length === 0) return
    requests = Object.fromEntries(left.map(([name, { Keys }]) => [name, { Keys, ConsistentRead: true }]))
    await backOff(tries, 'DynamoDB left keys unprocessed')
  }
}

/** Gives the items in the order of their keys, with `undefined` for each that is absent. */
export async function getItems<T>(keys: ItemKey[]): Promise<(T | undefined)[]> {
  const labelOf = (key: ItemKey): string => label(tableName(key.table), key)
  const distinct = [...new Map(keys.map((key) => [labelOf(key), key])).values()]
  const found = new Map<string, unknown>()
  for (let start = 0; start < distinct.length; start += BATCH_GET_KEYS) {
    await getBatch(distinct.slice(start, start + BATCH_GET_KEYS), found)
  }
  return keys.map((key) => found.get(labelOf(key)) as T | undefined)
}

export interface Query {
  table: Table
  index?: string
  /** A key condition. As in every expression here, `#name` stands for the attribute `name`. */
  where: string
  values: Record<string, unknown>
  newestFirst?: boolean
}

export function attributeNames(...expressions: (string | undefined)[]): Record<string, string> | undefined {
  const names = expressions.join(' ').match(/#\w+/g)
  return names ? Object.fromEntries(names.map((name) => [name, name.slice(1)])) : undefined
}

/** Reads until `limit` items are found or none is left, however short DynamoDB cuts its pages. */
export async function* queryPages<T>(query: Query, limit = Number.POSITIVE_INFINITY): AsyncGenerator<T[]> {
  let start: Record<string, unknown> | undefined
  let left = limit
  do {
    const { Items = [], LastEvaluatedKey } = await dynamo().send(
      new QueryCommand({
        TableName: tableName(query.table),
        IndexName: query.index,
        ConsistentRead: !query.index,
        KeyConditionExpression: query.where,
        ExpressionAttributeNames: attributeNames(query.where),
        ExpressionAttributeValues: query.values,
        ScanIndexForward: !query.newestFirst,
        ExclusiveStartKey: start,
        Limit: Math.min(left, 5000),
      }),
    )
    yield Items as T[]
    left -= Items.length
    start = LastEvaluatedKey
  } while (start && left > 0)
}

/** Runs the queries one after another as one list, and gives a stretch of it. Skipped items are not kept. */
export async function queryItems<T>(
  queries: Query[],
  { skip = 0, limit = Number.POSITIVE_INFINITY } = {},
): Promise<T[]> {
  const found: T[] = []
  let seen = 0
  for (const query of queries) {
    if (found.length >= limit) break
    for await (const items of queryPages<T>(query, skip + limit - seen)) {
      found.push(...items.slice(Math.max(0, skip - seen)))
      seen += items.length
    }
  }
  return found
}
