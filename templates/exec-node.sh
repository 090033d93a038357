# shellcheck shell=sh disable=SC2154,SC2016,SC2034,SC2157
# The first Node on PATH is taken on trust, which forks nothing. If it is unfit, the loader comes back with "search".
_pg_take() { [ -x "$1" ] && _pg_node=$1; }
_pg_node=${_POLYGLOT_NODE-}
@CARRIED@
[ "$_pg_node${POLYGLOT_NODE-}" ] || _pg_on_path _pg_take node || :
if [ "${_pg_node:-search}" = search ]; then
  _pg_search || _pg_die 127 "needs @NEEDED@; found${_pg_seen:- none}${POLYGLOT_NODE:+ at POLYGLOT_NODE=$POLYGLOT_NODE}. Install it, or set POLYGLOT_NODE to its path."
  export PATH="${_pg_node%/*}${PATH:+:$PATH}"
fi
_pg_say "using $_pg_node"
# Given the file, Node would read all of it, and may refuse a name like tool.sh. This has it run just the start.
_pg_boot='{/*polyglot*/const start=Buffer.alloc(@HEAD_BYTES@),file=process.argv[1]=path.resolve(process.argv[1]),open=fs.openSync(file,"r"),end=fs.readSync(open,start);fs.closeSync(open);new(require("module"))()._compile(start.toString("utf8",0,end).split("\n//=")[0],file)}'
case $_pg_file in -*) _pg_file=./$_pg_file ;; esac
## The name comes first, for ps and top. It holds no slash, so it cannot end its comment.
_pg_boot="/*${_pg_file##*/}*/$_pg_boot"
## A carried Node's path alone can fill a line of ps, and its folder is first on PATH.
case ${PATH-}: in "${_pg_node%/node}":*) _pg_node=node ;; esac
_pg_eval='-e "$_pg_boot"'
_pg_how=@HOW@
[ ! -h "$_pg_file" ] || _pg_how=$_pg_eval
case ${_pg_file##*/} in *.js | *.[cm]js) ;; ?*.*) _pg_how=$_pg_eval ;; esac
eval "exec \"\$_pg_node\" $_pg_how ${_POLYGLOT_FLAGS-} -- \"\$_pg_file\" \"\$@\""
