// web-ext ships no types; these cover the calls made.
declare module 'web-ext' {
  interface Runner {
    exit(): Promise<void>;
    reloadAllExtensions(): Promise<unknown>;
  }

  const webExt: {
    cmd: { run(options: object, settings: { shouldExitProgram: boolean }): Promise<Runner> };
  };
  export default webExt;
}
