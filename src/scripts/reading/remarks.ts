/** Something in a script that a built file does not do, or that we do not understand. */
export interface Remark {
  /** Completes `the script "start" …`. */
  text: string;
  /** The program starts as written all the same. Otherwise it is a warning. */
  isNote?: boolean;
  /** The options that answer it, once the user gives one of them. A variable or a flag of Node goes by its name. */
  curedBy?: string[];
  /** A file of `--before` answers it if it names this program. */
  curedByRunning?: string;
}
