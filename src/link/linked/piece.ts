/** A run of lines in the program, with its source map. Without `mappings`, they are the lines of its one source. */
export interface Piece {
  code: string;
  sources: string[];
  mappings?: string;
}
