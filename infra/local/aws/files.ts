import { mkdir, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { AwsError, type Service, unknownOperation } from './protocol.js'

function inside(root: string, path: string): string {
  if (path.split(/[/\\]/).includes('..')) throw new AwsError('InvalidRequest', 'the stand-in takes no ".." in a name')
  return join(root, path)
}

/** S3, as far as homes need it: an empty object whose key ends in a slash becomes a folder under `root`. */
export function s3Service(root: string): Service {
  return async (call) => {
    const { Bucket, Key } = call.input
    if (call.operation !== 'PutObject' || !String(Key).endsWith('/')) throw unknownOperation(call)
    await mkdir(inside(root, `${Bucket}/${Key}`), { recursive: true })
    return {}
  }
}

/** Secrets Manager: a secret is the file of its name under `root`. */
export function secretsService(root: string): Service {
  return async (call) => {
    if (call.operation !== 'GetSecretValue') throw unknownOperation(call)
    const Name = String(call.input.SecretId).replace(/^arn:.*:secret:(.+)-\w{6}$/, '$1')
    const SecretString = await readFile(inside(root, Name), 'utf8').catch(() => {
      throw new AwsError('ResourceNotFoundException', `there is no file ${join(root, Name)}`)
    })
    return { Name, SecretString }
  }
}
