plugins:
  - remark-toc
  - ./demote.mjs
settings:
  bullet: "-"
