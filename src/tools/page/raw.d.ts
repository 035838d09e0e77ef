/** The text of a file. The build puts it into the code, so that a user's bundle needs no file beside it. */
declare module '*?raw' {
  const text: string;
  export default text;
}
