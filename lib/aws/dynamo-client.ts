import { DynamoDBClient } from '@aws-sdk/client-dynamodb'
import { DynamoDBDocumentClient } from '@aws-sdk/lib-dynamodb'
import { once } from '../once.js'
import { CLIENT_CONFIG } from './client-config.js'

export const dynamo = once(() =>
  DynamoDBDocumentClient.from(new DynamoDBClient({ ...CLIENT_CONFIG }), {
    marshallOptions: { removeUndefinedValues: true },
  }),
)
