// The least that a check with revocation can cost: jose, and one consistent read of the token's device or user.
import { GetItemCommand } from '@aws-sdk/client-dynamodb'
import { jwtVerify } from 'jose/jwt/verify'
import { dynamo, itemKey } from './aws.js'
import { publicKey } from './signing-key.js'

export async function handler({ headers }) {
  const { payload } = await jwtVerify(headers.authorization.slice('Bearer '.length), publicKey)
  const [TableName, pk] = payload['mender.device']
    ? ['devices', `device#${payload.jti.split('.')[0]}`]
    : ['users', `user#${payload.sub}`]
  const { Item } = await dynamo.send(new GetItemCommand({ TableName, Key: itemKey(pk), ConsistentRead: true }))
  return { statusCode: Item ? 200 : 401 }
}
