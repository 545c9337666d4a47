import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** The exit statuses for "all hold", "some fails" and "some is unknown". */
const VERDICTS: readonly unknown[] = [0, 1, 3];

/** Verifies a file and returns the page of its report. If there is none, the error has what `ddsac` said. */
export async function report(program: string, file: string, signal?: AbortSignal): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), "ddsa-"));
  const page = join(folder, "report.html");
  try {
    await new Promise<void>((resolve, reject) => {
      const args = ["verify", "--color", "never", "--html", page, "--", file];
      execFile(program, args, { signal, maxBuffer: Infinity }, (error, _verdicts, messages) => {
        if (error && !VERDICTS.includes(error.code)) {
          reject(new Error(messages.trim() || error.message));
        } else {
          resolve();
        }
      });
    });
    return await readFile(page, "utf8");
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
