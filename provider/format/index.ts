/** The format library, `pulumi-bsd-ttys/format`. It loads neither Pulumi nor ssh2, and does no I/O. */
export type { Diagnostic } from "./diagnostics";
export { DIALECTS, type Dialect } from "./dialects";
export { TtysDocument } from "./document";
export { TtysError } from "./errors";
export type { Fields, LineFields, Status } from "./fields";
export type { Entry } from "./getttyent";
export type { Capabilities } from "./gettytab/capabilities";
export { type GettytabClass, GettytabDocument } from "./gettytab/document";
export type { ClassFault, ResolvedClass } from "./gettytab/table";
