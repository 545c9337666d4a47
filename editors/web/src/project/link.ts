// Links that carry a project: `#model=1.DATA`, where DATA is the JSON of its files, deflated and in base64url.
// A browser sends no fragment to the server.
import { asProject, type Project } from "./project.ts";

const PREFIX = "1.";
const MOST_CHARACTERS = 100_000;
/** Once it is unpacked. */
const MOST_BYTES = 1_000_000;

export async function pack(project: Project): Promise<string> {
  const json = new Blob([JSON.stringify(project)]);
  const tooLarge = new Error("This model is too large for a link. Download it, and send the file.");
  if (json.size > MOST_BYTES) throw tooLarge;
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate-raw"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  const data = PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  if (data.length > MOST_CHARACTERS) throw tooLarge;
  return data;
}

export async function unpack(data: string): Promise<Project> {
  const tooLarge = new Error("The link is larger than a link may be, so it was not opened.");
  if (data.length > MOST_CHARACTERS) throw tooLarge;
  if (/^\d+\./.test(data) && !data.startsWith(PREFIX)) throw new Error("The link is from a later version of the playground, so it was not opened.");
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, stream): void {
      size += chunk.length;
      if (size > MOST_BYTES) stream.error(tooLarge);
      else stream.enqueue(chunk);
    },
  });
  const inflate = async (): Promise<unknown> => {
    const bytes = Uint8Array.from(atob(data.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/")), (it) => it.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate-raw")).pipeThrough(limit)).json();
  };
  const project = asProject(await inflate().catch(() => null));
  if (project) return project;
  throw size > MOST_BYTES ? tooLarge : new Error("The link is damaged, so it was not opened. It may have been cut short on its way.");
}
