/** The format library, `pulumi-bsd-ttys/format`. It loads neither Pulumi nor ssh2, and does no I/O. */
export type { Diagnostic } from "./diagnostic";
export { DIALECTS, type Dialect } from "./dialects";
export { TtysError } from "./errors";
export type { Capabilities, DeclaredCapabilities, RawValue } from "./gettytab/capabilities";
export { type GettytabClass, GettytabDocument } from "./gettytab/document";
export type { ClassFault, ResolvedClass } from "./gettytab/table";
export { TtysDocument } from "./ttys/document";
export type { Fields, LineFields, Status } from "./ttys/fields";
export type { Entry } from "./ttys/getttyent";
