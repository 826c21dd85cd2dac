import * as z from 'zod/mini'

const text = z.string().check(z.minLength(1), z.maxLength(512))
const attribute = z.string().check(z.regex(/^[A-Za-z][A-Za-z0-9-]*$/, 'must be the name of an LDAP attribute'))
const idp = z.string().check(z.regex(/^[a-z0-9][a-z0-9.-]{0,127}$/, 'must look like example.org, in lower case'))

/** Where a secret is kept: in a file (local host), or in Secrets Manager under a name or a full ARN. */
const source = z.union([z.strictObject({ file: text }), z.strictObject({ secret: text })], {
  error: 'must be {"file": PATH} or {"secret": NAME_OR_ARN}',
})

const directory = z
  .strictObject({
    idp,
    /** An ldap:// URL is always upgraded with StartTLS: no password travels in the clear. */
    url: z.string().check(z.regex(/^ldaps?:\/\/[^/\s@]+\/?$/, 'must look like ldaps://ldap.example.org')),
    ca: z.optional(source),
    bindDn: z.optional(text),
    bindPassword: z.optional(source),
    baseDn: text,
    /** Narrows who may log in, such as `(memberOf=cn=storage,dc=example,dc=org)`. */
    filter: z.optional(z.string().check(z.regex(/^\(.+\)$/, 'must be an LDAP filter in brackets'))),
    nameAttribute: z._default(attribute, 'uid'),
    displayNameAttribute: z._default(attribute, 'cn'),
    emailAttribute: z._default(attribute, 'mail'),
    timeoutSeconds: z._default(z.number().check(z.gte(0.1), z.lte(15)), 5),
  })
  .check(z.refine((it) => !it.bindDn === !it.bindPassword, 'bindDn and bindPassword go together'))

const storage = z.union(
  [
    z.strictObject({ directory: text }),
    z.strictObject({
      bucket: z.string().check(z.regex(/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/)),
      prefix: z.optional(z.string().check(z.regex(/^(?=.{1,200}$)[\w-][\w.-]*(\/[\w-][\w.-]*)*\/?$/))),
    }),
  ],
  { error: 'must be {"directory": PATH} or {"bucket": NAME, "prefix": "homes"}' },
)

export const clawioSettings = z.strictObject({
  /** The idp of the service's own users. It is part of their home's path. */
  idp: z._default(idp, 'localhost'),
  accounts: z.optional(source),
  ldap: z._default(
    z
      .array(directory)
      .check(z.refine((all) => new Set(all.map((it) => it.idp)).size === all.length, 'each needs its own idp')),
    [],
  ),
  storages: z.optional(z.array(storage)),
  vpc: z.optional(
    z.strictObject({
      subnetIds: z.array(z.string().check(z.regex(/^subnet-[0-9a-f]+$/))).check(z.minLength(1), z.maxLength(16)),
      securityGroupIds: z.array(z.string().check(z.regex(/^sg-[0-9a-f]+$/))).check(z.minLength(1), z.maxLength(5)),
    }),
  ),
})

export type ClawioSettings = z.output<typeof clawioSettings>
export type SecretSource = z.output<typeof source>
export type Directory = z.output<typeof directory>
export type Storage = z.output<typeof storage>
