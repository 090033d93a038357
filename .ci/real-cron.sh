#!/usr/bin/env bash
# Has Debian's cron daemon and busybox's run the jobs that `cron add` installed for a throwaway user. It needs root.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)

# With private mounts, the daemon sees no one's table but the new user's, and the user vanishes with them.
if [ "${1-}" != inside ]; then exec unshare --mount bash "$0" inside; fi
work=$(mktemp -d)
daemons=()
trap 'kill "${daemons[@]}" 2>/dev/null || :; rm -rf "$work"' EXIT
chmod 755 "$work"
cp -a /etc "$work/etc"
rm -rf "$work/etc/crontab" "$work/etc/cron.d/"*
mount --bind "$work/etc" /etc
mount -t tmpfs none /run
mount -t tmpfs -o "mode=1730,gid=$(getent group crontab | cut -d: -f3)" none /var/spool/cron/crontabs

user=polyglot-ci
home=$work/home
useradd --no-log-init --create-home --home-dir "$home" "$user"
# Under nvm, and newer than any Node on cron's PATH, so that the job has to find it.
node=$home/.nvm/versions/node/v22/bin/node
install -D "$checkout/.ci/nodes/standalone/bin/node" "$node"
cat >"$work/job.cjs" <<'END'
require('fs').writeFileSync(`${process.env.HOME}/seen.json`, JSON.stringify([process.execPath, ...process.argv.slice(2)]));
END
job="$home/it's 100% a job"
export POLYGLOT_CACHE_DIR=$work/cache
node "$checkout/bin/polyglot.js" build "$work/job.cjs" -o "$job" --target node22 --lock --timeout 1m --quiet-success
# The user may not be able to read the checkout.
node "$checkout/bin/polyglot.js" build "$checkout/bin/polyglot.js" -o "$work/polyglot" --json >/dev/null

# shellcheck disable=SC1003,SC2016
args=('a b' "it's" '"quoted"' '50%' '%%' 'back\slash' 'two\\' '\%' '$HOME `id`' '#hash' '' 'é')
runuser -u "$user" -- env -i "HOME=$home" PATH=/usr/bin:/bin "$work/polyglot" cron add "$job" --schedule '* * * * *' --title "Ann's 100% job" -- "${args[@]}"

# The guide's job, by a bare build, in a folder that holds only its .env.
cp -r "$checkout/examples/feed-digest" "$work/project"
packages=$(cd "$checkout" && node -e 'import("./test/support/packages.js").then((it) => console.log(it.installPackages()))')
cp -a "$packages/node_modules" "$work/project"
node -e 'const items = [{ id: "1", title: "One", url: "u1" }];
  const feed = http.createServer((_, response) => response.end(JSON.stringify({ items })));
  feed.listen(0, "127.0.0.1", () => fs.writeFileSync(process.argv[1], "FEED_URL=http://127.0.0.1:" + feed.address().port));
' "$work/.env" &
daemons+=($!)
(cd "$work/project" && node "$checkout/bin/polyglot.js" build --fail-on-warn --log "$home/digest.log" --quiet-success)
until [ -s "$work/.env" ]; do sleep 1; done
install -d -o "$user" "$home/digest"
install -o "$user" "$work/project/dist/feed-digest" "$work/.env" "$home/digest"
rm -rf "$work/project"
runuser -u "$user" -- env -i "HOME=$home" PATH=/usr/bin:/bin "$work/polyglot" cron add "$home/digest/feed-digest" --schedule '* * * * *'

# Each includes the coming minutes: a range of weekdays that passes the end of the week, and a step through the month.
wrapped='* * * * sat-thu'
case $(date +%w) in 4 | 5) wrapped='* * * * thu-sun' ;; esac
stepped='* * */2 * *'
[ $(($(date +%-d) % 2)) = 1 ] && [ "$(date +%H%M)" -lt 2355 ] || stepped='* * */2,2-30/2 * *'
line_for() { "$work/polyglot" cron add "$work/mark" --dry-run --schedule "$2" -- "$home/$1" 2>/dev/null; }
# shellcheck disable=SC2016
printf '#!/bin/sh\ntouch "$1"\n' >"$work/mark"
chmod 755 "$work/mark"
{ crontab -u "$user" -l && line_for debian-wrapped "$wrapped" && line_for debian-stepped "$stepped"; } >"$work/table"
crontab -u "$user" "$work/table"
mkdir "$work/busybox"
{ line_for "busybox's 100% wrapped" "$wrapped" && line_for busybox-stepped "$stepped"; } >"$work/busybox/$user"

SECONDS=0
cron -f &
daemons+=($!)
"$checkout/.ci/nodes/busybox/bin/busybox" crond -f -L /dev/null -c "$work/busybox" &
daemons+=($!)
for name in seen.json debian-wrapped debian-stepped "busybox's 100% wrapped" busybox-stepped; do
  until [ -e "$home/$name" ]; do
    [ $SECONDS -lt 200 ] || { echo "cron never wrote $name" >&2; exit 1; }
    sleep 1
  done
done
until grep -qs ' end: ' "$home/digest.log" || [ $SECONDS -ge 200 ]; do sleep 1; done
grep -q '^1 new, 1 in all$' "$home/digest.log" || { cat "$home/digest.log" >&2; exit 1; }
test -s "$home/digest/data/seen.db"
sleep 1
node -e 'assert.deepEqual(require(process.argv[1]), process.argv.slice(2))' -- "$home/seen.json" "$node" "${args[@]}"
echo 'both crons ran the jobs with their arguments intact'
