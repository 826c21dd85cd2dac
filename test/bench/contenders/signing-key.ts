import { fetchPublicKey } from '../../../lib/aws/kms.js'
import { KEY_ARN } from './aws.js'

export const publicKey = await fetchPublicKey(KEY_ARN)
