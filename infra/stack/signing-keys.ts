import { RemovalPolicy } from 'aws-cdk-lib'
import { type IKey, Key, KeySpec, KeyUsage } from 'aws-cdk-lib/aws-kms'
import { Construct } from 'constructs'

/** KMS cannot rotate an asymmetric key, so each name in `signingKeys` is a key of its own. */
export class SigningKeys extends Construct {
  readonly byName: ReadonlyMap<string, IKey>

  constructor(scope: Construct, id: string, deploymentName: string, names: string[]) {
    super(scope, id)
    const create = (name: string): IKey =>
      new Key(this, name, {
        description: `${deploymentName}: signing key "${name}"`,
        keySpec: KeySpec.RSA_2048,
        keyUsage: KeyUsage.SIGN_VERIFY,
        // Only the rollback of the deployment that made a key deletes it.
        removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
      })
    this.byName = new Map(names.map((name) => [name, create(name)]))
  }
}
