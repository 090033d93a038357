# shellcheck shell=sh disable=SC2154
## The templates are joined in the order start, settings, find-node, carried-node, exec-node. Each line is then wrapped
## for JavaScript, so a `case` stays on one line and nothing is continued with a backslash. That wrapping resets $?, so
## a status is tested on the line that makes it. @NAME@ is filled in. A comment with one # goes into every file.
trap - 0
[ -z "${ZSH_VERSION-}" ] || emulate sh
_pg_say() {
  : :: "$1"
  [ -z "${COLODEBUG-}" ] || echo ":: $1" >&2
}
_pg_die() {
  echo "${0##*/}: $2" >&2
  exit "$1"
}
@ON_PATH@
## $0 is the shell when piped, and a bare name when the shell found the file on PATH.
_pg_is_this_file() {
  _pg_file=$1
  [ -f "$1" ] && { read -r _pg_line && read -r _pg_line; } 2>/dev/null <"$1" || return
  [ "${_pg_line#*polyglot format}" != "$_pg_line" ]
}
_pg_is_this_file "$0" || _pg_on_path _pg_is_this_file "$0" || _pg_die 1 'save this program to a file and run that; it cannot be piped in'
