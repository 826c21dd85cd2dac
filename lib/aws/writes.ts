import type { ConditionalCheckFailedException, TransactionCanceledException } from '@aws-sdk/client-dynamodb'
import { TransactWriteCommand, type TransactWriteCommandInput, UpdateCommand } from '@aws-sdk/lib-dynamodb'
import { unmarshall } from '@aws-sdk/util-dynamodb'
import { dynamo } from './dynamo-client.js'
import { errorName } from './failures.js'
import { attributeNames } from './reads.js'
import { Contention, untilSettled } from './retry.js'
import { type ItemKey, tableName } from './tables.js'

/** One action of a transaction. */
export type Write = NonNullable<TransactWriteCommandInput['TransactItems']>[number]

export interface Condition {
  onlyIf?: string
  values?: Record<string, unknown>
}

export interface Update extends Condition {
  change: string
}

export const IF_ABSENT: Condition = { onlyIf: 'attribute_not_exists(#pk)' }

/** A revision is random rather than counted, so an item that was deleted and made again never matches. */
export function ifUnchanged(revision: string | undefined): Condition {
  return revision ? { onlyIf: '#revision = :seen', values: { ':seen': revision } } : IF_ABSENT
}

interface Clauses {
  TableName: string
  ConditionExpression: string | undefined
  ExpressionAttributeNames: Record<string, string> | undefined
  ExpressionAttributeValues: Record<string, unknown> | undefined
}

function clauses(key: ItemKey, { onlyIf, values, change }: Partial<Update>): Clauses {
  return {
    TableName: tableName(key.table),
    ConditionExpression: onlyIf,
    ExpressionAttributeNames: attributeNames(onlyIf, change),
    ExpressionAttributeValues: values,
  }
}

export function put(key: ItemKey, item: object, condition: Condition = {}): Write {
  return { Put: { ...clauses(key, condition), Item: { ...item, pk: key.pk, sk: key.sk } } }
}

export function remove(key: ItemKey, condition: Condition = {}): Write {
  return { Delete: { ...clauses(key, condition), Key: { pk: key.pk, sk: key.sk } } }
}

export function update(key: ItemKey, how: Update): Write {
  return { Update: { ...clauses(key, how), Key: { pk: key.pk, sk: key.sk }, UpdateExpression: how.change } }
}

/** An update that sets these attributes, removes the undefined ones, and leaves all others alone. */
export function assign(attributes: object, condition: Condition = {}): Update {
  const entries = Object.entries(attributes)
  const kept = entries.filter(([, value]) => value !== undefined)
  const gone = entries.filter(([, value]) => value === undefined).map(([name]) => `#${name}`)
  return {
    change: `SET ${kept.map(([name]) => `#${name} = :${name}`).join(', ')}${gone.length ? ` REMOVE ${gone.join(', ')}` : ''}`,
    onlyIf: condition.onlyIf,
    values: { ...condition.values, ...Object.fromEntries(kept.map(([name, value]) => [`:${name}`, value])) },
  }
}

const WORTH_ANOTHER_TRY = new Set([
  'None',
  'ConditionalCheckFailed',
  'TransactionConflict',
  'ThrottlingError',
  'ProvisionedThroughputExceeded',
])

/**
 * Applies all the writes or none. The SDK's request token makes its own repeat after a lost reply harmless.
 * A failed condition throws Contention, so call this inside `untilSettled`, and let the next read find the cause.
 */
export async function transact(writes: Write[]): Promise<void> {
  try {
    await dynamo().send(new TransactWriteCommand({ TransactItems: writes }))
  } catch (error) {
    if (errorName(error) !== 'TransactionCanceledException') throw error
    const codes = (error as TransactionCanceledException).CancellationReasons?.map(({ Code }) => Code ?? 'None')
    if (!codes?.every((code) => WORTH_ANOTHER_TRY.has(code))) throw error
    throw new Contention(`transaction cancelled: ${codes.join(', ')}`)
  }
}

export type Updated<T> = { applied: true; item: T } | { applied: false; item: T | undefined }

/**
 * Updates one item and gives it back: as it is now, or as it was found if the condition failed.
 * A single write has no request token, so the update must be one that is harmless to repeat.
 */
export function updateItem<T>(key: ItemKey, how: Update): Promise<Updated<T>> {
  return untilSettled<Updated<T>>(async () => {
    try {
      const { Attributes } = await dynamo().send(
        new UpdateCommand({
          ...clauses(key, how),
          Key: { pk: key.pk, sk: key.sk },
          UpdateExpression: how.change,
          ReturnValues: 'ALL_NEW',
          ReturnValuesOnConditionCheckFailure: 'ALL_OLD',
        }),
      )
      return { applied: true, item: Attributes as T }
    } catch (error) {
      if (errorName(error) === 'TransactionConflictException') throw new Contention('a transaction held the item')
      if (errorName(error) !== 'ConditionalCheckFailedException') throw error
      // The document client leaves an item inside an error in DynamoDB's wire form.
      const { Item } = error as ConditionalCheckFailedException
      return { applied: false, item: Item && (unmarshall(Item) as T) }
    }
  })
}
