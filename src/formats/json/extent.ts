/** Follows the brackets of one JSON value through chunks of text, building nothing. */
export class JsonExtent {
  /** Without white space, and with each escape as one: no more than the bytes that it would be stored in. */
  characters = 0;
  /** Also true at a line end inside a string, after which no more text could make it valid. */
  hasEnded = false;
  /** All the characters that it has passed. */
  length = 0;
  private depth = 0;
  private isInString = false;
  private isEscaped = false;

  add(text: string): void {
    for (let at = 0; at < text.length && !this.hasEnded; at++) {
      const char = text.charAt(at);
      this.length++;
      if (this.isEscaped) {
        this.isEscaped = false;
        if (char === 'u') this.characters -= 4;
        continue;
      }
      if (this.isInString || char > ' ') this.characters++;
      if (char === '"') this.isInString = !this.isInString;
      else if (this.isInString) {
        this.isEscaped = char === '\\';
        this.hasEnded = char === '\n';
      } else if (char === '{' || char === '[') this.depth++;
      else if (char === '}' || char === ']') this.hasEnded = --this.depth === 0;
    }
  }
}
