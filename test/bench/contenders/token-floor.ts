// The least that a device token can cost: one signature check, one update and one KMS call. It validates and logs nothing.
import { createPublicKey, hash, verify } from 'node:crypto'
import { UpdateItemCommand } from '@aws-sdk/client-dynamodb'
import { dynamo, itemKey, kmsSign } from './aws.js'

const segment = (value: object) => Buffer.from(JSON.stringify(value)).toString('base64url')
const HEADER = segment({ alg: 'RS256' })

export async function handler({ body, headers }) {
  const { id_data, pubkey } = JSON.parse(body)
  const key = createPublicKey(pubkey)
  const signature = Buffer.from(headers['x-men-signature'], 'base64')
  if (!verify(key.asymmetricKeyType === 'rsa' ? 'sha256' : null, Buffer.from(body), key, signature)) {
    return { statusCode: 401 }
  }
  const { Attributes } = await dynamo.send(
    new UpdateItemCommand({
      TableName: 'devices',
      Key: itemKey(`device#${hash('sha256', id_data, 'base64url')}`),
      UpdateExpression: 'SET checkedInAt = :now',
      ConditionExpression: 'acceptedKey = :key',
      ExpressionAttributeValues: {
        ':now': { N: String(Date.now()) },
        ':key': { S: hash('sha256', pubkey.replace(/-----.*-----|\n/g, ''), 'base64url') },
      },
      ReturnValues: 'ALL_NEW',
    }),
  )
  const signed = `${HEADER}.${segment({ sub: Attributes.id.S, exp: Math.floor(Date.now() / 1000) + 3600 })}`
  return { statusCode: 200, body: `${signed}.${(await kmsSign(signed)).toString('base64url')}` }
}
