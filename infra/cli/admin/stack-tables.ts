import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation'
import { CLIENT_CONFIG } from '../../../lib/aws/client-config.js'
import { isRefusal } from '../../../lib/errors.js'
import { messageOf } from '../failure.js'
import { type StackOptions, type Tables, userEnvironment } from './tables.js'

export async function stackTables({ stack, region, profile }: StackOptions): Promise<Tables> {
  if (region) process.env.AWS_REGION = region
  if (profile) process.env.AWS_PROFILE = profile
  const client = new CloudFormationClient({ ...CLIENT_CONFIG })
  const { Stacks } = await client.send(new DescribeStacksCommand({ StackName: stack })).catch((error: unknown) => {
    throw new Error(`cannot read the stack ${stack} (check --region and --profile): ${messageOf(error)}`)
  })
  function output(name: string): string {
    const value = Stacks?.[0]?.Outputs?.find(({ OutputKey }) => OutputKey === name)?.OutputValue
    if (!value) throw new Error(`the stack ${stack} has no output ${name}: is it fleetauth’s, and has it deployed?`)
    return value
  }
  const environment = userEnvironment(output('UsersTable'), output('AuditTable'), Number(output('AuditRetentionDays')))
  return {
    place: `the stack ${stack} (${await client.config.region()})`,
    use(work) {
      Object.assign(process.env, environment)
      return work().catch((error: unknown) => {
        // A stranger is only told that the service is busy. Its owner needs to know what AWS said.
        throw isRefusal(error) && error.cause ? error.cause : error
      })
    },
  }
}
