# shellcheck shell=sh disable=SC2154
# What only a shell can apply, once. _POLYGLOT_STAGE tells the loader so, and which variables got their default.
if [ -z "${_POLYGLOT_STAGE-}" ]; then
  _pg_defaulted=''
  @DEFAULTS@
  @PRELUDE@
  @NODE_FLAGS@
  export _POLYGLOT_STAGE="shell$_pg_defaulted"
  export _POLYGLOT_FLAGS="$_pg_flags ${_POLYGLOT_FLAGS-}"
fi
