/** Names come from other people's devices, apps and files, so none may steer the terminal. */
export const printable = (text: string) => text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, '\ufffd');
