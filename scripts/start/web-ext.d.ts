// web-ext ships no types; these cover the one call made.
declare module 'web-ext' {
  const webExt: {
    cmd: { run(options: object, settings: { shouldExitProgram: boolean }): Promise<{ exit(): Promise<void> }> };
  };
  export default webExt;
}
