---
to: models/<%= h.changeCase.param(name) %>.js
---
export class <%= h.changeCase.pascal(name) %> {
  table = <%- h.quote(h.inflection.pluralize(name)) %>;
}
