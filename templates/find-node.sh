# shellcheck shell=sh disable=SC2154
## Keeps the newest fitting Node so far. A version ranks as a number: v20.1.2 is 20001002.
_pg_consider() {
  for _pg_candidate do
    [ -x "$_pg_candidate" ] || continue
    _pg_answer=$("$_pg_candidate" -v 2>/dev/null </dev/null) || :
    _pg_digits=${_pg_answer#v}
    _pg_digits=${_pg_digits%%[!0-9.]*}
    case $_pg_digits in [1-9]*.?*.?*) ;; *) _pg_digits=0.0.0 ;; esac
    _pg_minor=${_pg_digits#*.}
    _pg_rank=$(((${_pg_digits%%.*} * 1000 + ${_pg_minor%.*}) * 1000 + ${_pg_digits##*.}))
    if [ "$_pg_rank" -ge "$_pg_best" ] && [ "$_pg_rank" -lt "$_pg_ceiling" ]; then
      _pg_best=$_pg_rank _pg_node=$_pg_candidate
    else
      _pg_say "passing over $_pg_candidate $_pg_answer"
      _pg_seen="$_pg_seen $_pg_candidate ($_pg_answer)"
    fi
  done
  [ "$_pg_node" ]
}
# The first pass takes a manager's default. The second takes the newest that any offers.
_pg_prefer() { [ "$_pg_pass" = offers ] || [ "$_pg_node" ] || _pg_consider "$@" || :; }
_pg_offer() { [ "$_pg_pass" = defaults ] || _pg_consider "$@" || :; }
## Prefers the version $2 under the path $1.
_pg_prefer_version() {
  _pg_prefer "$1${2#v}/bin/node"
  _pg_prefer "$1${2#v}".*/bin/node
## mise's names for long-term releases, where it has made no link for them.
  case $2 in lts) _pg_prefer "$1"?[02468].*/bin/node ;; esac
  for _pg_release in hydrogen=18 iron=20 jod=22 krypton=24; do
    [ "${2#lts?}" != "${_pg_release%=*}" ] || _pg_prefer "$1${_pg_release#*=}".*/bin/node
  done
}
## Prefers the version that follows the key $3 in the file $2.
_pg_prefer_pinned() {
  [ -r "$2" ] || return 0
  while read -r _pg_line || [ "$_pg_line" ]; do
    case $_pg_line in "$3"[!a-z._-]*) ;; *) continue ;; esac
    _pg_line=${_pg_line#"$3"}
    _pg_line=${_pg_line#*version}
    _pg_line=${_pg_line#"${_pg_line%%[0-9a-z]*}"}
    _pg_prefer_version "$1" "${_pg_line%%[!0-9a-z./-]*}"
  done <"$2"
}
_pg_nvm() {
  _pg_alias=default
## An alias may name another. The count ends a cycle.
  for _pg_step in 1 2 3 4 5 6; do
    [ ! -f "$1/alias/$_pg_alias" ] || read -r _pg_alias <"$1/alias/$_pg_alias" || :
  done
  [ "$_pg_alias" != system ] || _pg_system
  _pg_prefer_version "$1/versions/node/v" "$_pg_alias"
  _pg_offer "$1"/versions/node/*/bin/node
}
_pg_fnm() {
  _pg_prefer "$1/aliases/default/bin/node"
  _pg_offer "$1"/node-versions/*/installation/bin/node
}
_pg_volta() {
  _pg_prefer_pinned "$1/tools/image/node/" "$1/tools/user/platform.json" '"runtime"'
  _pg_offer "$1"/tools/image/node/*/bin/node
}
_pg_asdf() {
  _pg_prefer_pinned "$1/installs/nodejs/" "$_pg_home/.tool-versions" nodejs
  _pg_offer "$1"/installs/nodejs/*/bin/node
}
_pg_mise() {
  for _pg_pins in "$_pg_home/.tool-versions" "${XDG_CONFIG_HOME:-$_pg_home/.config}/mise/config.toml"; do
    _pg_prefer_pinned "$1/installs/node/" "$_pg_pins" node
    _pg_prefer_pinned "$1/installs/node/" "$_pg_pins" nodejs
  done
  _pg_offer "$1"/installs/node/*/bin/node
}
_pg_nodenv() {
  _pg_prefer_pinned "$1/versions/" "$1/version" ''
  _pg_offer "$1"/versions/*/bin/node
}
_pg_n() {
  _pg_prefer "$1/bin/node"
  _pg_offer "$1"/n/versions/node/*/bin/node
}
_pg_pnpm() {
  _pg_prefer "$1/node"
  _pg_offer "$1"/nodejs/*/bin/node
}
_pg_proto() {
  _pg_prefer_pinned "$1/tools/node/" "$1/.prototools" node
  _pg_offer "$1"/tools/node/*/bin/node
}
_pg_nvs() {
  _pg_prefer "$1/default/bin/node"
  _pg_offer "$1"/node/*/*/bin/node
}
_pg_system() {
  for _pg_prefix in /opt/homebrew /usr/local /home/linuxbrew/.linuxbrew /usr /opt/local /snap/node/current "$_pg_home/.local" "$_pg_home/.nix-profile" /run/current-system/sw; do
    _pg_prefer "$_pg_prefix/bin/node"
    _pg_prefer "$_pg_prefix"/opt/node@*/bin/node
  done
  _pg_prefer /usr/local/n/versions/node/*/bin/node
}
_pg_search() {
  set +f
  _pg_node='' _pg_seen='' _pg_best=@LOWEST@ _pg_ceiling=@CEILING@ _pg_home=${HOME-}
  _pg_data=${XDG_DATA_HOME:-$_pg_home/.local/share}
  [ -z "${POLYGLOT_NODE-}" ] || { _pg_consider "$(command -v "$POLYGLOT_NODE")"; return; }
  _pg_on_path _pg_consider node && return
  for _pg_pass in defaults offers; do
    _pg_nvm "${NVM_DIR:-$_pg_home/.nvm}"
    _pg_nvm "$_pg_home/.config/nvm"
    _pg_fnm "${FNM_DIR:-$_pg_data/fnm}"
    _pg_fnm "$_pg_home/.fnm"
    _pg_fnm "$_pg_home/Library/Application Support/fnm"
    _pg_volta "${VOLTA_HOME:-$_pg_home/.volta}"
    _pg_asdf "${ASDF_DATA_DIR:-$_pg_home/.asdf}"
    _pg_mise "${MISE_DATA_DIR:-$_pg_data/mise}"
    _pg_nodenv "${NODENV_ROOT:-$_pg_home/.nodenv}"
    _pg_n "${N_PREFIX:-$_pg_home/n}"
    _pg_n "$_pg_home/.n"
    _pg_pnpm "${PNPM_HOME:-$_pg_data/pnpm}"
    _pg_pnpm "$_pg_home/Library/pnpm"
    _pg_proto "${PROTO_HOME:-$_pg_home/.proto}"
    _pg_nvs "${NVS_HOME:-$_pg_home/.nvs}"
    [ -z "$_pg_node" ] || return 0
  done
  _pg_pass=defaults
  _pg_system
  [ "$_pg_node" ]
}
