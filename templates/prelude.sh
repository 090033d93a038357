# shellcheck shell=sh disable=SC2154
# The prelude stands above as comment lines, which no quoting could keep legible. This reads it back.
case $_pg_file in /*) ;; *) _pg_file=$(pwd -P)/$_pg_file ;; esac
_pg_line_ends=$(printf '\n\r')
_pg_script=''
while IFS= read -r _pg_line; do
  _pg_line=${_pg_line%"${_pg_line_ends#?}"}
  case $_pg_line in "':' //; #|"*) _pg_script=$_pg_script${_pg_line#*\|}${_pg_line_ends%?} ;; *) [ -z "$_pg_script" ] || break ;; esac
done <"$_pg_file"
_pg_note() {
  shift
  echo "$*" >&2
}
# A function, so that `set --` or `shift` in the prelude leaves the program's arguments alone.
_pg_prelude() {
  eval "$_pg_script"
  :
}
_pg_say 'running the prelude'
_pg_prelude "$@"
