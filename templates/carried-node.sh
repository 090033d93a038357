# shellcheck shell=sh disable=SC2154,SC2012,SC3067
_pg_choose_section() {
  _pg_uname=$(uname -sm)
  case $_pg_uname in Linux*) _pg_platform=linux ;; Darwin*) _pg_platform=darwin ;; *) _pg_platform=other ;; esac
  case $_pg_uname in *x86_64) _pg_platform=$_pg_platform-x64 ;; *aarch64 | *arm64) _pg_platform=$_pg_platform-arm64 ;; esac
  [ -e /etc/ld.so.cache ] || [ ! -e "/lib/ld-musl-${_pg_uname#* }.so.1" ] || _pg_platform=$_pg_platform-musl
  _pg_section=''
  @CHOICES@
  [ "$_pg_section" ]
}
# Succeeds if the current folder is this user's alone, and no other user owns one above it. Unless $1 is "shared", no
# other user may be able to write one either. It sets _pg_found and _pg_year to the size and date of the Node there.
_pg_is_private() {
  _pg_sharing=$1 _pg_above=$PWD _pg_user='' _pg_found='' _pg_year=''
  set -- .
  [ ! -x node ] || set -- . ./node
  while [ "$_pg_above" ]; do
    _pg_above=${_pg_above%/*}
    set -- "$@" "$_pg_above/"
  done
  _pg_listing=$(BLOCK_SIZE=1 LS_BLOCK_SIZE=1 TIME_STYLE=locale ls -ldn "$@") || return
  set -f
  # shellcheck disable=SC2086
  set -- $_pg_listing
  while [ $# -gt 4 ]; do
    _pg_mode=$1 _pg_owner=$3 _pg_group=$4 _pg_bytes=$5 _pg_date=${8-}
    shift
    case $_pg_mode in [dl-][r-][w-]???????*) ;; *) continue ;; esac
    if [ -z "$_pg_user" ]; then
      _pg_user=$_pg_owner
      [ -O . ] 2>/dev/null || [ "$_pg_user" = "$(id -u)" ] || return
## A folder made in a setgid one inherits that bit, which gives the group no access.
      case $_pg_mode in drwx--[S-]---*) continue ;; *) return 1 ;; esac
    fi
    case $_pg_mode in -*) _pg_found=$_pg_bytes _pg_year=$_pg_date ;; esac
    case $_pg_owner in 0 | "$_pg_user") ;; 65534) _pg_is_in_namespace || return ;; *) return 1 ;; esac
    case $_pg_sharing$_pg_mode in shared* | *[tT] | *[tT]?) ;; *d???????w*) return 1 ;; *d????w*) [ "$_pg_group" = "$_pg_user" ] || return ;; esac
  done
  [ "$_pg_user" ]
}
# There, root's folders seem to belong to 65534.
_pg_is_in_namespace() {
  read -r _pg_line 2>/dev/null </proc/self/uid_map && [ "${_pg_line##* }" != 4294967295 ]
}
_pg_decode() {
  sed -n -e "1,/^..== $_pg_section/d" -e '/^..== /q' -e 's/^..//p' "$_pg_file" | tr -d '\r' | base64 -d
}
_pg_remove_leftovers() {
  set +f
  set -- unpacking-* passed-over
  [ -e "$1" ] || [ -e passed-over ] || return 1
  rm -f "$@" 2>/dev/null
}
_pg_unpack() {
  _pg_scratch=$(mktemp "$PWD/unpacking-XXXXXX" 2>/dev/null) || return
## On a noexec disk the test fails, before any work is done.
  { chmod 700 "$_pg_scratch" && [ -x "$_pg_scratch" ] && _pg_say "unpacking Node into $PWD" 2>&3 && _pg_decode | gzip -d >"$_pg_scratch"; } 3>&2 2>/dev/null || { rm -f "$_pg_scratch" 2>/dev/null; return 1; }
  # Another first run may have finished sooner. Its Node stays, since one that is replaced while it runs loses its path.
  ln "$_pg_scratch" node 2>/dev/null || [ -x node ] || mv -f "$_pg_scratch" node 2>/dev/null
}
# Makes ./node whole. Once it has been seen to start it is dated 2001, so that any later write to it shows.
_pg_provide() {
  if [ "$_pg_found" != "$_pg_size" ] || ! { _pg_decode | gzip -d | cmp -s - node; } 2>/dev/null; then
    [ -z "$_pg_found" ] || rm -f node 2>/dev/null || return
## What killed runs left may be what fills the disk.
    _pg_unpack || [ -x node ] || { _pg_remove_leftovers && _pg_unpack; } || return
  fi
  _pg_said=$(NODE_OPTIONS='' ./node -v 2>&1 </dev/null) || _pg_die 127 "its Node cannot start on this machine: ${_pg_said#./node: }. Install what is missing, or set POLYGLOT_NODE to another Node."
  touch -t 200107010000 node 2>/dev/null || :
}
# Prints the path of the Node in the cache $1, and unpacks it first if need be. Where that has failed before, it tries
# again only as a last resort.
_pg_node_in() {
  [ -d "$1/$_pg_key" ] || mkdir -p "$1/$_pg_key" 2>/dev/null || return
  cd -P "$1/$_pg_key" 2>/dev/null && _pg_is_private "$2" || return
  if [ "$_pg_found $_pg_year" != "$_pg_size 2001" ]; then
    [ "$_pg_found" ] || [ "$_pg_round" = last ] || [ ! -e passed-over ] || return
    _pg_provide || { touch passed-over 2>/dev/null; return 1; }
  fi
  _pg_remove_leftovers || :
  echo "$PWD/node"
}
_pg_node_in_any() {
  _pg_node_in "$_pg_cache" private && return
  _pg_name=polyglot-$(id -u)
  [ "${POLYGLOT_CACHE_DIR-}" ] && _pg_node_in "$_pg_cache/$_pg_name" shared && return
  for _pg_trust in private shared; do
    for _pg_temporary in "${TMPDIR:-/tmp}" /tmp /var/tmp; do
      _pg_node_in "$_pg_temporary/$_pg_name" "$_pg_trust" && return
    done
  done
  false
}
_pg_carried_node() {
  export PATH="${PATH:+$PATH:}/usr/bin:/bin" LC_ALL=C
  umask 077
  _pg_choose_section || return 0
  case $_pg_file in /*) ;; *) _pg_file=$PWD/$_pg_file ;; esac
  case ${XDG_CACHE_HOME-} in /*) _pg_cache=$XDG_CACHE_HOME/polyglot ;; *) _pg_cache=${HOME:-/dev/null}/.cache/polyglot ;; esac
  _pg_cache=${POLYGLOT_CACHE_DIR:-$_pg_cache}
  case $_pg_cache in /*) ;; *) _pg_cache=$PWD/$_pg_cache ;; esac
  for _pg_round in first last; do
    _pg_node_in_any && return
  done
## A shell gives 126 or 127 for a command that it cannot run. Not every one of these knows --version.
  for _pg_tool in sed tr base64 gzip ls id mkdir mktemp chmod mv rm; do
    "$_pg_tool" --version </dev/null >/dev/null 2>&1 || [ $? -lt 126 ] || _pg_die 127 "needs $_pg_tool to unpack its Node. Install $_pg_tool, or set POLYGLOT_NODE to the path of a Node."
  done
  { _pg_decode | gzip -t; } 2>/dev/null || _pg_die 1 '@DAMAGED@'
  _pg_die 73 'cannot unpack its Node. Set POLYGLOT_CACHE_DIR to a folder of your own, on a disk with free space that allows programs.'
}
# On a platform that it carries no Node for, the usual search follows.
_pg_use_carried_node() {
  [ -z "${POLYGLOT_NODE-}" ] && [ "${_pg_node:-search}" = search ] || return 0
  _pg_carried=$(_pg_carried_node) || exit
  [ "$_pg_carried" ] || return 0
  _pg_node=$_pg_carried
  export PATH="${_pg_node%/*}${PATH:+:$PATH}"
}
