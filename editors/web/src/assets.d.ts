// What the bundler makes of files that are no scripts.
declare module "*.css";

declare module "*.txt" {
  const text: string;
  export default text;
}

declare module "engine.wasm" {
  const url: string;
  export default url;
}
