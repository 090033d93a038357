# shellcheck shell=sh
# Calls $1 with each file named $2 on PATH, until it succeeds.
_pg_on_path() {
  _pg_rest=${PATH-}:
  while [ "$_pg_rest" ]; do
    _pg_folder=${_pg_rest%%:*}
    _pg_rest=${_pg_rest#*:}
    [ "$_pg_folder" ] && [ -f "$_pg_folder/$2" ] && "$1" "$_pg_folder/$2" && return
  done
  false
}
