import {
  closeSync,
  existsSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { messageOf, TtysError } from "../format/errors";

const REMEDIES: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder. Check the path.",
  EISDIR: "it is a folder. Name a file.",
  EACCES: "permission denied. Check the owner and mode of the file and its folder.",
  EPERM: "not permitted. Check the owner and flags of the file.",
  EROFS: "the file system is read-only. Mount it read-write.",
  ENOSPC: "the disk is full. Free some space.",
};

function explain(verb: string, file: string, error: unknown): TtysError {
  if (error instanceof TtysError) return error;
  const reason = REMEDIES[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
  return new TtysError("file", `cannot ${verb} ${file}: ${reason}`);
}

/** Reads at most one byte over `limit`, so that a huge or endless file is refused at once. */
function readAtMost(descriptor: number, limit: number): Buffer {
  const buffer = Buffer.allocUnsafe(limit + 1);
  let size = 0;
  while (size < buffer.length) {
    try {
      const got = readSync(descriptor, buffer, size, buffer.length - size, null);
      if (got === 0) break;
      size += got;
    } catch (error) {
      // A pipe that its writer has made non-blocking.
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
  return buffer.subarray(0, size);
}

export function readLocalFile(file: string, limit: number): Buffer {
  try {
    const descriptor = openSync(file, "r");
    try {
      return readAtMost(descriptor, limit);
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    throw explain("read", file, error);
  }
}

export function readStandardInput(limit: number): Buffer {
  try {
    return readAtMost(0, limit);
  } catch (error) {
    throw explain("read", "standard input", error);
  }
}

/** Replaces a file whole, through any link and with its owner and mode, unless it no longer holds `expected`. */
export function replaceLocalFile(file: string, expected: Buffer | undefined, content: Buffer): void {
  let temporary: string | undefined;
  try {
    const real = expected ? realpathSync(file) : file;
    const old = expected && statSync(real);
    if (old && !old.isFile()) throw new TtysError("file", `cannot write ${file}: it is not a regular file.`);
    const descriptor = openSync(`${real}.${process.pid}.tmp`, "wx", old ? 0o600 : 0o666);
    temporary = `${real}.${process.pid}.tmp`;
    try {
      writeFileSync(descriptor, content);
      if (old) fchownSync(descriptor, old.uid, old.gid);
      if (old) fchmodSync(descriptor, old.mode);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    if (expected ? !readLocalFile(real, expected.length).equals(expected) : existsSync(real)) {
      throw new TtysError(
        "file",
        `${file} was changed by someone else meanwhile, and is left as they wrote it. Run again.`,
      );
    }
    renameSync(temporary, real);
  } catch (error) {
    if (temporary) rmSync(temporary, { force: true });
    throw explain("write", file, error);
  }
}
