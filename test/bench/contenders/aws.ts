// The floors and the peer call AWS as we do: plain clients, with the same options.
import { hash } from 'node:crypto'
import { DynamoDBClient } from '@aws-sdk/client-dynamodb'
import { KMSClient, SignCommand } from '@aws-sdk/client-kms'
import { ONE_ENDPOINT_CONFIG } from '../../../lib/aws/client-config.js'

export const dynamo = new DynamoDBClient({ ...ONE_ENDPOINT_CONFIG })
const kms = new KMSClient({ ...ONE_ENDPOINT_CONFIG })

export const KEY_ARN = process.env.SIGN_WITH

export function itemKey(pk: string) {
  return { pk: { S: pk }, sk: { S: '-' } }
}

export async function kmsSign(data: string | Uint8Array) {
  const { Signature } = await kms.send(
    new SignCommand({
      KeyId: KEY_ARN,
      Message: hash('sha256', data, 'buffer'),
      MessageType: 'DIGEST',
      SigningAlgorithm: 'RSASSA_PKCS1_V1_5_SHA_256',
    }),
  )
  return Buffer.from(Signature)
}
