var a = 1
if (a == null) { b = 2; }
