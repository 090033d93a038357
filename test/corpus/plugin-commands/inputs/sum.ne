@builtin "number.ne"
@builtin "whitespace.ne"
sum -> int _ "+" _ int {% (parts) => parts[0] + parts[4] %}
