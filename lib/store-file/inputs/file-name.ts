export const fileNameOf = (path: string) => path.slice(path.lastIndexOf('/') + 1);

export const stemOf = (path: string) => fileNameOf(path).replace(/(?<=.)\.[^.]*$/, '');
