# shellcheck shell=sh disable=SC2154,SC2016,SC2030,SC2031,SC2317
## What `deploy` and `cron --host` have a server's sh run. It finds a Node and gives it our code, which comes next on
## stdin. @NAME@ is filled in. `_pg_search` is a built file's own, for versions from $1 to below $2.
echo '@GREETING@'
_pg_say() { :; }
@SEARCH@
_pg_found() { _pg_search "$@" && echo "$_pg_node"; }
_pg_carried_earlier() {
  _pg_node='' _pg_best=@OLDEST@ _pg_ceiling=@NO_CEILING@
  _pg_consider "${POLYGLOT_CACHE_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/polyglot}"/*/node && echo "$_pg_node"
}
_pg_chosen=@CHOSEN@
_pg_boot='const code = Buffer.alloc(@CODE_BYTES@);
for (let at = 0, count; at < code.length; at += count)
  if (!(count = fs.readSync(0, code, at, code.length - at))) process.exit(255);
new Function("require", code)(require)'
## The code is told how its Node was found, and so whether a scheduler would find one that suits the job.
if _pg_node=$(unset NVM_DIR FNM_DIR VOLTA_HOME ASDF_DATA_DIR MISE_DATA_DIR NODENV_ROOT N_PREFIX PNPM_HOME PROTO_HOME NVS_HOME XDG_DATA_HOME
  PATH=/usr/bin:/bin POLYGLOT_NODE=$_pg_chosen _pg_found @LOWEST@ @CEILING@); then
  _pg_fit=anywhere
elif _pg_node=$(POLYGLOT_NODE=${POLYGLOT_NODE:-$_pg_chosen} _pg_found @LOWEST@ @CEILING@); then
  _pg_fit=at-login
elif _pg_node=$(POLYGLOT_NODE='' _pg_found @OLDEST@ @NO_CEILING@ || _pg_carried_earlier); then
  _pg_fit=nowhere
fi
[ -z "$_pg_node" ] || NODE_OPTIONS='' exec "$_pg_node" -e "$_pg_boot" "$_pg_fit"

## A file that carries Node brings its own. With --version, its shell half unpacks that and runs no program.
if @CARRIES_NODE@ && _pg_scratch=$(mktemp -d); then
  trap 'rm -rf "$_pg_scratch"' 0
  trap 'exit 255' HUP INT PIPE TERM
  cat >"$_pg_scratch/all" && tail -c +@FILE_START@ "$_pg_scratch/all" >"$_pg_scratch/job" || exit
  ! @IS_DRY_RUN@ || export POLYGLOT_CACHE_DIR="$_pg_scratch/cache"
  _pg_said=$(COLODEBUG=1 _POLYGLOT_STAGE=shell _POLYGLOT_FLAGS=--version sh "$_pg_scratch/job" 2>&1) || {
    echo "$_pg_said" | sed -n 's/^[^:][^:]*: /error: the file /p' >&2
    exit 1
  }
  NODE_OPTIONS='' "$(echo "$_pg_said" | sed -n 's/^:: using //p')" -e "$_pg_boot" nowhere <"$_pg_scratch/all"
  exit
fi
_pg_search @LOWEST@ @CEILING@
echo "error: the server needs @NEEDED@, and has${_pg_seen:- none}. Install it there, or build the job --with-node." >&2
exit 1
