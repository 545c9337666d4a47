// Reads a log for the engine, a piece at a time, so that it may be larger than memory. Only a worker can wait for a file.

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

const PIECE_BYTES = 4 << 20;

export class LogReader {
  #start = 0;
  #piece = new Uint8Array();

  constructor(readonly file: Blob) {}

  /** The number of bytes that it has read, or -1 if the browser refuses, as it does once the file has changed. */
  read(offset: number, into: Uint8Array): number {
    if (offset < this.#start || offset >= this.#start + this.#piece.length) {
      try {
        this.#piece = new Uint8Array(new FileReaderSync().readAsArrayBuffer(this.file.slice(offset, offset + PIECE_BYTES)));
      } catch {
        return -1;
      }
      this.#start = offset;
    }
    const bytes = this.#piece.subarray(offset - this.#start, offset - this.#start + into.length);
    into.set(bytes);
    return bytes.length;
  }
}
